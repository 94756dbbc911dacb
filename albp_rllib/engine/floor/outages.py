"""Failures and repairs, and what they do to the work on a station."""

from albp_rllib.engine.floor import draws
from albp_rllib.engine.floor.expecting import expect_end, expect_free
from albp_rllib.engine.floor.state import HALTED, RUNNING, WAITING, Floor
from albp_rllib.engine.floor.work import assign, deactivate, time_work_left, vacate
from albp_rllib.engine.plant.state import State, Tables
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER, UNABLE
from albp_rllib.model.timing import core
from albp_rllib.model.timing.calendars import after_working, open_before
from albp_rllib.model.timing.crews import worked_with


@kernel
def draw_failure(tables: Tables, floor: Floor, station: int, since: int) -> None:
    clock, status = floor.clock[0], floor.stations[station]
    status.next_outage_event = NEVER
    if status.mean_time_up:
        factor = draws.exponential(clock.seed, draws.TIME_UP, station, status.outages)
        status.next_outage_event = _after(
            tables, floor, station, since, factor * status.mean_time_up
        )


@kernel
def _after(tables: Tables, floor: Floor, station: int, since: int, ticks: float) -> int:
    length = draws.in_steps(ticks, floor.clock[0].step)
    return after_working(tables.timing.calendars, floor.stations[station].calendar, since, length)


@kernel
def _open_between(tables: Tables, station: int, start: int, end: int) -> int:
    calendars, calendar = tables.timing.calendars, tables.timing.stations[station].calendar
    return open_before(calendars, calendar, end) - open_before(calendars, calendar, start)


@kernel
def break_down(tables: Tables, state: State, floor: Floor, station: int) -> None:
    clock, status = floor.clock[0], floor.stations[station]
    if status.has_even_repairs:
        factor = 0.5 + draws.uniform(clock.seed, draws.REPAIR, station, status.outages)
    else:
        factor = draws.exponential(clock.seed, draws.REPAIR, station, status.outages)
    status.next_outage_event = _after(
        tables, floor, station, clock.now, factor * status.mean_repair
    )
    status.is_down, status.broke_at, status.outages = True, clock.now, status.outages + 1
    if status.setup_family != NONE and status.setup_end > clock.now:
        status.setup_left = _open_between(tables, station, clock.now, status.setup_end)
    for place in range(clock.active - 1, -1, -1):
        task = floor.active[place]
        actual = floor.tasks[task]
        if state.plan.station[task] == station and actual.phase == RUNNING and actual.work:
            clock.interruptions += 1
            if actual.resumes:
                actual.worked += worked_since_resuming(tables, state, floor, task)
                actual.phase, actual.ends_at, actual.was_held_up = HALTED, NEVER, True
            else:
                _lose_work(tables, state, floor, task)
    expect_repair(tables, state, floor, station)
    clock.freed_early_at = clock.changes = clock.changes + 1


@kernel
def worked_since_resuming(tables: Tables, state: State, floor: Floor, task: int) -> int:
    """The work done on a running task since it last started or resumed.

    It is found by bisection, since a crew's hours are known only through the end that they lead to.
    """
    actual, station, crew = floor.tasks[task], state.plan.station[task], state.plan.crew[task]
    low, high = 0, min(actual.work - actual.worked, max(0, floor.clock[0].now - actual.resumed))
    while low < high:
        work = (low + high + 1) // 2
        end = worked_with(
            tables.timing, tables.limits.skills, task, station, actual.resumed, work, crew
        )
        is_done = end <= floor.clock[0].now or end >= NEVER  # past their last hours, they work on
        low, high = (work, high) if is_done else (low, work - 1)
    return low


@inline
def _lose_work(tables: Tables, state: State, floor: Floor, task: int) -> None:
    """Discard an interrupted task's work. Its station stays set up for it."""
    timing, book = tables.timing, tables.book
    clock, actual, station = floor.clock[0], floor.tasks[task], state.plan.station[task]
    status = floor.stations[station]
    actual.time_lost += clock.now - actual.started
    vacate(tables, state, floor, task)
    if core.changes_over(timing, task, station) and not status.busy:
        state.taken.stations[station].previous = status.earlier_previous
        status.setup_family, status.setup_end = timing.tasks[task].family, clock.now
    if not clock.has_controller:
        assign(tables, state, floor, task, station)
        return
    deactivate(floor, task)
    actual.phase, actual.is_announced, state.plan.station[task] = WAITING, False, UNABLE
    for later in book.successors[book.tasks[task].first_successor : book.tasks[task].end_successor]:
        state.tasks[later].waiting_for += 1


@kernel
def expect_repair(tables: Tables, state: State, floor: Floor, station: int) -> None:
    """Estimate the repair's end from its mean length, and delay the station's work until then."""
    clock, status = floor.clock[0], floor.stations[station]
    status.back_at = _after(tables, floor, station, clock.now, status.mean_repair)
    if status.has_even_repairs and status.broke_at < clock.now:
        status.back_at = clock.now + clock.step
    expect_free(tables, state, station, min(status.back_at, NEVER - 1))
    _expect_work_from(tables, state, floor, station, status.back_at)


@kernel
def _expect_work_from(tables: Tables, state: State, floor: Floor, station: int, time: int) -> None:
    timing, limits = tables.timing, tables.limits
    clock, plan = floor.clock[0], state.plan
    for task in floor.active[: clock.active]:
        actual = floor.tasks[task]
        if plan.station[task] == station and actual.is_announced and actual.work:
            if actual.worked < timing.by_station[timing.tasks[task].first_work, station]:
                plan.start[task] = min(time, NEVER - 1)  # from which its first pieces are timed
            left = max(clock.step, timing.duration[task, station] - actual.worked)
            end = worked_with(timing, limits.skills, task, station, time, left, plan.crew[task])
            expect_end(tables, state, floor, task, end if end < NEVER else time + left)


@kernel
def repair(tables: Tables, state: State, floor: Floor, station: int) -> None:
    clock, status = floor.clock[0], floor.stations[station]
    time_down = _open_between(tables, station, status.broke_at, clock.now)
    status.is_down, status.repaired_at = False, clock.now
    status.time_down += time_down
    if status.setup_left:
        status.setup_end = core.set_up_at(tables.timing, station, clock.now, status.setup_left)
        status.setup_left = 0
    expect_free(tables, state, station, clock.now)
    _expect_work_from(tables, state, floor, station, clock.now)
    for task in floor.active[: clock.active]:
        actual = floor.tasks[task]
        if state.plan.station[task] == station and actual.phase == HALTED:
            actual.phase, actual.resumed, actual.time_lost = (
                RUNNING,
                clock.now,
                actual.time_lost + time_down,
            )
            time_work_left(tables, state, floor, task)
    state.stations[station].must_bid = True
    draw_failure(tables, floor, station, clock.now)
    clock.freed_early_at = clock.changes = clock.changes + 1
