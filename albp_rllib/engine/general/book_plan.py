"""The order book's plan that the policy sees: the rough cut on which a rule costs least."""

from math import inf
from time import perf_counter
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
LONG_BOOK, LONG_BOOK_LOAD = 1500, 0.8
"""Above this many tasks only one load factor is tried. It does as well as the best of three, which
are slow to try there."""
SETUP_SCALE = 0.05
"""The rule weighs a set-up of this length like a start that is planned one tick later."""


class BookPlan(NamedTuple):
    cut: RoughCut
    hours: np.ndarray  # [tasks] HOURS
    start: np.ndarray  # [tasks]: the cut's, brought forward by the slack that short hours take


def plan_book(problem: Problem, encoder: int, stop_at: float = inf) -> BookPlan:
    """Plan a problem that has due dates. No further load factor is tried after `stop_at`."""
    is_long = encoder > 2 and len(problem.order) > LONG_BOOK
    cuts = rough_cuts(problem, [LONG_BOOK_LOAD] if is_long else LOADS)
    first = next(cuts)
    if encoder < 3:
        return BookPlan(first, usual_hours(first), first.start)
    hours = short_hours(problem, first)
    best = BookPlan(first, hours, first.start - hours["lost_slack"])
    simulator, least = None, inf
    while perf_counter() < stop_at and (cut := next(cuts, None)):
        if simulator is None:
            least = _cost(simulator := Simulator(problem), best)
        plan = BookPlan(cut, hours, cut.start - hours["lost_slack"])
        if (cost := _cost(simulator, plan)) < least:
            best, least = plan, cost
    return best


def _cost(simulator: Simulator, plan: BookPlan) -> int:
    urgency = Urgency(-plan.start, np.zeros(len(plan.start)), inf, SETUP_SCALE)
    dispatch_by_urgency(simulator, urgency)
    return int(simulator.costs().total[0])
