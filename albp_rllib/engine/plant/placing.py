"""Placing tasks by serial schedule generation, and queueing those that become ready."""

from albp_rllib.engine.plant.book import modes_of
from albp_rllib.engine.plant.state import (
    DEAD_END,
    FINISHED,
    UNDER_WAY,
    Scratch,
    State,
    Tables,
    open_time,
)
from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER, UNABLE
from albp_rllib.model.timing.builder import ANY, clear_taken, place, take, times_on
from albp_rllib.model.timing.holding import supplied_at
from albp_rllib.model.timing.transfers import earliest_times


@inline
def clear(tables: Tables, state: State) -> None:
    book, clock, now = tables.book, state.clock[0], tables.timing.now
    clear_taken(tables.limits, state.taken)
    clock.status = UNDER_WAY if clock.tasks else FINISHED
    clock.now, clock.open_now = now, open_time(tables, now)
    clock.placed = clock.released_roots = 0
    for station in state.stations:
        station.turn, station.open_turn = now, clock.open_now
        station.must_bid = station.queued = station.kept = station.cursor = station.queued_work = 0
        station.bid_mode = NONE
    for task in range(len(state.tasks)):
        status = state.tasks[task]
        status.waiting_for, status.lots_waiting = book.tasks[task].predecessors, 0
        status.next_lot = status.last_lot = NONE
        status.parts_ready, state.plan.station[task] = clock.open_now, UNABLE
        state.plan.start[task] = state.plan.end[task] = state.plan.setup[task] = 0
        state.plan.crew[task] = 0
    for order in range(len(state.orders)):
        state.orders[order].work_left = book.orders[order].work
        state.orders[order].priced_work_left = book.orders[order].priced_work
    for holder in range(len(state.loads)):
        state.loads[holder] = book.loads[holder]
    find_peak(state)


@inline
def times_of(tables: Tables, state: State, mode: int) -> tuple[int, int, int, int]:
    """The start, end, set-up and crew that a queued task would get on that station now."""
    timing, limits, book = tables.timing, tables.limits, tables.book
    task, station = book.modes[mode].task, book.modes[mode].station
    ready = max(state.modes[mode].arrival, state.stations[station].turn)
    ready = max(ready, supplied_at(timing, limits, state.taken, task))
    asked = ready, state.modes[mode].least_end, 0, 0
    return times_on(timing, limits, state.taken, task, station, asked)


@inline
def enter(tables: Tables, state: State, mode: int, times: tuple[int, int, int, int]) -> int:
    """Write a mode's `times_of` into the plan, and return its task for `advance`."""
    task, plan = tables.book.modes[mode].task, state.plan
    plan.station[task] = tables.book.modes[mode].station
    plan.start[task], plan.end[task], plan.setup[task], plan.crew[task] = times
    return task


@inline
def advance(tables: Tables, state: State, scratch: Scratch, first: int) -> None:
    """Commit an entered task or queue a ready one, and likewise the successors that this frees.

    Running tasks and milestones are placed at once.
    """
    timing, limits, book = tables.timing, tables.limits, tables.book
    scratch.ready[0], count = first, 1
    while count:
        count -= 1
        task = scratch.ready[count]
        facts = book.tasks[task]
        if state.plan.station[task] == UNABLE:
            if facts.end_mode > facts.first_mode:
                line_up(tables, state, task)
                continue
            if not place(timing, limits, state.taken, task, ANY, 0, state.plan):
                state.clock[0].status = DEAD_END
                return
        open_end = _take(tables, state, task)
        for index in range(facts.first_successor, facts.end_successor):
            later = state.tasks[book.successors[index]]
            later.parts_ready = max(later.parts_ready, open_end)
            later.waiting_for -= 1
            if not later.waiting_for:
                scratch.ready[count], count = book.successors[index], count + 1


@inline
def _take(tables: Tables, state: State, task: int) -> float:
    """Make a task's entry in the plan final, and return its end in open time."""
    timing, limits, book = tables.timing, tables.limits, tables.book
    plan, clock, facts = state.plan, state.clock[0], book.tasks[task]
    take(timing, limits, state.taken, task, plan)
    state.sequence[clock.placed] = task
    clock.placed += 1
    if clock.placed == clock.tasks:
        clock.status = FINISHED
    station, open_end = state.stations[plan.station[task]], open_time(tables, plan.end[task])
    if plan.end[task] > plan.start[task]:
        station.must_bid = station.queued > 0
        if station.has_one_slot and plan.end[task] > station.turn:
            station.turn, station.open_turn = plan.end[task], open_end
    if facts.end_mode == facts.first_mode:
        return open_end
    open_start = open_time(tables, plan.start[task])
    if plan.start[task] > clock.now:
        clock.now, clock.open_now = plan.start[task], open_start
    if not station.has_one_slot:
        is_loaded = timing.stations[plan.station[task]].batch > 0
        station.turn, station.open_turn = plan.start[task], open_end if is_loaded else open_start
    reduce_loads(tables, state, task)
    queue_next_lot(tables, state, task)
    return open_end


@inline
def queue_next_lot(tables: Tables, state: State, task: int) -> None:
    """Queue the next lot of the same order and step, which waited behind this task."""
    group, behind = state.tasks[tables.book.tasks[task].like_lots], state.tasks[task].next_lot
    if behind == NONE:
        group.last_lot = NONE
    else:
        group.lots_waiting -= 1
        _enqueue(tables, state, behind)


@inline
def reduce_loads(tables: Tables, state: State, task: int) -> None:
    timing, book = tables.timing, tables.book
    facts = book.tasks[task]
    state.orders[facts.order].work_left -= facts.work
    state.orders[facts.order].priced_work_left -= facts.priced_work
    for mode in modes_of(book, task):
        station = state.stations[mode.station]
        state.loads[mode.station] -= mode.load
        station.queued_work -= mode.load
        if facts.first_mode <= station.bid_mode < facts.end_mode:
            station.must_bid = True
    for need in range(timing.tasks[task].first_need, timing.tasks[task].end_need):
        state.loads[len(state.stations) + timing.needs[need].resource] -= book.crew_load[need]
    if facts.skill != NONE:
        state.loads[facts.skill] -= facts.skill_load
    find_peak(state)


@inline
def find_peak(state: State) -> None:
    peak = 1.0
    for load in state.loads:
        peak = max(peak, load)
    state.clock[0].peak_load = peak


@inline
def line_up(tables: Tables, state: State, task: int) -> None:
    """Queue a ready task, or put it behind a waiting lot of the same order and step."""
    for mode in modes_of(tables.book, task):
        state.stations[mode.station].queued_work += mode.load
    group = state.tasks[tables.book.tasks[task].like_lots]
    if group.last_lot == NONE:
        _enqueue(tables, state, task)
    else:
        state.tasks[group.last_lot].next_lot = task
        group.lots_waiting += 1
    group.last_lot = task


@inline
def time_arrivals(tables: Tables, state: State, task: int) -> None:
    """Note when the task's parts reach each of its stations."""
    timing, limits, book = tables.timing, tables.limits, tables.book
    plan, last_arrival, ready = state.plan, NEVER, 0.0
    for mode in range(book.tasks[task].first_mode, book.tasks[task].end_mode):
        arrival, state.modes[mode].least_end = earliest_times(
            timing, limits.skills, plan, task, book.modes[mode].station
        )
        if arrival != last_arrival:
            last_arrival, ready = arrival, open_time(tables, arrival)
        state.modes[mode].arrival, state.modes[mode].ready = arrival, ready


@inline
def _enqueue(tables: Tables, state: State, task: int) -> None:
    book = tables.book
    time_arrivals(tables, state, task)
    for mode in range(book.tasks[task].first_mode, book.tasks[task].end_mode):
        station = state.stations[book.modes[mode].station]
        new = station.first_queued + station.kept
        state.queues[station.first_queued + station.queued] = state.queues[new]
        state.queues[new], station.must_bid = mode, True
        station.queued += 1
        station.kept += 1
