"""Ways to run a disturbed line. Each sees the line and the present state, and nothing else."""

from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import NamedTuple

import numpy as np

from albp_rllib.evaluation.shift import Controller
from albp_rllib.model.bounds import impossible_tasks
from albp_rllib.model.expansion import expand
from albp_rllib.model.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedule import Schedule
from albp_rllib.model.state import State
from albp_rllib.model.timing.plans import Plan
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.exact import solve_exact
from albp_rllib.solvers.exact.late import lateness_of, least_late
from albp_rllib.solvers.exact.search import CpSat
from albp_rllib.solvers.first_plans import plan_of, shifted_plan
from albp_rllib.solvers.infeasible import stranded_tasks
from albp_rllib.solvers.replanning.reacting import persistent, react, to_begin_now
from albp_rllib.solvers.rollout import best_plan
from albp_rllib.solvers.rules import best_by_rule, solve_by_rule

COST_DRIFT = 0.1
"""Nearly every event moves a plant's expected cost, so a replan waits for this share of it."""


def reacting(
    line: Line,
    solver: Callable[[Problem], Schedule],
    quick: Callable[[Problem], Plan | None] = lambda _: None,
) -> Controller:
    """Plans afresh at every event and starts what is due, as `/v1/dispatch` does.

    `quick` gives the solver's plan where the deadlines hold. It saves writing and checking a
    schedule at every event, since the shift checks all that happened in the end.
    """
    expanded = expand(line)

    def control(state: State) -> list[tuple[str, str]]:
        problem = Problem.of(line, state, expanded=expanded)
        plan = None if impossible_tasks(problem) else quick(problem)
        return to_begin_now(problem, plan or plan_of(problem, react(problem, solver)))

    return control


def by_policy(line: Line, policy: Policy, samples: int = 1, seed: int = 0) -> Controller:
    solver = persistent(policy, samples, seed)
    return reacting(line, solver, lambda problem: best_plan(problem, policy, samples, None, seed))


def by_rule(line: Line, rule: str | None = None) -> Controller:
    solver = partial(solve_by_rule, rule=rule)
    return reacting(line, solver, lambda problem: best_by_rule(problem, rule)[1])


class Shifting:
    """Keeps a plan's stations and its order on each, and moves only the times."""

    def __init__(self, line: Line, plan: Plan) -> None:
        self.line, self.plan, self._expanded = line, plan, expand(line)

    def __call__(self, state: State) -> list[tuple[str, str]]:
        problem = Problem.of(self.line, state, expanded=self._expanded)
        plan = self._present_plan(problem)
        return to_begin_now(problem, plan) if plan else []

    def _present_plan(self, problem: Problem) -> Plan | None:
        return shifted_plan(problem, self.plan)


class _Forecast(NamedTuple):
    late: int
    cost: float
    down: list[int]


class Replanning(Shifting):
    """Runs CP-SAT from the shifted plan when a station breaks or returns, or the cost moves."""

    def __init__(self, line: Line, plan: Plan, time_limit: float, seed: int) -> None:
        super().__init__(line, plan)
        self._time_limit, self._seed = time_limit, seed
        self._expected = _forecast(Problem.of(line), plan)

    def _present_plan(self, problem: Problem) -> Plan | None:
        plan = super()._present_plan(problem)
        if plan and self._is_as_expected(_forecast(problem, plan)):
            return plan
        if stranded_tasks(problem) or (better := self._search(problem, plan)) is None:
            return plan
        self.plan, plan = better, shifted_plan(problem, better)
        self._expected = _forecast(problem, plan or better)
        return plan

    def _is_as_expected(self, forecast: _Forecast) -> bool:
        expected, drift = self._expected, COST_DRIFT * self._expanded.has_cost
        is_near = abs(forecast.cost - expected.cost) <= drift * expected.cost
        return is_near and (forecast.late, forecast.down) == (expected.late, expected.down)

    def _search(self, problem: Problem, start: Plan | None) -> Plan | None:
        if start and not lateness_of(problem, start).late_tasks:
            found = solve_exact(problem, time_limit=self._time_limit, seed=self._seed, hint=start)
            return plan_of(problem, found)
        return least_late(problem, CpSat(perf_counter() + self._time_limit, self._seed), start).plan


def _forecast(problem: Problem, plan: Plan) -> _Forecast:
    late, _, cost = lateness_of(problem, plan)
    down = np.flatnonzero(problem.available > problem.now).tolist()
    return _Forecast(late, problem.to_cost(cost), down)
