"""When a running line is planned again."""

from math import inf
from typing import NamedTuple

import numpy as np

from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.plans import Plan, plan_cost
from albp_rllib.solvers.infeasible import stranded_tasks

COST_DRIFT = 0.1
"""The relative drift of the expected cost that triggers a replan. Nearly every event moves it."""


class Never:
    def is_due(self, problem: Problem, in_force: Plan | None) -> bool:
        return False

    def note(self, problem: Problem, plan: Plan) -> None:
        pass


class OnBreakdown:
    """A trigger at the start, when a station breaks or returns, and once `period` has passed."""

    def __init__(self, period: float = inf) -> None:
        self._period, self._next_at, self._down = period, 0.0, list[int]()
        self._has_news = False

    def watch(self, now: float, down: list[int]) -> bool:
        """Note an event on the floor. Return whether a problem is worth building for `is_due`."""
        if down != self._down or now >= self._next_at:
            self._down, self._next_at, self._has_news = down, now + self._period, True
        return self._has_news

    def is_due(self, problem: Problem, in_force: Plan | None) -> bool:
        has_news, self._has_news = self._has_news, False
        return has_news and not stranded_tasks(problem)

    def note(self, problem: Problem, plan: Plan) -> None:
        pass


class _Forecast(NamedTuple):
    late: int
    cost: float
    down: list[int]

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> "_Forecast":
        late, cost = int((plan.end > problem.deadline).sum()), plan_cost(problem, plan)
        down = np.flatnonzero(problem.available > problem.now).tolist()
        return cls(late, problem.to_cost(cost), down)


class OnDrift:
    """A trigger when a station breaks or returns, or the expected cost or late count changes."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.note(problem, plan)

    def is_due(self, problem: Problem, in_force: Plan | None) -> bool:
        if in_force:
            now, expected = _Forecast.of(problem, in_force), self._expected
            drift = COST_DRIFT * problem.expanded.has_cost * expected.cost
            is_near = abs(now.cost - expected.cost) <= drift
            if is_near and (now.late, now.down) == (expected.late, expected.down):
                return False
        return not stranded_tasks(problem)

    def note(self, problem: Problem, plan: Plan) -> None:
        self._expected = _Forecast.of(problem, plan)
