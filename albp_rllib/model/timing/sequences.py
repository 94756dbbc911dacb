"""The sequence of tasks on each station with set-ups, so that the builder can fill its gaps."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.records import NONE, record
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.timing import core
from albp_rllib.model.timing.limits import Limits, Taken
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.room import first_room
from albp_rllib.model.timing.tables import Timing

NEIGHBOURS = record("before after")
STATION = record("first last free")
"""The ends of a station's sequence. `free` is when the task already running there ends."""
JOINS_A_LOAD = -2
"""The stand-in for the previous task of one that joins a load already in the sequence."""


@by_reference
class Sequences(NamedTuple):
    """A doubly linked list for each station."""

    tasks: np.ndarray  # NEIGHBOURS
    stations: np.ndarray  # STATION


def allocate_sequences(problem: Problem) -> Sequences:
    tasks, stations = len(problem.done), len(problem.capacity)
    return Sequences(np.zeros(tasks, NEIGHBOURS), np.zeros(stations, STATION))


@inline
def clear_sequences(sequences: Sequences) -> None:
    for station in sequences.stations:
        station.first, station.last, station.free = NONE, NONE, 0


@inline
def first_gap(
    timing: Timing,
    limits: Limits,
    taken: Taken,
    sequences: Sequences,
    plan: Plan,
    task: int,
    station: int,
    ready: int,
    least_end: int,
    wish: int,
) -> tuple[int, int, int, int, int]:
    """The first place from `ready` on with room for the task and for the set-ups on both sides.

    Returns the start, the end, the crew, the task before it or NONE, and the added set-up time.
    """
    work, before, after = timing.duration[task, station], sequences.stations[station].last, NONE
    while before != NONE and plan.start[before] >= ready + work:
        before, after = sequences.tasks[before].before, before
    while True:
        free = sequences.stations[station].free if before == NONE else plan.end[before]
        until = NEVER if after == NONE else plan.start[after]
        if after == NONE or free + work <= until:
            setup = core.setup_time(timing, station, before, task)
            back = 0 if after == NONE else core.setup_time(timing, station, task, after)
            if after == NONE or max(ready, free + setup) + work + back <= until:
                set_up = max(ready, core.set_up_at(timing, station, free, setup))
                start, end, crew = first_room(
                    timing, limits, taken, task, station, set_up, least_end, wish
                )
                if after == NONE:
                    return start, end, crew, before, setup
                if end + back <= until and core.set_up_at(timing, station, end, back) <= until:
                    return start, end, crew, before, setup + back - plan.setup[after]
        before, after = after, sequences.tasks[after].after


@inline
def insert(timing: Timing, sequences: Sequences, plan: Plan, task: int, before: int) -> int:
    """Link a task that has its times in the plan, and return the set-up time that this adds."""
    station = plan.station[task]
    ends, plan.setup[task] = sequences.stations[station], 0
    if before == JOINS_A_LOAD or not core.changes_over(timing, task, station):
        if timing.tasks[task].running_on >= 0 and plan.end[task] > plan.start[task]:
            ends.free = max(ends.free, plan.end[task])
        return 0
    after = ends.first if before == NONE else sequences.tasks[before].after
    sequences.tasks[task].before, sequences.tasks[task].after = before, after
    added = plan.setup[task] = core.setup_time(timing, station, before, task)
    if before == NONE:
        ends.first = task
    else:
        sequences.tasks[before].after = task
    if after == NONE:
        ends.last = task
    else:
        sequences.tasks[after].before, added = task, added - plan.setup[after]
        plan.setup[after] = core.setup_time(timing, station, task, after)
        added += plan.setup[after]
    return added
