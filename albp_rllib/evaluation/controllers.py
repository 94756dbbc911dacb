"""Ways to run a disturbed line. Each sees the line and the present state, and nothing else."""

from collections.abc import Callable
from time import perf_counter

import numpy as np

from albp_rllib.evaluation.shift import Controller
from albp_rllib.model.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedule import Schedule
from albp_rllib.model.state import State
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.exact import solve_exact
from albp_rllib.solvers.exact.late import lateness_of, least_late
from albp_rllib.solvers.exact.search import Search
from albp_rllib.solvers.exact_start import plan_of, shifted_plan
from albp_rllib.solvers.infeasible import stranded_tasks
from albp_rllib.solvers.reacting import react, to_begin_now


def reacting(line: Line, solver: Callable[[Problem], Schedule]) -> Controller:
    """Plans afresh at every event and starts what is due, as `/v1/dispatch` does."""

    def control(state: State) -> list[tuple[str, str]]:
        problem = Problem.of(line, state)
        return to_begin_now(problem, plan_of(problem, react(problem, solver)))

    return control


class Shifting:
    """Keeps a plan's stations and its order on each, and moves only the times."""

    def __init__(self, line: Line, plan: Plan) -> None:
        self.line, self.plan = line, plan

    def __call__(self, state: State) -> list[tuple[str, str]]:
        problem = Problem.of(self.line, state)
        plan = self._present_plan(problem)
        return to_begin_now(problem, plan) if plan else []

    def _present_plan(self, problem: Problem) -> Plan | None:
        return shifted_plan(problem, self.plan)


class Replanning(Shifting):
    """Runs CP-SAT from the shifted plan when a station breaks or returns, or the cost moves."""

    def __init__(self, line: Line, plan: Plan, time_limit: float, seed: int) -> None:
        super().__init__(line, plan)
        self._time_limit, self._seed = time_limit, seed
        self._expected = _outlook(Problem.of(line), plan)

    def _present_plan(self, problem: Problem) -> Plan | None:
        plan = super()._present_plan(problem)
        if plan and _outlook(problem, plan) == self._expected:
            return plan
        if stranded_tasks(problem) or (better := self._search(problem, plan)) is None:
            return plan
        self.plan, plan = better, shifted_plan(problem, better)
        self._expected = _outlook(problem, plan or better)
        return plan

    def _search(self, problem: Problem, start: Plan | None) -> Plan | None:
        if start and not lateness_of(problem, start).late_tasks:
            found = solve_exact(problem, time_limit=self._time_limit, seed=self._seed, hint=start)
            return plan_of(problem, found)
        return least_late(
            problem, Search(perf_counter() + self._time_limit, self._seed), start
        ).plan


def _outlook(problem: Problem, plan: Plan) -> tuple[object, ...]:
    late, _, cost = lateness_of(problem, plan)
    down = np.flatnonzero(problem.available > problem.now).tolist()
    return late, problem.to_cost(cost), down
