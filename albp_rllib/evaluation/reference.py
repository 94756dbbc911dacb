"""The best rule's cost, as a fixed reference that makes costs on different lines comparable."""

from typing import NamedTuple

from albp_rllib.model.bounds import lower_bound, makespan_bound
from albp_rllib.model.problem import Problem, per_problem
from albp_rllib.model.timing.plans import Plan, plan_cost
from albp_rllib.solvers.first_plans import first_plan
from albp_rllib.solvers.rules import best_by_rule

DEAD_END_FACTOR, DEAD_END_FACTOR_WITH_COST = 2, 10
"""A pass without a schedule counts as this many times the reference. Poor plans differ far more
in tardiness than in makespan."""


class Reference(NamedTuple):
    """The reference for one problem, with costs in the user's unit."""

    plan: Plan | None
    """The best rule's plan, or None if every rule meets a dead end."""
    cost: float
    """The cost of that plan or, without one, of a plan that misses deadlines."""
    margin: float
    """An offset for both sides of a ratio. It is 0 unless a plan may cost nothing."""
    dead_end_cost: float

    def ratio(self, cost: float | None) -> float:
        """The cost relative to the reference. None is a dead end, and no plan counts as worse."""
        counted = self.dead_end_cost if cost is None else min(cost, self.dead_end_cost)
        return (counted + self.margin) / (self.cost + self.margin)


@per_problem
def reference_of(problem: Problem) -> Reference:
    plan, goal = best_by_rule(problem)[1], problem.goal
    stand_in = plan or first_plan(problem)
    cost = problem.to_cost(plan_cost(problem, stand_in) if stand_in else lower_bound(problem))
    margin = 0.0
    if not (goal.makespan_weight and cost):
        # This is what it would cost to have every order late by a hundredth of the makespan.
        ticks = round((sum(problem.urgency) + goal.setup_weight) * makespan_bound(problem))
        margin = problem.to_cost(max(1, ticks)) / 100 or 1e-9
    factor = DEAD_END_FACTOR_WITH_COST if problem.expanded.has_cost else DEAD_END_FACTOR
    return Reference(plan, cost, margin, factor * (cost + margin))
