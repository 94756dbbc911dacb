"""The plan of an order book that the policy sees: the rough cut that a rule follows best."""

from math import inf
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.dispatching import dispatch_by_urgency
from albp_rllib.engine.general.rough_cut import RoughCut, rough_cuts
from albp_rllib.engine.general.short_hours import short_hours, usual_hours
from albp_rllib.engine.simulator import Simulator
from albp_rllib.engine.urgency import Urgency
from albp_rllib.model.problem import Problem

LOADS = (1.1, 0.9, 0.6)
"""Factors on the work of every order. Stations idle for want of parts, but they also share work and
set-ups better than a rough cut expects. One that overrates a long book gives up orders needlessly.
"""
SETUP_SCALE = 0.05
"""To the rule, a set-up of this length weighs as much as a start that is planned one tick later."""


class BookPlan(NamedTuple):
    cut: RoughCut
    hours: np.ndarray  # [tasks] HOURS
    start: np.ndarray  # [tasks]: the cut's, brought forward by the slack that short hours take


def plan_book(problem: Problem, encoder: int) -> BookPlan:
    """For a problem with due dates. Encoder 2 has one load, and knows nothing of short hours."""
    if encoder < 3:
        (cut,) = rough_cuts(problem, LOADS[:1])
        return BookPlan(cut, usual_hours(cut), cut.start)
    cuts = rough_cuts(problem, LOADS)
    hours = short_hours(problem, cuts[0])
    plans = [BookPlan(cut, hours, cut.start - hours["lost_slack"]) for cut in cuts]
    if len(plans) == 1:
        return plans[0]
    simulator, no_slack = Simulator(problem), np.zeros(len(hours))

    def cost(plan: BookPlan) -> int:
        dispatch_by_urgency(simulator, Urgency(-plan.start, no_slack, inf, SETUP_SCALE))
        return int(simulator.costs().total[0])

    return min(plans, key=cost)
