"""Compiled passes over one book, and the fitness of each for training."""

from math import log
from threading import Lock
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.plant.bidding import Bidder
from albp_rllib.engine.plant.dispatcher import Dispatcher, by_network
from albp_rllib.engine.plant.network import Names, Tensors
from albp_rllib.envs.rewards import EpisodeCosts, Reward, in_users_units, paid, pass_result
from albp_rllib.model.bounds import makespan_bound
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.plans import Plan, costs_of

FREE_PLAN_MARGIN = 0.003
"""A plan may cost nothing, which has no logarithm. So every order counts as late by this share of
the makespan, unless the makespan has a price."""
MISSED_DEADLINE_FACTOR, DEAD_END_WORTH = 2, -100.0

_ONE_REWARD_AT_A_TIME = Lock()


class Played(NamedTuple):
    worth: float
    """The user's reward, or else minus the logarithm of the cost."""
    costs: EpisodeCosts


class Passes:
    def __init__(self, problem: Problem, names: Names, reward: Reward | None = None) -> None:
        self.problem, self.rows, self._reward = problem, names.rows(problem), reward
        self._dispatcher = Dispatcher(problem)

    def bidder(self, tensors: Tensors) -> Bidder:
        return by_network(self.problem, tensors, self.rows)

    def play(self, bidder: Bidder) -> Played:
        plan = self._dispatcher.play(bidder)
        if self._reward is None and plan is not None:
            return judged(self.problem, plan)
        result = pass_result(self.problem, self._dispatcher.plan)
        if self._reward is None:
            return Played(DEAD_END_WORTH + result.share_done, EpisodeCosts())
        with _ONE_REWARD_AT_A_TIME:
            reward = paid(self._reward, result)
        return Played(reward, EpisodeCosts(result.makespan, result.cost, result.tardiness))


def judged(problem: Problem, plan: Plan) -> Played:
    """The fitness and costs of a complete plan.

    Fitness also falls with the time past deadlines, so that infeasible plans can be ranked.
    """
    goal, costs = problem.goal, costs_of(problem, plan.end[None], plan.setup[None])
    price = sum(problem.urgency) + goal.setup_weight + goal.makespan_weight
    cost = 1.0 + int(costs.total[0]) - goal.makespan_weight * problem.now
    if not goal.makespan_weight:
        cost += FREE_PLAN_MARGIN * price * (makespan_bound(problem) - problem.now)
    if overrun := np.maximum(plan.end - problem.deadline, 0).sum(dtype=float):
        return Played(-log(MISSED_DEADLINE_FACTOR * (cost + price * overrun)), EpisodeCosts())
    return Played(-log(cost), in_users_units(problem, costs)[0])
