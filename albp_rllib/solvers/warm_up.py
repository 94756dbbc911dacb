"""Loading or compiling the kernels before a clock starts, so that it costs no time limit."""

from functools import cache
from math import inf

import numpy as np

from albp_rllib.model.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.queries import load_calendar_queries
from albp_rllib.solvers import sampling
from albp_rllib.solvers.exact_start import plan_of, shifted_plan
from albp_rllib.solvers.rules import solve_by_rule

# Its optimum is above its lower bound, so the search does not stop early.
_TINY_LINE = {
    "stations": [{"id": "w", "capacity": 2}],
    "tasks": [{"id": name, "duration": 2} for name in "abc"],
}


@cache
def load_kernels(with_policy: bool) -> None:
    problem = Problem.of(Line.from_dict(_TINY_LINE))
    if with_policy:
        load_kernels(with_policy=False)
        sampling.search(
            problem, lambda _, mask: np.where(mask, 0, -1e9), sampling.BATCH + 2, inf, 0
        )
        return
    schedule = solve_by_rule(problem, "longest_tail")
    shifted_plan(problem, plan_of(problem, schedule))
    load_calendar_queries()
