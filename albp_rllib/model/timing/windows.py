"""Each task's time window: its earliest and latest times if no other task competes with it."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.jit import entry, inline
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem, per_problem
from albp_rllib.model.timing.core import earliest_start, end_of, released
from albp_rllib.model.timing.tables import Timing, links_of, timing_of


class Windows(NamedTuple):
    """What precedences, delays, releases and calendars imply for each task, in ticks."""

    earliest_start: Integers
    earliest_end: Integers  # NEVER where no station ever has room for the task
    latest_end: Integers  # from its own deadline and those of its descendants
    due_end: Integers  # the same from due dates
    tail: Integers  # the longest chain of work and delays that must follow its end


@per_problem
def windows(problem: Problem) -> Windows:
    start, end, tail = np.zeros((3, len(problem.done)), dtype=np.int64)
    goal, due = problem.goal, np.full(len(start), NEVER)
    if goal.has_due_dates:
        due = np.append(np.where(problem.urgency, goal.due, NEVER), NEVER)[goal.order]
    window = Windows(start, end, problem.deadline.copy(), due, tail)
    # Any topological order will do, so a time-reversed problem reverses its original's.
    order = problem.original.order[::-1] if problem.original else problem.order
    _fill(timing_of(problem), np.array(order, dtype=np.int64), problem.shortest, window)
    return window


@inline
def _lead(timing: Timing, link: np.record, task: int, shortest: int) -> int:
    """The least time from a predecessor's end to the task's."""
    return link.least + (
        shortest if link.last_work == NONE else _least(timing, link.last_work, task)
    )


@inline
def _least(timing: Timing, row: int, task: int) -> int:
    """The least of a row of `by_station`, over the task's stations; 0 if it has none."""
    least = NEVER
    for station in range(len(timing.stations)):
        if timing.duration[task, station] != UNABLE:
            least = min(least, timing.by_station[row, station])
    return least if least < NEVER else 0


@entry
def _fill(timing: Timing, order: Integers, shortest: Integers, window: Windows) -> None:
    """Run the forward and backward passes of the critical path method."""
    for task in order:
        ready, end = timing.tasks[task].release, NEVER
        least_end = 0
        for link in links_of(timing, task):
            passed_on = ended = window.earliest_end[link.task]
            if link.last_work != NONE and ended < NEVER:
                first_work = _least(timing, timing.tasks[link.task].first_work, link.task)
                passed_on = window.earliest_start[link.task] + first_work
                least_end = max(least_end, ended + _lead(timing, link, task, shortest[task]))
            ready = max(ready, min(passed_on + link.least, NEVER))
        for station in range(len(timing.stations)):
            duration = timing.duration[task, station]
            if duration != UNABLE and ready + duration < end:
                arrival = max(ready, released(timing, task, station))
                start = earliest_start(timing, task, station, arrival)
                end = min(end, end_of(timing, task, station, start))
        window.earliest_start[task], window.earliest_end[task] = ready, max(end, least_end)
    for task in order[::-1]:
        for link in links_of(timing, task):
            before, lead = link.task, _lead(timing, link, task, shortest[task])
            window.tail[before] = max(window.tail[before], lead + window.tail[task])
            for latest in (window.latest_end, window.due_end):
                if latest[task] < NEVER:
                    latest[before] = min(latest[before], latest[task] - lead)
