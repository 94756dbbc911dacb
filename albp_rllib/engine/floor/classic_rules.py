"""The dispatching rules of the literature on dynamic job shops, each with settings to tune.

All are non-delay rules: of the tasks for which a station can begin soonest, with any set-up, it
takes the one of the highest priority. They look at the whole queue.
"""

from math import exp, log
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.plant.book import modes_of
from albp_rllib.engine.plant.priorities import Rule
from albp_rllib.engine.plant.state import State, Tables
from albp_rllib.model.kernels.jit import inline

FIFO, SPT, EDD, WSPT, ATCS, COVERT, WEIGHTED_CR, PT_WINQ_NPT, PLANNED = range(9)
NO_RULE = -1


class ClassicRule(NamedTuple):
    """A rule and its settings. Times are in mean task durations.

    A task's size is its duration plus the terms of `setup_factor` and `slowness_factor`.
    """

    kind: int = NO_RULE
    setup_factor: float = 1.0
    """The weight of the set-up in the size. ATCS subtracts that term from its log index instead."""
    slowness_factor: float = 0.0
    """The weight of the extra time that the task takes here, compared with its fastest station."""
    order_share: float = 0.0
    """The weight of the order's remaining work in a geometric mean with the size."""
    lead_factor: float = 0.0
    """The queueing time that is expected for each unit of work that follows the task."""
    look_ahead: float = 1.0
    """The k of ATCS and COVERT; in 2PT+WINQ+NPT, the factor on the next queue."""
    next_factor: float = 1.0
    """In 2PT+WINQ+NPT, the factor on the next task's duration."""


CLASSIC_RULES = {
    "fifo": ClassicRule(FIFO),
    "spt": ClassicRule(SPT),
    "edd": ClassicRule(EDD),
    "wspt": ClassicRule(WSPT),
    "atcs": ClassicRule(ATCS, lead_factor=1.0, look_ahead=3.0),
    "covert": ClassicRule(COVERT, lead_factor=2.0, look_ahead=2.0),
    "wcr+spt": ClassicRule(WEIGHTED_CR),
    "2pt+winq+npt": ClassicRule(PT_WINQ_NPT),
}
_SIZE = ("setup_factor", "slowness_factor", "order_share")
SETTINGS = {
    WSPT: _SIZE,
    ATCS: (*_SIZE, "lead_factor", "look_ahead"),
    COVERT: (*_SIZE, "lead_factor", "look_ahead"),
    WEIGHTED_CR: (*_SIZE, "lead_factor", "look_ahead"),
    PT_WINQ_NPT: (*_SIZE[:2], "look_ahead", "next_factor"),
}
"""The settings that each kind of rule reads."""


@inline
def priority_by(
    tables: Tables, state: State, rule: ClassicRule, planned: Rule, mode: int, setup: int
) -> float:
    book, now = tables.book, state.clock[0].open_now
    facts = book.modes[mode]
    task, setup_length = book.tasks[facts.task], setup * book.per_tick
    if rule.kind == PLANNED:
        return -planned.latest_start[facts.task]
    if rule.kind == FIFO:
        return -state.modes[mode].ready
    if rule.kind == EDD:
        return -book.orders[task.order].due
    size = facts.length + rule.slowness_factor * facts.extra_length
    size += rule.setup_factor * setup_length * (rule.kind != ATCS)
    if rule.kind == SPT:
        return -size
    if rule.kind == PT_WINQ_NPT:
        queue, length = _next_queue_and_length(tables, state, facts.task)
        return -(2 * size + rule.look_ahead * queue + rule.next_factor * length)
    work_left = max(state.orders[task.order].work_left, facts.length)
    worth = book.orders[task.order].log_weight
    worth -= (1 - rule.order_share) * log(size) + rule.order_share * log(work_left)
    chain = facts.length + task.tail
    slack = task.due_end - now - facts.length - state.tasks[task.like_lots].lots_waiting * task.work
    if rule.kind == ATCS:
        slack = max(slack - rule.lead_factor * task.tail, 0.0)
        return worth - slack / rule.look_ahead - rule.setup_factor * setup_length
    if rule.kind == COVERT:
        urgency = 1 - max(slack, 0.0) / (rule.look_ahead * max(rule.lead_factor, 1e-3) * chain)
        return exp(worth) * max(urgency, 1e-9)
    if rule.kind == WEIGHTED_CR:
        ratio = (slack + chain) / ((1 + rule.lead_factor) * chain)
        return worth - rule.look_ahead * log(max(ratio, 1.0))
    return worth


@inline
def _next_queue_and_length(tables: Tables, state: State, task: int) -> tuple[float, float]:
    """The work in the next queue (WINQ) and the next processing time (NPT).

    The queue is that of the successor's least busy station, and includes the work under way there.
    """
    book, facts, now = tables.book, tables.book.tasks[task], state.clock[0].open_now
    if facts.end_successor == facts.first_successor:
        return 0.0, 0.0
    later, least = book.successors[facts.first_successor], np.inf
    for mode in modes_of(book, later):
        there = state.stations[mode.station]
        least = min(least, there.queued_work + max(there.open_turn - now, 0.0))
    return least if least < np.inf else 0.0, book.tasks[later].work
