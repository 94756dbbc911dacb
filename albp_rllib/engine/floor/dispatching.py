"""The kernel of a running plant: orders arrive, and idle stations bid for their next tasks.

Stations bid as in the dispatcher, from the same offers and features. But a bid is committed only
when its set-up or its work must begin, and until then news can change it.
"""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.floor.arrivals import Stream, admit, clear_stream, count_order, note_end
from albp_rllib.engine.floor.classic_rules import NO_RULE, PLANNED, ClassicRule, priority_by
from albp_rllib.engine.floor.events import advance, clear_floor, end_next, settle
from albp_rllib.engine.floor.expecting import FORBIDDEN_SETUP, Times, has_room, times_from_now
from albp_rllib.engine.floor.state import FINISHED, UNDER_WAY, Floor
from albp_rllib.engine.floor.work import assign, set_up, start, start_assigned
from albp_rllib.engine.plant.bidding import Bidder, bid
from albp_rllib.engine.plant.book import modes_of
from albp_rllib.engine.plant.features import describe
from albp_rllib.engine.plant.offers import make_offers
from albp_rllib.engine.plant.placing import queue_next_lot, reduce_loads
from albp_rllib.engine.plant.priorities import score_by_rule
from albp_rllib.engine.plant.state import Scratch, State, Tables, open_time
from albp_rllib.model.kernels.jit import entry, inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing import core
from albp_rllib.model.timing.calendars import after_working, open_before

BEGIN = -1
UNPLANNED_TURN = (2.0, 8.0)
"""A task that the plan lacks counts as planned for its latest start, clamped to this range of mean
durations from now."""


@by_reference
class Method(NamedTuple):
    """What decides the bids: a classic rule if given, else an agent in Python, else the bidder."""

    bidder: Bidder
    classic: ClassicRule = ClassicRule()
    has_agent: bool = False


@entry
def run_stream(
    tables: Tables,
    state: State,
    floor: Floor,
    stream: Stream,
    scratch: Scratch,
    method: Method,
    until: int,
) -> tuple[int, int]:
    """Go on to the time `until`, or to the end of the run. BEGIN starts afresh, and stops at once.

    With an agent, this returns a station that must bid and the number of its offers, which are in
    the scratch with their features. Otherwise the station is NONE.
    """
    clock, flow = floor.clock[0], stream.flow[0]
    if until == BEGIN:
        clear_floor(tables, state, floor, clock.seed)
        clear_stream(tables, state, floor, stream)
    while clock.status == UNDER_WAY and clock.now < until:
        station, count = _dispatch(tables, state, floor, scratch, method)
        if station != NONE:
            return station, count
        advance(tables, state, floor, min(until, flow.next_arrival))
        while True:
            task = end_next(tables, state, floor)
            if task == NONE:
                break
            note_end(tables, state, floor, stream, task)
        settle(tables, state, floor)
        while flow.next_arrival <= clock.now and clock.status == UNDER_WAY:
            admit(tables, state, floor, stream, method.bidder.rule)
        has_all = flow.measured_ended == flow.end_measured - flow.first_measured
        if has_all and flow.arrivals > flow.end_measured:
            clock.status = FINISHED
        if clock.status != UNDER_WAY:
            for slot in stream.by_due[: flow.open_orders]:
                count_order(tables, floor, stream, slot)
    return NONE, 0


@inline
def _dispatch(
    tables: Tables, state: State, floor: Floor, scratch: Scratch, method: Method
) -> tuple[int, int]:
    """The sequential feasibility check: commit the bids that are due, the highest first."""
    clock = floor.clock[0]
    start_assigned(tables, state, floor)
    while True:
        first, highest = NONE, -np.inf
        for station in range(len(floor.stations)):
            status, queue = floor.stations[station], state.stations[station]
            if not queue.queued or status.assigned or not has_room(tables, state, floor, station):
                status.begins_at, queue.must_bid = NEVER, True
                continue
            is_due = status.begins_at <= clock.now
            is_old = status.looked_at != clock.changes or status.looked_when != clock.now
            if (is_due and is_old) or status.looked_at < clock.freed_early_at:
                queue.must_bid |= method.classic.kind != NO_RULE
                _check_bid(tables, state, floor, station)
            if queue.must_bid:
                if method.classic.kind != NO_RULE:
                    _bid_by_rule(tables, state, floor, method, station)
                else:
                    count = _make_offers(tables, state, floor, scratch, method, station)
                    if method.has_agent and count:
                        return station, count
                    bid(tables, method.bidder, state, scratch, station, count)
                _check_bid(tables, state, floor, station)
                queue.must_bid = False
            if status.begins_at <= clock.now and (first == NONE or queue.bid_score > highest):
                first, highest = station, queue.bid_score
        if first == NONE:
            return NONE, 0
        _commit(tables, state, floor, first)
        start_assigned(tables, state, floor)


@kernel
def _check_bid(tables: Tables, state: State, floor: Floor, station: int) -> None:
    """Recompute the times of a standing bid. The station must bid again if it now starts later."""
    status, queue = floor.stations[station], state.stations[station]
    status.looked_at, status.looked_when = floor.clock[0].changes, floor.clock[0].now
    status.begins_at = NEVER
    if queue.bid_mode != NONE and not queue.must_bid:
        task = tables.book.modes[queue.bid_mode].task
        times = times_from_now(tables, state, floor, task, station, 0)
        queue.must_bid, queue.bid_start = times[0] > queue.bid_start, times[0]
        _, queue.bid_end, status.bid_setup, status.bid_crew = times
        status.begins_at = _begins_at(tables, floor, station, times)


@inline
def _begins_at(tables: Tables, floor: Floor, station: int, times: Times) -> int:
    """The last moment at which the set-up can begin without delaying the start."""
    calendars, calendar = tables.timing.calendars, tables.timing.stations[station].calendar
    now, (start_time, end, setup, _) = floor.clock[0].now, times
    if end >= NEVER or not setup or floor.stations[station].busy:
        return start_time if end < NEVER else NEVER
    spare = open_before(calendars, calendar, start_time) - open_before(calendars, calendar, now)
    return after_working(calendars, calendar, now, max(0, spare - setup))


@inline
def _make_offers(
    tables: Tables, state: State, floor: Floor, scratch: Scratch, method: Method, station: int
) -> int:
    bidder, queue, now = method.bidder, state.stations[station], floor.clock[0].now
    taken = state.taken.stations[station]
    queue.turn, queue.kept, taken.free = now, queue.queued, max(taken.free, now)
    offer_count = make_offers(tables, bidder.rule, bidder.biases, state, scratch, station)
    queue.kept, count = queue.queued, 0
    for index in range(offer_count):
        scratch.offers[count] = scratch.offers[index]
        count += scratch.offers[index].setup < FORBIDDEN_SETUP
    if count:
        score_by_rule(tables, bidder.rule, state, scratch, station, count)
        if method.has_agent or len(bidder.network.hidden):
            describe(tables, state, scratch, station, count)
    return count


@kernel
def _bid_by_rule(tables: Tables, state: State, floor: Floor, method: Method, station: int) -> None:
    """Make the station's bid by a classic rule.

    A plan is followed loosely: a task counts as planned later by `look_ahead` times the wait for
    it, and `setup_factor` times its set-up.
    """
    timing, book = tables.timing, tables.book
    queue, now = state.stations[station], floor.clock[0].now
    previous, is_plan = state.taken.stations[station].previous, method.classic.kind == PLANNED
    queue.must_bid, queue.bid_mode, soonest = False, NONE, NEVER
    for mode in state.queues[queue.first_queued : queue.first_queued + queue.queued]:
        task = book.modes[mode].task
        setup = core.setup_time(timing, station, previous, task)
        planned_on = floor.tasks[task].planned_on
        if setup >= FORBIDDEN_SETUP or planned_on not in (NONE, station):
            continue
        priority = priority_by(tables, state, method.classic, method.bidder.rule, mode, setup)
        if is_plan and planned_on == NONE:
            soonest_turn = state.clock[0].open_now + UNPLANNED_TURN[0]
            latest_turn = state.clock[0].open_now + UNPLANNED_TURN[1]
            priority = -min(max(-priority, soonest_turn), latest_turn)
        if is_plan:
            priority -= method.classic.setup_factor * setup * book.per_tick
        if soonest == now and priority <= queue.bid_score:
            continue
        if not (is_plan or setup) and state.modes[mode].arrival > soonest:
            continue
        times = times_from_now(tables, state, floor, task, station, 0)
        begins = _begins_at(tables, floor, station, times)
        if is_plan and begins < NEVER:
            wait = open_time(tables, begins) - state.clock[0].open_now
            begins, priority = now, priority - method.classic.look_ahead * wait
        if begins < soonest or (begins == soonest < NEVER and priority > queue.bid_score):
            queue.bid_mode, queue.bid_score, queue.bid_start = mode, priority, times[0]
            soonest = begins


@kernel
def _commit(tables: Tables, state: State, floor: Floor, station: int) -> None:
    book, clock = tables.book, floor.clock[0]
    status, queue = floor.stations[station], state.stations[station]
    task = book.modes[queue.bid_mode].task
    times = queue.bid_start, queue.bid_end, status.bid_setup, status.bid_crew
    assign(tables, state, floor, task, station)
    for place, mode in enumerate(modes_of(book, task)):
        _dequeue(state, mode.station, book.tasks[task].first_mode + place)
    reduce_loads(tables, state, task)
    queue_next_lot(tables, state, task)
    if times[0] == clock.now:
        start(tables, state, floor, task, station, times)
    else:
        set_up(tables, state, floor, task, station)
        state.stations[station].open_turn = open_time(tables, times[1])
        clock.changes += 1


@inline
def _dequeue(state: State, station: int, mode: int) -> None:
    """Remove a mode from the station's queue at once, since its slot may soon be reused."""
    status = state.stations[station]
    queue = state.queues[status.first_queued : status.first_queued + status.queued]
    for place in range(len(queue)):
        if queue[place] == mode:
            queue[place] = queue[len(queue) - 1]
            status.kept = status.queued = len(queue) - 1
            return
