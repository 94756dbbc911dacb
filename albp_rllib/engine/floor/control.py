"""The kernel of a floor that follows a plan, or that a controller in Python runs."""

from albp_rllib.engine.floor.events import advance, begin_book, end_next, settle
from albp_rllib.engine.floor.expecting import FORBIDDEN_SETUP, has_room, times_from_now
from albp_rllib.engine.floor.following import Course, follow
from albp_rllib.engine.floor.outages import worked_since_resuming
from albp_rllib.engine.floor.state import FINISHED, UNDER_WAY, WAITING, Floor
from albp_rllib.engine.floor.work import set_up, start, start_assigned
from albp_rllib.engine.plant.state import State, Tables
from albp_rllib.model.kernels.jit import entry, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER, UNABLE

BEGIN, ADVANCE, FOLLOW, FOLLOW_TO_THE_END, START, SOONEST_START, NEXT_OVERLAP, WORKED = range(8)


@entry
def control(
    tables: Tables,
    state: State,
    floor: Floor,
    course: Course,
    command: int,
    number: int,
    station: int,
) -> int:
    """Run one command on the floor.

    `number` is the seed for BEGIN, the latest time for ADVANCE, and else a task. One kernel serves
    all commands, as each would take long to compile.
    """
    clock, answer = floor.clock[0], 0
    if command == BEGIN:
        begin_book(tables, state, floor, number)
        for place, turn in enumerate(course.first_turns):
            course.next_turns[place] = turn
        course.first_open[0] = course.first_open[1] = 0
    elif command == ADVANCE:
        advance(tables, state, floor, number)
    elif command == FOLLOW:
        changes = NONE
        while changes != clock.changes:  # A milestone that has passed may let others start.
            answer, changes = follow(tables, state, floor, course), clock.changes
            _process_due_events(tables, state, floor)
    elif command == FOLLOW_TO_THE_END:
        while clock.status == UNDER_WAY:
            start_assigned(tables, state, floor)
            advance(tables, state, floor, follow(tables, state, floor, course))
            _process_due_events(tables, state, floor)
    elif command == WORKED:
        return worked_since_resuming(tables, state, floor, number)
    elif command == START:
        answer = _start(tables, state, floor, number, station)
    else:
        is_next = command == NEXT_OVERLAP
        return _soonest_start(tables, state, floor, clock.now + is_next, is_next)
    _process_due_events(tables, state, floor)
    return answer


@kernel
def _process_due_events(tables: Tables, state: State, floor: Floor) -> None:
    """Process the events that are due now, and mark the run finished if every task is done."""
    while end_next(tables, state, floor) != NONE:
        pass
    settle(tables, state, floor)
    if floor.clock[0].done == state.clock[0].tasks:
        floor.clock[0].status = FINISHED


@kernel
def _start(tables: Tables, state: State, floor: Floor, task: int, station: int) -> int:
    """Start the task now if it can, or else begin its set-up. Return its earliest start."""
    status, duration = floor.stations[station], tables.timing.duration[task, station]
    if duration == UNABLE or floor.tasks[task].phase != WAITING or status.is_down:
        return NEVER
    if not status.busy:
        set_up(tables, state, floor, task, station)
    if state.tasks[task].waiting_for or (duration and not has_room(tables, state, floor, station)):
        return NEVER
    times = times_from_now(tables, state, floor, task, station, 0)
    if times[1] >= NEVER or times[2] >= FORBIDDEN_SETUP:
        return NEVER
    if times[0] == floor.clock[0].now:
        start(tables, state, floor, task, station, times)
    return times[0]


@kernel
def _soonest_start(
    tables: Tables, state: State, floor: Floor, since: int, overlapping: bool
) -> int:
    """The first start from `since` on that a task could get, set-ups aside.

    With `overlapping`, only of the tasks that get transfer lots.
    """
    timing, soonest = tables.timing, NEVER
    for task in range(len(floor.tasks)):
        is_ready = floor.tasks[task].phase == WAITING and not state.tasks[task].waiting_for
        if not is_ready or (overlapping and not timing.tasks[task].overlaps):
            continue
        for station, facts in enumerate(timing.stations):
            duration, status = timing.duration[task, station], floor.stations[station]
            if duration == UNABLE or status.is_down:
                continue
            if duration == 0 or has_room(tables, state, floor, station):
                groups, facts.groups = facts.groups, facts.groups * (status.busy > 0)
                time, end, _, _ = times_from_now(tables, state, floor, task, station, 0)
                facts.groups = groups
                soonest = min(soonest, time if since <= time and end < NEVER else NEVER)
        if soonest == since:
            break
    return soonest
