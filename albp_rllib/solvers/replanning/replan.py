"""Replanning on a running line: a trigger decides when, and a planner how."""

from collections.abc import Callable
from time import perf_counter
from typing import Protocol

from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.first_plans import shifted_plan

Planner = Callable[[Problem, Plan | None], Plan | None]
"""A function from the remaining work, and the plan in force at its present times, to a new plan.

None leaves the plan in force as it is.
"""


class Trigger(Protocol):
    def is_due(self, problem: Problem, in_force: Plan | None) -> bool:
        """Whether to ask the planner now."""

    def note(self, problem: Problem, plan: Plan) -> None:
        """Record that the plan has come into force."""


class Replanner:
    """The holder of the plan in force. Between replans, that keeps its sequences at new times."""

    def __init__(self, planner: Planner, trigger: Trigger, plan: Plan | None = None) -> None:
        self._planner, self._trigger, self.plan = planner, trigger, plan
        self.seconds: list[float] = []
        """The duration of each call of the planner."""

    def replan(self, problem: Problem) -> Plan | None:
        """The plan for the work that is left. None if the line cannot go on for now."""
        in_force = self.plan and shifted_plan(problem, self.plan)
        if not self._trigger.is_due(problem, in_force):
            return in_force
        began = perf_counter()
        fresh = self._planner(problem, in_force)
        self.seconds.append(perf_counter() - began)
        if fresh is None:
            return in_force
        self.plan = fresh
        self._trigger.note(problem, fresh)
        return fresh
