"""Dispatching rules. They run on the event engine where it suits a line without due dates, and
else on the dispatcher."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from math import inf
from time import perf_counter

import numpy as np

from albp_rllib.engine.dispatching import dispatch, dispatch_by_urgency
from albp_rllib.engine.simulator import Simulator
from albp_rllib.engine.support import suits_event_engine
from albp_rllib.engine.urgency import Urgency
from albp_rllib.model.problem import NEVER, Integers, Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.timing.plans import Plan, plan_cost
from albp_rllib.model.timing.windows import windows
from albp_rllib.solvers import rule_keys as keys
from albp_rllib.solvers.book_rules import by_book_rule
from albp_rllib.solvers.result import checked_schedule, no_schedule

SLACK_SCALES = (0.5, 2, 0.2)
"""The look-ahead parameters of apparent tardiness cost, in multiples of an order's mean work."""
SETUP_SCALES = (1, 0.3, 3)
"""Its set-up parameters, in multiples of the mean set-up time."""
LEAD_TIME_FACTOR = 2
"""With its queues, the rest of an order is expected to take this many times its longest chain."""


def _earliest_finish(problem: Problem) -> Simulator:
    return dispatch(problem, problem.shortest, quickest_first=True)


def _by(key: Callable[[Problem], Integers], problem: Problem) -> Simulator:
    return dispatch(problem, key(problem))


def _strictly_by(key: Callable[[Problem], Integers], problem: Problem) -> Simulator:
    """Dispatch strictly by the key: a station waits for its first task's set-up, however long."""
    rank = keys.ranked(problem, key(problem))
    simulator = Simulator(problem, 1, rank)
    dispatch_by_urgency(simulator, Urgency(-rank.astype(float), np.zeros(len(rank)), inf, inf))
    return simulator


def _tardiness_passes(problem: Problem) -> Iterator[Simulator]:
    """Yield the same simulator after a pass with each pair of scales."""
    goal, chain, start = problem.goal, keys.chain(problem), keys.due_start(problem)
    typical, dated = max(1.0, float(problem.shortest.mean())), start < NEVER
    tables = problem.setups.tables.values()
    setup = max(1.0, float(np.mean([table.time[:-1].mean() for table in tables] or [0])))
    worth, latest, order_work = chain / typical, np.zeros(len(chain)), typical
    if goal.has_due_dates:
        # The last entry stands for tasks of no order, which count only if a deadline presses.
        work = np.bincount(goal.order % (len(goal.due) + 1), problem.shortest, len(goal.due) + 1)
        order_work = max(1.0, float(work[:-1].mean()))
        weight = np.array([*problem.urgency, 0], dtype=float)[goal.order]
        is_pressed = (windows(problem).latest_end < NEVER) | (dated & (weight == 0))
        weight[is_pressed] = max(problem.urgency)
        job_work = np.where(goal.order < 0, chain, work[goal.order]).clip(min=1)
        worth = np.log(weight.clip(min=1e-9) / job_work) + 1e-4 * worth
        latest = np.where(
            dated, start - (LEAD_TIME_FACTOR - 1.0) * chain, start[dated].max(initial=0)
        )
    simulator = Simulator(problem, 1, None if goal.has_due_dates else -chain)
    slack_scales = SLACK_SCALES if goal.has_due_dates else (inf,)
    for slack_scale, setup_scale in product(slack_scales, SETUP_SCALES if tables else (inf,)):
        urgency = Urgency(worth, latest, slack_scale * order_work, float(setup_scale * setup))
        dispatch_by_urgency(simulator, urgency)
        yield simulator


def _apparent_tardiness_cost(problem: Problem, stop: float = inf) -> Simulator:
    best, least = None, inf
    for simulator in _tardiness_passes(problem):
        if (cost := int(simulator.costs().total[0])) < least:
            best, least = simulator.snapshot(np.arange(1)), cost
        if perf_counter() > stop:
            break
    assert best is not None
    simulator.restore(np.arange(1), best)
    return simulator


_FOR_THE_MAKESPAN: dict[str, Callable[[Problem], Simulator]] = {
    "longest_tail": partial(_by, keys.longest_tail),
    "most_work_remaining": partial(_by, keys.most_work_remaining),
    "earliest_finish": _earliest_finish,
    "earliest_deadline": partial(_by, keys.earliest_deadline),
}
_FOR_DUE_DATES: dict[str, Callable[[Problem], Simulator]] = {
    "apparent_tardiness_cost": _apparent_tardiness_cost,
    "least_slack": partial(_strictly_by, keys.due_start),
    "earliest_due_date": partial(_strictly_by, keys.due_date),
}
RULES = _FOR_THE_MAKESPAN | _FOR_DUE_DATES


def best_by_rule(
    problem: Problem, rule: str | None = None, stop: float = inf, *, every: bool = False
) -> tuple[str, Plan | None]:
    """The named rule's plan, or the best of all rules that are tried by `stop`."""
    names = [name for name in RULES if name not in _FOR_DUE_DATES]
    # Without due dates and set-ups, those rules add little to the others.
    if problem.goal.has_due_dates or problem.setups.tables:
        names = [*_FOR_DUE_DATES, *names]
    elif every:
        names = list(RULES)
    best: tuple[str, Plan | None] = (rule or names[0], None)
    least = NEVER
    for name in [rule] if rule else names:
        plan = _plan_by(problem, name, stop)
        if plan and (cost := plan_cost(problem, plan)) < least:
            best, least = (name, plan), cost
        if perf_counter() > stop:
            break
    return best


def _plan_by(problem: Problem, name: str, stop: float) -> Plan | None:
    """The plan of one rule, from the dispatcher or the event engine.

    The event engine's masks look ahead to deadlines, so it takes over where one is missed.
    """
    if not suits_event_engine(problem.expanded):
        return by_book_rule(problem, name, stop)
    if problem.goal.has_due_dates and (plan := by_book_rule(problem, name, stop)):
        return plan
    timed = RULES[name] is _apparent_tardiness_cost
    simulator = _apparent_tardiness_cost(problem, stop) if timed else RULES[name](problem)
    return simulator.plan(0) if simulator.costs().total[0] < NEVER else None


def solve_by_rule(
    problem: Problem, rule: str | None = None, time_limit: float | None = None
) -> Schedule:
    """One pass of the named rule, or the best of a pass of each."""
    began = perf_counter()
    name, plan = best_by_rule(problem, rule, began + (inf if time_limit is None else time_limit))
    seconds = perf_counter() - began
    if plan is None:
        note = "the rule ran into a dead end; the exact method searches further"
        return no_schedule(problem, "rule", seconds, "not_found", note)
    schedule = checked_schedule(problem, plan, "rule", seconds)
    return schedule if rule else schedule.with_note(f"the best rule here is {name}")
