"""The kernel of a floor that works off a plan, or that a controller in Python runs."""

from albp_rllib.engine.floor.events import advance, begin_book, end_next, settle
from albp_rllib.engine.floor.expecting import FORBIDDEN_SETUP, has_room, times_from_now
from albp_rllib.engine.floor.following import Course, follow
from albp_rllib.engine.floor.outages import worked_since_resuming
from albp_rllib.engine.floor.state import FINISHED, UNDER_WAY, WAITING, Floor
from albp_rllib.engine.floor.work import set_up, start, start_assigned
from albp_rllib.engine.plant.state import State, Tables
from albp_rllib.model.problem import NEVER, UNABLE
from albp_rllib.model.timing.jit import entry, inline, kernel
from albp_rllib.model.timing.records import NONE

BEGIN, ADVANCE, FOLLOW, FOLLOW_TO_THE_END, FIRST_START, SET_UP, START, WORKED = range(8)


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
    """One kernel serves all commands, as each would take long to compile.

    `number` is the seed for BEGIN, the latest time for ADVANCE, and else a task.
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
        answer = follow(tables, state, floor, course)
    elif command == FOLLOW_TO_THE_END:
        while clock.status == UNDER_WAY:
            start_assigned(tables, state, floor)
            advance(tables, state, floor, follow(tables, state, floor, course))
            _take_stock(tables, state, floor)
    elif command == WORKED:
        return worked_since_resuming(tables, state, floor, number)
    else:
        answer = _handle(tables, state, floor, command, number, station)
    if command not in (FIRST_START, SET_UP):
        _take_stock(tables, state, floor)
    return answer


@kernel
def _take_stock(tables: Tables, state: State, floor: Floor) -> None:
    while end_next(tables, state, floor) != NONE:
        pass
    settle(tables, state, floor)
    if floor.clock[0].done == state.clock[0].tasks:
        floor.clock[0].status = FINISHED


@inline
def _handle(
    tables: Tables, state: State, floor: Floor, command: int, task: int, station: int
) -> int:
    """Return the task's first start on the station, or NEVER while that cannot be known.

    FIRST_START leaves the set-up aside. START starts the task if that is now.
    """
    timing, status = tables.timing, floor.stations[station]
    duration = timing.duration[task, station]
    if duration == UNABLE or floor.tasks[task].phase != WAITING or status.is_down:
        return NEVER
    if command != FIRST_START and not status.busy:
        set_up(tables, state, floor, task, station)
    if state.tasks[task].waiting_for or (duration and not has_room(tables, state, floor, station)):
        return NEVER
    groups = timing.stations[station].groups
    timing.stations[station].groups *= command != FIRST_START or status.busy > 0
    times = times_from_now(tables, state, floor, task, station, 0)
    timing.stations[station].groups = groups
    if times[1] >= NEVER or times[2] >= FORBIDDEN_SETUP:
        return NEVER
    if command == START and times[0] == floor.clock[0].now:
        start(tables, state, floor, task, station, times)
    return times[0]
