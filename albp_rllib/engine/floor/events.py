"""Resetting the floor, and advancing it from one event to the next."""

from albp_rllib.engine.floor.draws import duration_factor
from albp_rllib.engine.floor.expecting import expect_end
from albp_rllib.engine.floor.outages import break_down, draw_failure, expect_repair, repair
from albp_rllib.engine.floor.state import (
    GIVEN_UP,
    PATIENCE,
    RUNNING,
    STUCK,
    UNDER_WAY,
    WAITING,
    Floor,
)
from albp_rllib.engine.floor.work import end_with_pieces_and_load, finish, start
from albp_rllib.engine.plant.state import State, Tables, open_time
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER, UNABLE
from albp_rllib.model.timing import core
from albp_rllib.model.timing.builder import clear_taken

OVERRUN_SHARE = 8
"""An overrunning task's expected end moves by its duration divided by this. The extension grows as
the overrun goes on."""


@kernel
def clear_floor(tables: Tables, state: State, floor: Floor, seed: int) -> None:
    """Empty the floor, and draw each station's first failure."""
    timing, clock = tables.timing, floor.clock[0]
    clock.status, clock.now, clock.seed, clock.last_done = UNDER_WAY, timing.now, seed, NONE
    clock.active = clock.done = clock.changes = clock.interruptions = clock.idle_events = 0
    clock.freed_early_at = 0
    clear_taken(tables.limits, state.taken)
    state.clock[0].now, state.clock[0].open_now = clock.now, open_time(tables, clock.now)
    for station in range(len(floor.stations)):
        status, queue = floor.stations[station], state.stations[station]
        status.busy = status.assigned = status.is_down = status.outages = status.time_down = 0
        status.broke_at = status.repaired_at = status.setup_left = 0
        status.setup_family = status.last_done = status.looked_at = NONE
        status.begins_at, queue.bid_mode = NEVER, NONE
        queue.must_bid = queue.queued = queue.kept = queue.cursor = queue.queued_work = 0
        queue.turn, queue.open_turn = clock.now, state.clock[0].open_now
        draw_failure(tables, floor, station, max(clock.now, timing.stations[station].available))


@inline
def clear_task(
    tables: Tables, state: State, floor: Floor, task: int, order: int, number: int
) -> None:
    """Reset a task to waiting. `order` and `number` select the random draw for its duration."""
    actual, status, plan = floor.tasks[task], state.tasks[task], state.plan
    actual.phase = WAITING
    actual.is_announced = actual.held_until = actual.was_held_up = actual.time_lost = (
        actual.work
    ) = 0
    actual.factor = duration_factor(floor.clock[0].seed, order, number, actual.variation)
    status.waiting_for, status.lots_waiting = tables.book.tasks[task].predecessors, 0
    status.next_lot = status.last_lot = NONE
    status.parts_ready, plan.station[task] = state.clock[0].open_now, UNABLE
    plan.start[task] = plan.end[task] = plan.setup[task] = plan.crew[task] = 0


@kernel
def begin_book(tables: Tables, state: State, floor: Floor, seed: int) -> None:
    """Put the problem's tasks on an empty floor, and start those that are already running."""
    timing = tables.timing
    clear_floor(tables, state, floor, seed)
    for task in range(len(floor.tasks)):
        clear_task(tables, state, floor, task, 0, task)
    for task in range(len(floor.tasks)):
        station = timing.tasks[task].running_on
        if station != UNABLE:
            end = core.end_of(timing, task, station, timing.now)
            start(tables, state, floor, task, station, (timing.now, end, 0, 0))


@kernel
def advance(tables: Tables, state: State, floor: Floor, until: int) -> None:
    """Move the clock to the next event, or to `until` if that is sooner.

    Tasks end only in `end_next`. Failures let no work go on, so a floor with no other event to come
    is stuck.
    """
    clock, then, failure = floor.clock[0], until, NEVER
    for task in floor.active[: clock.active]:
        then = min(then, floor.tasks[task].ends_at)
    for status in floor.stations:
        then = min(then, status.next_outage_event if status.is_down else status.begins_at)
        failure = min(failure, status.next_outage_event)
    clock.idle_events += 1
    if then >= NEVER or clock.idle_events > PATIENCE:
        clock.status = STUCK if then >= NEVER else GIVEN_UP
        return
    clock.now = state.clock[0].now = min(then, failure)
    if clock.has_queues:
        state.clock[0].open_now = open_time(tables, clock.now)


@kernel
def end_next(tables: Tables, state: State, floor: Floor) -> int:
    """End a task whose time has come, and return it; or NONE if there is none."""
    clock = floor.clock[0]
    for task in floor.active[: clock.active]:
        actual = floor.tasks[task]
        if actual.phase == RUNNING and actual.work_ends_at <= clock.now:
            actual.ends_at = end_with_pieces_and_load(tables, state, floor, task)
            if actual.ends_at <= clock.now:
                finish(tables, state, floor, task)
                return task
    return NONE


@kernel
def settle(tables: Tables, state: State, floor: Floor) -> None:
    """Process the failures and repairs that are due, and extend overdue estimates of ends.

    Call it after the tasks that end now have ended.
    """
    clock = floor.clock[0]
    for station in range(len(floor.stations)):
        status = floor.stations[station]
        if status.next_outage_event <= clock.now:
            if status.is_down:
                repair(tables, state, floor, station)
            else:
                break_down(tables, state, floor, station)
        elif status.is_down and status.back_at <= clock.now:
            expect_repair(tables, state, floor, station)
    for task in floor.active[: clock.active]:
        actual = floor.tasks[task]
        if actual.is_announced and state.plan.end[task] <= clock.now:
            extra = clock.step
            if not clock.has_controller:
                share = tables.timing.duration[task, state.plan.station[task]] // OVERRUN_SHARE
                extra *= max(1, share // clock.step) << min(actual.overruns // OVERRUN_SHARE, 12)
            actual.overruns += 1
            expect_end(tables, state, floor, task, clock.now + extra)
