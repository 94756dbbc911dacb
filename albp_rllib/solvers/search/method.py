"""The `search` method: the best of the policy and the rules, improved by local search."""

from functools import partial
from math import inf
from time import perf_counter

import numpy as np

from albp_rllib.model.problem import Problem
from albp_rllib.model.schedule import Schedule
from albp_rllib.model.timing.plans import Plan
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.result import INTERRUPTED, checked_schedule, no_schedule
from albp_rllib.solvers.rollout import best_plan
from albp_rllib.solvers.search import driver
from albp_rllib.solvers.search.progress import NO_HOOKS, Hooks, hooked
from albp_rllib.solvers.search.race import Race

FIXED_WORK = 2_000_000
WORK_A_PAIR = 3000
"""A tiny line gets only this much for each pair of its tasks."""


def solve_by_search(
    problem: Problem,
    policy: Policy | None,
    *,
    samples: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    hooks: Hooks = NO_HOOKS,
) -> Schedule:
    """Without a time limit, one worker does a fixed amount of work, so the result repeats."""
    if time_limit is None:
        # Placing a task takes longer for each tool that it holds.
        tools = np.count_nonzero(problem.need[:, problem.reusable]) / len(problem.done)
        work = min(FIXED_WORK / max(1, tools), WORK_A_PAIR * len(problem.done) ** 2)
        race, workers = Race(problem, work=work), 1
    else:
        race = Race(problem, perf_counter() + time_limit)
    with hooked(race, "search", hooks):
        driver.run(race, starter(problem, policy, samples, seed), seed, workers)
    note = "the search found no plan that holds the deadlines; give it time, or try the hybrid"
    return result_of(race, "search", note)


def starter(
    problem: Problem, policy: Policy | None, samples: int | None, seed: int
) -> driver.Starter | None:
    return partial(_policy_plan, problem, policy, samples or 1, seed) if policy else None


def _policy_plan(
    problem: Problem, policy: Policy, samples: int, seed: int, stop: float
) -> Plan | None:
    return best_plan(problem, policy, samples, None if stop == inf else stop - perf_counter(), seed)


def result_of(race: Race, method: str, otherwise: str) -> Schedule:
    seconds = perf_counter() - race.began
    if race.on_time is None:
        return no_schedule(race.problem, method, seconds, "not_found", otherwise, (), race.bound)
    schedule = checked_schedule(race.problem, race.on_time, method, seconds, race.bound)
    return schedule.with_note(INTERRUPTED) if race.interrupted or race.stop_asked() else schedule
