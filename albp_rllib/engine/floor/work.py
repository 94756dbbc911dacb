"""Setting up, starting and ending tasks. Every constraint comes from the timing core."""

from albp_rllib.engine.floor.draws import in_steps
from albp_rllib.engine.floor.expecting import (
    Times,
    expect_free,
    has_room,
    hold_until,
    is_set_up_for,
    tell_queued_successors,
    times_from_now,
)
from albp_rllib.engine.floor.state import ASSIGNED, DONE, PAST_HOURS, RUNNING, WAITING, Floor
from albp_rllib.engine.plant.placing import line_up
from albp_rllib.engine.plant.state import State, Tables, open_time
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER, UNABLE
from albp_rllib.model.timing import core
from albp_rllib.model.timing.batches import add_to_load
from albp_rllib.model.timing.crews import worked_with
from albp_rllib.model.timing.holding import TAKE, hold_needs
from albp_rllib.model.timing.tables import links_of, needs_of
from albp_rllib.model.timing.transfers import earliest_times


@kernel
def set_up(tables: Tables, state: State, floor: Floor, task: int, station: int) -> None:
    """Begin the set-up for the task on an idle station. That abandons one for another family."""
    timing, status = tables.timing, floor.stations[station]
    if core.changes_over(timing, task, station) and not is_set_up_for(tables, floor, task, station):
        setup = core.setup_time(timing, station, state.taken.stations[station].previous, task)
        status.setup_family = timing.tasks[task].family
        status.setup_end = core.set_up_at(timing, station, floor.clock[0].now, setup)


@inline
def assign(tables: Tables, state: State, floor: Floor, task: int, station: int) -> None:
    """Assign the task to the station, which starts nothing else until it has started this task."""
    clock, actual = floor.clock[0], floor.tasks[task]
    if actual.phase == WAITING:
        floor.active[clock.active] = task
        clock.active += 1
    actual.phase, actual.ends_at, state.plan.station[task] = ASSIGNED, clock.now, station
    floor.stations[station].assigned += tables.timing.duration[task, station] > 0


@kernel
def start(
    tables: Tables, state: State, floor: Floor, task: int, station: int, times: Times
) -> None:
    """Start the task with the `times` from `times_from_now`, which must begin now."""
    timing, clock, plan = tables.timing, floor.clock[0], state.plan
    actual, status = floor.tasks[task], floor.stations[station]
    if actual.phase == WAITING:
        assign(tables, state, floor, task, station)
    plan.start[task], plan.end[task], plan.setup[task], plan.crew[task] = times
    nominal = timing.duration[task, station]
    actual.phase, actual.started, actual.resumed, actual.worked = RUNNING, clock.now, clock.now, 0
    actual.work = nominal if actual.factor == 1 else in_steps(nominal * actual.factor, clock.step)
    actual.work, actual.overruns = actual.work * (nominal > 0), 0
    time_work_left(tables, state, floor, task)
    actual.follows, actual.broke_at, actual.repaired_at = NONE, status.broke_at, status.repaired_at
    actual.freed_by = clock.last_done
    if nominal > 0:
        _occupy(tables, state, floor, task, station)
    if actual.is_announced:
        tell_queued_successors(tables, state, floor, task)
    else:
        _announce(tables, state, floor, task)
    clock.changes += 1


@inline
def time_work_left(tables: Tables, state: State, floor: Floor, task: int) -> None:
    """Compute when the task's remaining work ends.

    If its station and its crew share too few remaining hours, they work on past them. Otherwise the
    task would hold both for ever.
    """
    now, actual, plan = floor.clock[0].now, floor.tasks[task], state.plan
    left, station = actual.work - actual.worked, plan.station[task]
    end = worked_with(
        tables.timing, tables.limits.skills, task, station, now, left, plan.crew[task]
    )
    if end >= NEVER:
        end, actual.was_held_up = max(now + left, plan.end[task]), PAST_HOURS
    actual.ends_at = actual.work_ends_at = end


@inline
def _occupy(tables: Tables, state: State, floor: Floor, task: int, station: int) -> None:
    timing, status, taken = tables.timing, floor.stations[station], state.taken
    end = state.plan.end[task]
    if timing.stations[station].batch:
        if not status.busy:  # A station has one load at a time, stored at the station's index.
            taken.stations[station].last_load, taken.load_count[0] = NONE, station
        add_to_load(timing, taken, task, station, floor.clock[0].now, end)
    if core.changes_over(timing, task, station) and not status.busy:
        status.earlier_previous, status.setup_family = taken.stations[station].previous, NONE
        taken.stations[station].previous = floor.tasks[task].origin
    status.busy, status.assigned = status.busy + 1, status.assigned - 1
    floor.tasks[task].follows, state.stations[station].must_bid = status.last_done, True
    hold_until(tables, state, floor, task, end)
    expect_free(tables, state, station, end)


@inline
def _announce(tables: Tables, state: State, floor: Floor, task: int) -> None:
    book, has_queues = tables.book, floor.clock[0].has_queues
    floor.tasks[task].is_announced = True
    open_end = open_time(tables, state.plan.end[task]) if has_queues else 0.0
    for later in book.successors[book.tasks[task].first_successor : book.tasks[task].end_successor]:
        status = state.tasks[later]
        status.parts_ready = max(status.parts_ready, open_end)
        status.waiting_for -= 1
        if has_queues and not status.waiting_for:
            offer(tables, state, floor, later)


@kernel
def offer(tables: Tables, state: State, floor: Floor, task: int) -> None:
    """Queue a task whose predecessors have all started. A milestone needs no bid."""
    timing, facts = tables.timing, tables.book.tasks[task]
    if facts.end_mode > facts.first_mode:
        line_up(tables, state, task)
    elif timing.tasks[task].running_on == UNABLE:
        best, soonest = NONE, NEVER
        for station in range(len(timing.stations)):
            if timing.duration[task, station] == 0:
                time = times_from_now(tables, state, floor, task, station, 0)[0]
                best, soonest = (station, time) if time < soonest else (best, soonest)
        if best != NONE:
            assign(tables, state, floor, task, best)


@kernel
def end_with_pieces_and_load(tables: Tables, state: State, floor: Floor, task: int) -> int:
    """When a running task can end: after its work, its last transfer lot and its whole load."""
    station, end = state.plan.station[task], _end_without_load(tables, state, floor, task)
    if core.goes_into_a_load(tables.timing, task, station):
        for other in floor.active[: floor.clock[0].active]:
            if state.plan.station[other] == station and floor.tasks[other].phase == RUNNING:
                end = max(end, _end_without_load(tables, state, floor, other))
    return end


@inline
def _end_without_load(tables: Tables, state: State, floor: Floor, task: int) -> int:
    timing, limits = tables.timing, tables.limits
    end = floor.tasks[task].work_ends_at
    if timing.tasks[task].overlaps:
        station = state.plan.station[task]
        end = max(end, earliest_times(timing, limits.skills, state.plan, task, station)[1])
        for link in links_of(timing, task):
            if floor.tasks[link.task].phase != DONE:  # even if it was expected to end just now
                end = max(end, floor.clock[0].now + floor.clock[0].step)
    return end


@kernel
def finish(tables: Tables, state: State, floor: Floor, task: int) -> None:
    timing, limits = tables.timing, tables.limits
    clock, actual, station = floor.clock[0], floor.tasks[task], state.plan.station[task]
    was_expected = state.plan.end[task] == clock.now
    actual.was_held_up |= actual.work_ends_at < clock.now
    actual.phase, state.plan.end[task] = DONE, clock.now
    deactivate(floor, task)
    if actual.work:
        vacate(tables, state, floor, task)
        floor.stations[station].last_done = task
    # Consumed stock stays taken. An interval of length 0 holds no reusable resource.
    hold_needs(timing, limits, state.taken, task, station, (0, 0, 0), TAKE)
    clock.done, clock.last_done, clock.idle_events = clock.done + 1, task, 0
    clock.changes += 1
    if not was_expected:
        tell_queued_successors(tables, state, floor, task)
        if state.plan.crew[task] or len(needs_of(timing, task)):
            clock.freed_early_at = clock.changes


@inline
def vacate(tables: Tables, state: State, floor: Floor, task: int) -> None:
    station = state.plan.station[task]
    hold_until(tables, state, floor, task, 0)
    floor.stations[station].busy -= 1
    state.stations[station].must_bid = True
    if not floor.stations[station].busy:
        state.taken.stations[station].last_load = NONE
        expect_free(tables, state, station, floor.clock[0].now)


@inline
def deactivate(floor: Floor, task: int) -> None:
    kept = 0
    for other in floor.active[: floor.clock[0].active]:
        floor.active[kept] = other
        kept += other != task
    floor.clock[0].active = kept


@kernel
def start_assigned(tables: Tables, state: State, floor: Floor) -> None:
    """Start the assigned tasks that can start. Set the others' `ends_at` to when to try again."""
    clock, place = floor.clock[0], 0
    while place < clock.active:  # A start may assign a milestone.
        task, place = floor.active[place], place + 1
        actual, station = floor.tasks[task], state.plan.station[task]
        if actual.phase != ASSIGNED:
            continue
        actual.ends_at = NEVER
        takes_time = tables.timing.duration[task, station] > 0
        if takes_time and not has_room(tables, state, floor, station):
            continue
        times = times_from_now(tables, state, floor, task, station, state.plan.crew[task])
        if times[0] == clock.now and times[1] < NEVER:
            start(tables, state, floor, task, station, times)
        elif times[1] < NEVER:
            actual.ends_at = times[0]
