"""Scheduling with a plant policy alone: one pass, or the best of several steered ones."""

from time import perf_counter

import numpy as np

from albp_rllib.engine.plant.book import book_of
from albp_rllib.engine.plant.dispatcher import Dispatcher
from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.timing.plans import Plan, plan_cost
from albp_rllib.policies.plant import PlantPolicy
from albp_rllib.solvers.allowed_changes import with_allowed_changes
from albp_rllib.solvers.first_plans import cheapest_on_time, is_on_time
from albp_rllib.solvers.steering import SharedCourse, Steering

REPAIRS, FIRST_REPAIR_BIAS = 6, 2.0


def greedy_plan(problem: Problem, policy: PlantPolicy) -> Plan | None:
    """One pass. If it misses deadlines, it is repeated with a bias towards the late tasks."""
    dispatcher, bidder = Dispatcher(problem), policy.bidder(problem)
    for repair in range(1 + REPAIRS):
        plan = with_allowed_changes(problem, dispatcher.play(bidder))
        if plan is None or is_on_time(problem, plan):
            return plan
        is_pressing = problem.with_ancestors(plan.end > problem.deadline)
        bidder.biases[is_pressing[book_of(problem).modes["task"]]] += FIRST_REPAIR_BIAS * 2**repair
    return None


def best_plan(
    problem: Problem, policy: PlantPolicy, samples: int, stop_at: float, seed: int, patience: int
) -> Plan | None:
    """The best of `samples` passes, or of fewer once `patience` in a row have gained nothing."""
    best, began = greedy_plan(problem, policy), perf_counter()
    if samples == 1 or began > stop_at:
        return best
    steering = Steering(SharedCourse(problem, policy), np.random.default_rng(seed))
    gained_at = 0
    for sample in range(samples):
        is_optimal = best is not None and plan_cost(problem, best) == lower_bound(problem)
        if is_optimal or perf_counter() > stop_at or sample - gained_at > patience:
            break
        swept = max(sample / samples, (perf_counter() - began) / (stop_at - began))
        if improved := steering.move(swept if best and patience == NEVER else None):
            best, gained_at = cheapest_on_time(problem, (best, improved)), sample
    return best
