"""The dispatching rules on order books, as passes of the dispatcher."""

from collections.abc import Iterator
from time import perf_counter

import numpy as np

from albp_rllib.engine.plant.book import book_of
from albp_rllib.engine.plant.dispatcher import Dispatcher, by_rule
from albp_rllib.engine.plant.offering import KNOBS, terms_of
from albp_rllib.engine.plant.priorities import Rule
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers import rule_keys as keys
from albp_rllib.solvers.allowed_changes import with_allowed_changes
from albp_rllib.solvers.first_plans import cheapest_on_time

ATC_KNOBS = ("log_slack_price", "log_setup_price", "log_idle_price", "lead_in_chains", "work_worth")
ATC_SETTINGS = (
    (0, 0, 0.5, -0.3, 0.3),
    (-0.5, 0, -0.5, -0.3, 0),
    (0, 0.5, 0.5, -0.3, -0.7),
    (-0.5, 0.5, 0.5, -0.3, 0),
    (0.5, 1, 0.5, -0.3, 0),
    (-0.5, 0, 0, -0.3, -0.7),
    (0.5, 0, 1.5, 0, 0),
    (0, 0, -0.5, -0.3, 0),
    (-0.5, 0.5, 0, -0.3, 0.3),
    (0.5, 0.5, 1.5, -0.3, -0.7),
    (1, -0.5, 1.5, -0.3, -0.7),
    (-1, -0.5, -0.5, 0.7, 0.3),
)
"""The settings of the apparent tardiness cost rule, which makes one pass with each row.

They were chosen greedily on generated plants, each for what it added to the others.
"""
NON_DELAY_PRICE = 1000.0
"""Ranks are scaled to a range of 1, so at this price a station takes what it can start first."""
_KEYS = {
    "longest_tail": keys.longest_tail,
    "most_work_remaining": keys.most_work_remaining,
    "earliest_deadline": keys.earliest_deadline,
    "least_slack": keys.due_start,
    "earliest_due_date": keys.due_date,
}


def by_book_rule(problem: Problem, name: str, stop: float) -> Plan | None:
    """The cheapest of the rule's passes by `stop` that holds every deadline."""
    best: Plan | None = None
    for rule in _passes(problem, name):
        plan = with_allowed_changes(problem, Dispatcher(problem).play(by_rule(problem, rule)))
        best = cheapest_on_time(problem, (best, plan))
        if perf_counter() > stop:
            break
    return best


def _passes(problem: Problem, name: str) -> Iterator[Rule]:
    no_slack = np.zeros(len(problem.done))
    if name in _KEYS:
        rank = keys.ranked(problem, _KEYS[name](problem))
        yield Rule(-rank / len(rank), no_slack, 0.0, 0.0, NON_DELAY_PRICE, NON_DELAY_PRICE / 2)
    elif name == "earliest_finish":
        yield Rule(-problem.shortest * book_of(problem).per_tick, no_slack, 0.0, 1.0, 1.0, 1.0)
    else:
        for settings in ATC_SETTINGS:
            named = dict(zip(ATC_KNOBS, settings, strict=True))
            yield terms_of(problem).rule(np.array([named.get(knob, 0.0) for knob in KNOBS]))
