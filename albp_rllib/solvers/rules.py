"""Dispatching rules."""

from collections.abc import Callable
from math import inf
from time import perf_counter

import numpy as np

from albp_rllib.engine.dispatching import dispatch
from albp_rllib.engine.outlook import downstream
from albp_rllib.engine.simulator import Simulator
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.schedule import Schedule
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.windows import windows
from albp_rllib.solvers.result import checked_schedule, no_schedule


def _earliest_finish(problem: Problem) -> Simulator:
    return dispatch(problem, problem.shortest, quickest_first=True)


def _most_work_remaining(problem: Problem) -> Simulator:
    return dispatch(problem, -(problem.shortest + downstream(problem, problem.shortest)))


def _longest_tail(problem: Problem) -> Simulator:
    return dispatch(problem, -(problem.shortest + windows(problem).tail))


def _earliest_deadline(problem: Problem) -> Simulator:
    limits = windows(problem)
    order = np.lexsort((-(problem.shortest + limits.tail), limits.latest_end))
    return dispatch(problem, np.argsort(order))


def _earliest_due_date(problem: Problem) -> Simulator:
    limits = windows(problem)
    order = np.lexsort((-(problem.shortest + limits.tail), limits.due_end + limits.tail))
    return dispatch(problem, np.argsort(order))


RULES: dict[str, Callable[[Problem], Simulator]] = {
    "longest_tail": _longest_tail,
    "most_work_remaining": _most_work_remaining,
    "earliest_finish": _earliest_finish,
    "earliest_deadline": _earliest_deadline,
    "earliest_due_date": _earliest_due_date,
}


def best_by_rule(
    problem: Problem, rule: str | None = None, stop: float = inf
) -> tuple[str, Plan | None]:
    passes = {name: RULES[name](problem) for name in ([rule] if rule else RULES)}
    name, best = min(passes.items(), key=lambda item: item[1].costs().total[0])
    return name, best.plan(0) if best.costs().total[0] < NEVER else None


def solve_by_rule(problem: Problem, rule: str | None = None) -> Schedule:
    """One pass of the named rule, or the best of a pass of each."""
    began = perf_counter()
    name, plan = best_by_rule(problem, rule)
    seconds = perf_counter() - began
    if plan is None:
        note = "the rule ran into a dead end; the exact method searches further"
        return no_schedule(problem, "rule", seconds, "not_found", note)
    schedule = checked_schedule(problem, plan, "rule", seconds)
    return schedule if rule else schedule.with_note(f"the best rule here is {name}")
