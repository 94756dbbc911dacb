"""A plan as a list of its tasks, in which those that start together keep their earlier turns."""

import numpy as np

from albp_rllib.model.arrays.ticks import NONE, Integers
from albp_rllib.model.problem import Problem
from albp_rllib.model.stable_problems import compared_with_baseline
from albp_rllib.model.timing.builder import in_order_of
from albp_rllib.model.timing.plans import Plan


def by_turn(problem: Problem, plan: Plan) -> Integers:
    """The tasks by start. On a tie, milestones come first, and then frozen tasks."""
    if problem.baseline is None:
        return in_order_of(problem, plan.start)
    earlier = compared_with_baseline(problem)
    turn = earlier.rank + len(plan.start) * (earlier.frozen_turn == NONE)
    return in_order_of(problem, plan.start, np.where(plan.end > plan.start, turn, NONE))
