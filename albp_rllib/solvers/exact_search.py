"""Running CP-SAT against a clock."""

import os
from concurrent.futures import ThreadPoolExecutor, wait
from time import perf_counter
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from albp_rllib.model.problem import UNABLE, Problem
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.exact_model import ExactModel

# Building the model cannot be interrupted, and takes about this long for a task on a station.
SECONDS_AN_OPTION = 4e-5
MOST_OPTIONS = 500_000


class Outcome(NamedTuple):
    plan: Plan | None
    bound: int
    """On the objective."""
    proven: bool
    """That the plan is optimal or, without a plan, that there is none."""


class Search(NamedTuple):
    stop: float
    """When to give up, by `perf_counter`."""
    seed: int = 0
    workers: int | None = None

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.stop - perf_counter())

    def within(self, seconds: float) -> "Search":
        return self._replace(stop=min(self.stop, perf_counter() + seconds))

    def can_model(self, problem: Problem) -> bool:
        options = option_count(problem)
        return options <= MOST_OPTIONS and options * SECONDS_AN_OPTION < self.seconds_left

    def run(self, exact: ExactModel, effort: float | None = None) -> Outcome:
        """`effort` is a limit in CP-SAT's deterministic seconds, which no clock affects."""
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = self.seconds_left
        solver.parameters.random_seed = self.seed % 2**31
        solver.parameters.num_workers = self.workers or _cores()
        # Probing takes most of a short time limit on a flexible line, and removes little.
        solver.parameters.cp_model_probing_level = 0
        if effort is not None:
            solver.parameters.max_deterministic_time = effort
        status = solve_interruptibly(solver, exact.model)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Outcome(None, 0, status == cp_model.INFEASIBLE)
        bound = solver.response_proto.inner_objective_lower_bound  # exact, unlike the float
        return Outcome(exact.plan(solver), bound, status == cp_model.OPTIMAL)


def solve_interruptibly(solver: cp_model.CpSolver, model: cp_model.CpModel) -> object:
    """Left to itself, CP-SAT swallows Ctrl-C, and a comparison would go on with a cut-off run."""
    solver.parameters.catch_sigint_signal = False
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(solver.solve, model)
        try:
            return solving.result()
        finally:
            while not solving.done():
                solver.stop_search()
                wait([solving], timeout=0.05)


def option_count(problem: Problem) -> int:
    return int(np.count_nonzero(problem.duration != UNABLE))


def _cores() -> int:
    """CP-SAT's own default counts the machine's cores, not those that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
