"""Plans: every task's station, start and end."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.problem import UNABLE, Integers, Problem
from albp_rllib.model.timing.core import end_of
from albp_rllib.model.timing.jit import entry
from albp_rllib.model.timing.tables import Timing, timing_of


class Plan(NamedTuple):
    """In ticks. A task that is done, or left out, has the station UNABLE and zeros."""

    station: Integers
    start: Integers
    end: Integers

    @classmethod
    def blank(cls, tasks: int) -> "Plan":
        return cls(np.full(tasks, UNABLE), *np.zeros((2, tasks), dtype=np.int64))

    def sequence(self, station: int) -> Integers:
        """The tasks that take time on the station, in the order of their starts."""
        here = np.flatnonzero((self.station == station) & (self.end > self.start))
        return here[np.argsort(self.start[here], kind="stable")]


def timed(problem: Problem, station: Integers, start: Integers) -> Plan:
    """The plan with these stations and starts."""
    plan = Plan(station, start, np.zeros_like(start))
    _time(timing_of(problem), plan)
    return plan


def makespan_of(problem: Problem, plan: Plan) -> int:
    return max(problem.now, int(plan.end.max()))


@entry
def _time(timing: Timing, plan: Plan) -> None:
    for task in range(len(plan.station)):
        if plan.station[task] != UNABLE:
            plan.end[task] = end_of(timing, task, plan.station[task], plan.start[task])
