"""Arrival and departure of orders in a stream.

Each order is a copy of a pattern order, in a slot that a later order reuses. So a run takes the
same memory however long it is.
"""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.floor import draws
from albp_rllib.engine.floor.events import clear_task
from albp_rllib.engine.floor.state import FINISHED, OVERLOADED, Floor
from albp_rllib.engine.floor.work import offer
from albp_rllib.engine.plant.book import modes_of
from albp_rllib.engine.plant.placing import find_peak
from albp_rllib.engine.plant.priorities import Rule
from albp_rllib.engine.plant.state import State, Tables, open_time
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE, record
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import NEVER, Integers
from albp_rllib.model.timing.calendars import after_working

FLOW = record(
    # Settings. Orders are numbered as they arrive, and those from `first_measured` on count.
    "first_measured end_measured most_arrivals "
    # The present
    "next_arrival arrivals open_orders free_slots measured_ended logged counted_until "
    # Sums over the measured orders, and the times of their first, middle and last arrival
    "late began_at halfway_at ended_at",
    "mean_gap gap_clock penalties tardiness flow_time setup_time early_wip late_wip",
)
"""The settings, progress and totals of a stream.

`arrivals`, `open_orders`, `free_slots`, `measured_ended` and `logged` are counts. `mean_gap` is the
mean open time between arrivals, and `gap_clock` the sum of the gaps drawn so far. `late` counts the
late orders, and `penalties` sums their weights. `early_wip` and `late_wip` integrate the number of
open orders over the two halves of the measured time, up to `counted_until`.
"""
ORDER = record(
    "first_task end_task first_link first_successor first_mode allowance "
    "pattern number arrived_at tasks_left setup_time",
    "weight bottleneck_work",
)
"""A pattern order or a slot for an arriving one; the patterns come first.

`first_*` and `end_task` locate its rows in the tables. `allowance` is the open time from arrival to
due date. A slot holds a copy of `pattern`, which was arrival `number`. `bottleneck_work` is its
share of the busiest station's or crew's load.
"""
LOG = record("number pattern task station start end work crew was_held_up arrived_at due")
"""One finished task. `number` is its order's, and `task` the pattern's task that it copies. `work`
is its actual processing time."""


@by_reference
class Stream(NamedTuple):
    patterns: int
    flow: np.ndarray  # [1] FLOW
    orders: np.ndarray  # ORDER
    free_slots: Integers  # a stack, so that few slots are ever touched
    by_due: Integers  # the open orders
    log: np.ndarray  # LOG, until it is full


@kernel
def clear_stream(tables: Tables, state: State, floor: Floor, stream: Stream) -> None:
    flow, slots = stream.flow[0], len(stream.free_slots)
    flow.arrivals = flow.open_orders = flow.measured_ended = flow.logged = flow.late = 0
    flow.began_at = flow.halfway_at = flow.ended_at = flow.counted_until = 0
    flow.penalties = flow.tardiness = flow.flow_time = flow.setup_time = 0
    flow.early_wip = flow.late_wip = flow.gap_clock = 0
    flow.free_slots = slots
    for place in range(slots):
        stream.free_slots[place] = stream.patterns + slots - 1 - place
    for holder in range(len(state.loads)):
        state.loads[holder] = 0
    _draw_arrival(tables, floor, stream)


@inline
def _draw_arrival(tables: Tables, floor: Floor, stream: Stream) -> None:
    """Draw the next arrival of a Poisson process in the open hours of the busiest calendar."""
    clock, flow = floor.clock[0], stream.flow[0]
    flow.gap_clock += flow.mean_gap * draws.exponential(clock.seed, draws.ARRIVAL, 0, flow.arrivals)
    since_start = draws.in_steps(flow.gap_clock, clock.step)
    flow.next_arrival = after_working(tables.timing.calendars, tables.book.calendar, 0, since_start)


@kernel
def admit(tables: Tables, state: State, floor: Floor, stream: Stream, rule: Rule) -> None:
    """Admit the next order, or end the run if it has had its last arrival or has no free slot."""
    timing, book = tables.timing, tables.book
    clock, flow = floor.clock[0], stream.flow[0]
    _count_wip(floor, stream)
    if flow.arrivals == flow.first_measured:
        flow.began_at = clock.now
    if flow.arrivals <= (flow.first_measured + flow.end_measured) // 2:
        flow.halfway_at = clock.now
    if flow.arrivals <= flow.end_measured:
        flow.ended_at = clock.now
    if flow.arrivals == flow.most_arrivals or not flow.free_slots:
        clock.status = FINISHED if flow.arrivals == flow.most_arrivals else OVERLOADED
        return
    flow.free_slots -= 1
    slot = stream.free_slots[flow.free_slots]
    pattern = int(stream.patterns * draws.uniform(clock.seed, draws.ORDER, 0, flow.arrivals))
    order, pattern_order = stream.orders[slot], stream.orders[pattern]
    order.pattern, order.number, order.arrived_at = pattern, flow.arrivals, clock.now
    order.tasks_left, order.setup_time = pattern_order.end_task - pattern_order.first_task, 0
    order.end_task = order.first_task + order.tasks_left
    order.weight, order.bottleneck_work = pattern_order.weight, pattern_order.bottleneck_work
    timing.orders[slot], book.orders[slot] = timing.orders[pattern], book.orders[pattern]
    due = after_working(timing.calendars, book.calendar, clock.now, pattern_order.allowance)
    timing.orders[slot].due, book.orders[slot].due = due, open_time(tables, due)
    state.orders[slot].work_left = book.orders[slot].work
    state.orders[slot].priced_work_left = book.orders[slot].priced_work
    for number in range(order.tasks_left):
        task = order.first_task + number
        _copy_task(tables, floor, stream, pattern_order.first_task + number, slot)
        rule.worth[task] = rule.worth[pattern_order.first_task + number]
        rule.latest_start[task] = (
            rule.latest_start[pattern_order.first_task + number] + book.orders[slot].due
        )
        clear_task(tables, state, floor, task, order.number, number)
        _add_loads(tables, state, task)
    find_peak(state)
    _estimate_lateness(tables, state, stream, slot)
    for task in range(order.first_task, order.end_task):
        if not book.tasks[task].predecessors:
            offer(tables, state, floor, task)
    flow.arrivals += 1
    clock.changes += 1
    _draw_arrival(tables, floor, stream)


@inline
def _copy_task(tables: Tables, floor: Floor, stream: Stream, origin: int, slot: int) -> None:
    """Copy a pattern's task into a slot.

    A pattern is due at time 0, so the task's dates are offset by the new order's due date.
    """
    timing, book = tables.timing, tables.book
    order = stream.orders[slot]
    pattern_order = stream.orders[order.pattern]
    offset = order.first_task - pattern_order.first_task
    task = origin + offset
    timing.tasks[task], book.tasks[task] = timing.tasks[origin], book.tasks[origin]
    floor.tasks[task] = floor.tasks[origin]
    for station in range(len(timing.stations)):
        timing.duration[task, station] = timing.duration[origin, station]
    times, facts = timing.tasks[task], book.tasks[task]
    times.order, times.release = slot, order.arrived_at
    facts.order, facts.like_lots = slot, facts.like_lots + offset
    facts.due_end += book.orders[slot].due
    moved = order.first_link - pattern_order.first_link
    for link in range(times.first_link, times.end_link):
        timing.links[link + moved] = timing.links[link]
        timing.links[link + moved].task += offset
    times.first_link, times.end_link = times.first_link + moved, times.end_link + moved
    moved = order.first_successor - pattern_order.first_successor
    for place in range(facts.first_successor, facts.end_successor):
        book.successors[place + moved] = book.successors[place] + offset
    facts.first_successor += moved
    facts.end_successor += moved
    moved = order.first_mode - pattern_order.first_mode
    for mode in range(facts.first_mode, facts.end_mode):
        book.modes[mode + moved] = book.modes[mode]
        book.modes[mode + moved].task = task
    facts.first_mode, facts.end_mode = facts.first_mode + moved, facts.end_mode + moved


@inline
def _add_loads(tables: Tables, state: State, task: int) -> None:
    timing, book = tables.timing, tables.book
    for mode in modes_of(book, task):
        state.loads[mode.station] += mode.load
    for need in range(timing.tasks[task].first_need, timing.tasks[task].end_need):
        state.loads[len(state.stations) + timing.needs[need].resource] += book.crew_load[need]
    if book.tasks[task].skill != NONE:
        state.loads[book.tasks[task].skill] += book.tasks[task].skill_load


@inline
def _estimate_lateness(tables: Tables, state: State, stream: Stream, new: int) -> None:
    """Insert the new order by due date, and recompute the fluid estimate of all latenesses."""
    orders, by_due, flow = tables.book.orders, stream.by_due, stream.flow[0]
    place = flow.open_orders
    while place and orders[by_due[place - 1]].due > orders[new].due:
        by_due[place], place = by_due[place - 1], place - 1
    by_due[place] = new
    flow.open_orders += 1
    time, ahead = state.clock[0].open_now, -np.inf
    for slot in by_due[: flow.open_orders]:
        share_left = state.orders[slot].priced_work_left / max(orders[slot].priced_work, 1e-9)
        time += stream.orders[slot].bottleneck_work * share_left
        orders[slot].lateness = time - orders[slot].due
    for place in range(flow.open_orders - 1, -1, -1):
        ahead = orders[by_due[place]].lateness_ahead = max(ahead, orders[by_due[place]].lateness)


@inline
def _count_wip(floor: Floor, stream: Stream) -> None:
    flow, now = stream.flow[0], floor.clock[0].now
    held = float(flow.open_orders) * (now - flow.counted_until)
    if flow.first_measured < flow.arrivals <= (flow.first_measured + flow.end_measured) // 2:
        flow.early_wip += held
    elif flow.first_measured < flow.arrivals <= flow.end_measured:
        flow.late_wip += held
    flow.counted_until = now


@kernel
def note_end(tables: Tables, state: State, floor: Floor, stream: Stream, task: int) -> None:
    """Record a finished task. After an order's last task, free the order's slot."""
    slot, flow = tables.book.tasks[task].order, stream.flow[0]
    order = stream.orders[slot]
    order.tasks_left -= 1
    order.setup_time += state.plan.setup[task]
    if flow.logged < len(stream.log):
        _log(tables, state, floor, stream, task)
    if order.tasks_left:
        return
    _count_wip(floor, stream)
    count_order(tables, floor, stream, slot)
    flow.measured_ended += flow.first_measured <= order.number < flow.end_measured
    kept = 0
    for other in stream.by_due[: flow.open_orders]:
        stream.by_due[kept] = other
        kept += other != slot
    flow.open_orders, stream.free_slots[flow.free_slots] = kept, slot
    flow.free_slots += 1


@inline
def count_order(tables: Tables, floor: Floor, stream: Stream, slot: int) -> None:
    """Add an order to the sums, as if it ended now."""
    flow, order, now = stream.flow[0], stream.orders[slot], floor.clock[0].now
    if flow.first_measured <= order.number < flow.end_measured:
        tardiness = max(0, now - min(tables.timing.orders[slot].due, NEVER))
        flow.late += tardiness > 0
        flow.penalties += order.weight * (tardiness > 0)
        flow.tardiness += order.weight * tardiness
        flow.flow_time += now - order.arrived_at
        flow.setup_time += order.setup_time


@inline
def _log(tables: Tables, state: State, floor: Floor, stream: Stream, task: int) -> None:
    slot, job, flow = tables.book.tasks[task].order, floor.tasks[task], stream.flow[0]
    order, row = stream.orders[slot], stream.log[flow.logged]
    row.number, row.pattern, row.task = order.number, order.pattern, job.origin
    row.station, row.crew = state.plan.station[task], state.plan.crew[task]
    row.start, row.end, row.work = job.started, state.plan.end[task], job.work
    row.was_held_up, row.arrived_at = job.was_held_up, order.arrived_at
    row.due = tables.timing.orders[slot].due
    flow.logged += 1
