"""Each method's costs on a verdict's lines, cached in storage for all trials of a sweep."""

import hashlib
from collections.abc import Callable, Iterable
from functools import cached_property
from math import inf
from typing import Literal

from pydantic import BaseModel

from albp_rllib.evaluation.reference import reference_of
from albp_rllib.experiments.cluster.storage import Folder
from albp_rllib.experiments.running.deadline import has_passed
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.plans import Plan, costs_of
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.first_plans import plan_of
from albp_rllib.solvers.result import uninterrupted
from albp_rllib.solvers.rollout import best_plan
from albp_rllib.solvers.search.method import solve_by_search
from albp_rllib.solvers.warm_up import load_kernels, load_walkers


class MethodResults(BaseModel):
    """One method's results, line by line."""

    format: Literal["albp-costs/1"] = "albp-costs/1"
    costs: list[float] = []
    late_orders: list[int] = []
    """The number of late orders on each line that got a schedule."""
    dead_ends: int = 0

    def add(self, problem: Problem, plan: Plan | None) -> None:
        if plan is None:
            self.costs.append(reference_of(problem).dead_end_cost)
            self.dead_ends += 1
            return
        costs = costs_of(problem, plan.end[None], plan.setup[None])
        self.costs.append(problem.to_cost(costs.total[0]))
        self.late_orders.append(int((costs.order_end[0] > problem.goal.due).sum()))


class Baselines:
    def __init__(self, lines: list[Line], folder: Folder | None = None, until: float = inf) -> None:
        """Cache results in `folder`, if given. Work after the time `until` raises TimeoutError."""
        self.lines, self._folder, self._until = lines, folder, until
        self._digest = _digest(line.model_dump_json() for line in lines)

    @cached_property
    def problems(self) -> list[Problem]:
        return [Problem.of(line) for line in self.lines]

    def rule(self) -> MethodResults:
        return self._kept("rule", lambda problem: reference_of(problem).plan)

    def policy(self, policy: Policy) -> MethodResults:
        """The results of one greedy pass on each line."""
        return self._kept(_name(policy), lambda problem: best_plan(problem, policy, 1, None, 0))

    def search(self, seconds: float, lines: int, policy: Policy | None = None) -> MethodResults:
        """The results of the search on one core, on the first `lines` lines."""

        def plan(problem: Problem) -> Plan | None:
            if has_passed(self._until - seconds):
                raise TimeoutError
            load_kernels(with_policy=policy is not None and policy.plant is None)
            load_walkers(problem, policy)
            schedule = uninterrupted(
                solve_by_search(problem, policy, time_limit=seconds, workers=1)
            )
            return plan_of(problem, schedule) if schedule.found else None

        name = f"search-{seconds:g}-{lines}" + (f"-{_name(policy)}" if policy else "")
        return self._kept(name, plan, lines)

    def _kept(
        self, method: str, plan: Callable[[Problem], Plan | None], lines: int | None = None
    ) -> MethodResults:
        name = f"costs-{self._digest}-{method}.json"
        if self._folder and (cached := self._folder.load(name, MethodResults)):
            return cached
        costs = MethodResults()
        for problem in self.problems[:lines]:
            if has_passed(self._until):
                raise TimeoutError
            costs.add(problem, plan(problem))
        if self._folder:
            self._folder.save(name, costs)
        return costs


def _name(policy: Policy) -> str:
    return f"policy-{_digest(policy.manifest.networks.values())}"


def _digest(texts: Iterable[str]) -> str:
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:16]
