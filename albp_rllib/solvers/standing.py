"""How two plans compare: first by what they miss, and then by their cost."""

from collections.abc import Iterable
from typing import NamedTuple

from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.plans import Plan, lock_misses, plan_cost


class Standing(NamedTuple):
    """A plan's rank in a comparison. Lower is better."""

    overrun: int
    """The total time past hard deadlines and pinned starts, and ahead of frozen tasks."""
    cost: int


def standing_of(problem: Problem, plan: Plan) -> Standing:
    overrun = (plan.end - problem.deadline).clip(min=0).sum(dtype=float)
    if problem.stability:
        overrun += lock_misses(problem, plan).sum(dtype=float)
    return Standing(int(overrun), plan_cost(problem, plan))


def best_of(problem: Problem, plans: Iterable[Plan | None]) -> Plan | None:
    """The first of those with the best standing."""
    return min(filter(None, plans), key=lambda plan: standing_of(problem, plan), default=None)
