"""Following a plan: each station keeps its sequence, and starts its next task once it can."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.floor.expecting import Times, has_room, times_from_now
from albp_rllib.engine.floor.state import ASSIGNED, WAITING, Floor
from albp_rllib.engine.floor.work import set_up, start
from albp_rllib.engine.plant.state import State, Tables
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE, record
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem
from albp_rllib.model.timing.holding import GIVE_BACK, TAKE, hold_needs
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.tables import needs_of
from albp_rllib.model.timing.transfers import earliest_times

TURN = record("task station start end crew next_there is_last_of_load")
"""One task of the plan, with its planned times and crew. `next_there` is the next turn on its
station, or NONE. `is_last_of_load` is false only if that turn joins the same batch."""


@by_reference
class Course(NamedTuple):
    """A plan in the form in which the floor follows it."""

    turns: np.ndarray  # TURN, in the order of the planned starts
    milestones: Integers  # the turns that take no time, and so belong to no sequence
    first_turns: Integers  # [stations]
    next_turns: Integers  # [stations], which move on as tasks start
    first_open: Integers  # [2]: no earlier turn, and no earlier milestone, has yet to start

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> "Course":
        """Order the plan's tasks by their starts.

        A load's longest task comes first, since it must open the load.
        """
        tasks = np.flatnonzero((plan.station != UNABLE) & (problem.running_on == UNABLE))
        length = problem.duration[tasks, plan.station[tasks]]
        tasks = tasks[np.lexsort((problem.position[tasks], -length, plan.start[tasks]))]
        turns, first_turns = np.zeros(len(tasks), TURN), np.full(len(problem.capacity), NONE)
        turns["task"], turns["next_there"], turns["is_last_of_load"] = tasks, NONE, True
        for name in ("station", "start", "end", "crew"):
            turns[name] = getattr(plan, name)[tasks]
        takes_time = turns["end"] > turns["start"]
        for station in np.unique(turns["station"][takes_time]):
            there = np.flatnonzero(takes_time & (turns["station"] == station))
            first_turns[station], turns["next_there"][there[:-1]] = there[0], there[1:]
            if problem.batches.room[station]:
                turns["is_last_of_load"][there[:-1]] = np.diff(turns["start"][there]) > 0
        milestones = np.flatnonzero(~takes_time)
        return cls(turns, milestones, first_turns, first_turns.copy(), np.zeros(2, np.int64))


_NONE = np.zeros(0, np.int64)
NO_COURSE = Course(np.zeros(0, TURN), _NONE, _NONE, _NONE, np.zeros(2, np.int64))


@kernel
def follow(tables: Tables, state: State, floor: Floor, course: Course) -> int:
    """Start what can start now, in planned order. Return when the next milestone is due."""
    clock = floor.clock[0]
    while True:
        changes, due = clock.changes, _pass_milestones(tables, state, floor, course)
        first = NEVER
        for station, turn in enumerate(course.next_turns):
            status = floor.stations[station]
            if status.looked_at == clock.changes and status.begins_at > clock.now:
                continue
            status.begins_at = NEVER
            if turn != NONE and not status.assigned and has_room(tables, state, floor, station):
                if not status.busy:
                    set_up(tables, state, floor, course.turns[turn].task, station)
                status.begins_at = _when(tables, state, floor, course, turn)[0]
                first = min(first, turn if status.begins_at == clock.now else NEVER)
            status.looked_at = clock.changes
        if first < NEVER:
            _start_turn(tables, state, floor, course, first)
            course.next_turns[course.turns[first].station] = course.turns[first].next_there
        if clock.changes == changes:
            return due


@inline
def _pass_milestones(tables: Tables, state: State, floor: Floor, course: Course) -> int:
    due, milestones, first_open = NEVER, course.milestones, course.first_open
    for place in range(first_open[1], len(milestones)):
        turn = milestones[place]
        if floor.tasks[course.turns[turn].task].phase != WAITING:
            first_open[1] += place == first_open[1]
        elif not state.tasks[course.turns[turn].task].waiting_for:
            time = _when(tables, state, floor, course, turn)[0]
            if time == floor.clock[0].now:
                _start_turn(tables, state, floor, course, turn)
            else:
                due = min(due, time)
    return due


@kernel
def _start_turn(tables: Tables, state: State, floor: Floor, course: Course, turn: int) -> None:
    planned, times = course.turns[turn], _when(tables, state, floor, course, turn)
    start(tables, state, floor, planned.task, planned.station, times)


@kernel
def _when(tables: Tables, state: State, floor: Floor, course: Course, turn: int) -> Times:
    """The times that a turn gets if it starts now, or else a start at which to check again.

    Before its planned start, it takes only its planned crew, and only resources that earlier turns
    leave free. So an undisturbed plan is never delayed.
    """
    planned, now = course.turns[turn], floor.clock[0].now
    task, station = planned.task, planned.station
    if state.tasks[task].waiting_for:
        return NEVER, NEVER, 0, 0
    if not planned.is_last_of_load and not floor.stations[station].busy:
        complete_at = _load_complete_at(tables, state, course, turn)
        if complete_at > now:
            return complete_at, NEVER, 0, 0
    times = times_from_now(tables, state, floor, task, station, -planned.crew)
    if now >= planned.start:
        if planned.crew and times[0] > now:
            other = times_from_now(tables, state, floor, task, station, planned.crew)
            times = other if other[1] < times[1] else times
    elif times[0] == now and (planned.crew or len(needs_of(tables.timing, task))):
        until = NEVER if _needs_a_delivery(tables, task) else times[1]
        _reserve(tables, state, floor, course, turn, until, TAKE)
        times = times_from_now(tables, state, floor, task, station, -planned.crew)
        _reserve(tables, state, floor, course, turn, until, GIVE_BACK)
    if now < planned.start < times[0] and planned.crew:
        return planned.start, NEVER, 0, 0
    return (
        times
        if times[1] < NEVER
        else (planned.start if now < planned.start else NEVER, NEVER, 0, 0)
    )


@inline
def _load_complete_at(tables: Tables, state: State, course: Course, turn: int) -> int:
    """The earliest start at which the load that this turn opens can take all its planned tasks."""
    timing, limits = tables.timing, tables.limits
    station, time = course.turns[turn].station, 0
    length = timing.duration[course.turns[turn].task, station]
    while not course.turns[turn].is_last_of_load:
        turn = course.turns[turn].next_there
        task = course.turns[turn].task
        if state.tasks[task].waiting_for:
            return NEVER
        ready, least_end = earliest_times(timing, limits.skills, state.plan, task, station)
        time = max(time, ready, min(least_end - length, course.turns[turn].start))
    return time


@inline
def _needs_a_delivery(tables: Tables, task: int) -> bool:
    for need in needs_of(tables.timing, task):
        resource = tables.limits.resources[need.resource]
        if resource.end_supply > resource.first_supply:
            return True
    return False


@kernel
def _reserve(
    tables: Tables, state: State, floor: Floor, course: Course, turn: int, until: int, sign: int
) -> None:
    """Reserve or release the resources of earlier turns that have not started, up to `until`."""
    timing, limits = tables.timing, tables.limits
    now, first_open = floor.clock[0].now, course.first_open
    for place in range(first_open[0], turn):
        planned = course.turns[place]
        if floor.tasks[planned.task].phase > ASSIGNED:
            first_open[0] += place == first_open[0]
        elif planned.start >= until:
            return
        else:
            is_to_come = planned.end > now
            held = max(planned.start, now), max(planned.end, now), planned.crew * is_to_come
            hold_needs(timing, limits, state.taken, planned.task, planned.station, held, sign)
