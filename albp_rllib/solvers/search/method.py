"""The `search` method: the best of the policy and the rules, improved by local search."""

from collections.abc import Callable
from functools import partial
from math import inf
from time import perf_counter

import numpy as np

from albp_rllib.model.problem import Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.timing.plans import Plan
from albp_rllib.policies.bundle import SHIPPED, Policy
from albp_rllib.solvers.cores import cores
from albp_rllib.solvers.replanning.lock_faults import missed_locks_note
from albp_rllib.solvers.result import INTERRUPTED, checked_schedule, no_schedule
from albp_rllib.solvers.rollout import best_plan
from albp_rllib.solvers.search import driver
from albp_rllib.solvers.search.annealing import AnnealingWalker
from albp_rllib.solvers.search.progress import NO_HOOKS, Hooks, hooked
from albp_rllib.solvers.search.race import Race

FIXED_WORK = 2_000_000
WORK_PER_PAIR = 3000
"""Cap on the work per pair of tasks, which shortens the search on a tiny line."""
LONG_LINE = 5000
"""Beyond this many tasks, the fixed work buys the annealer so few moves that it gains next to
nothing, and each takes longer. So the work shrinks."""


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
    """Run the search. With no time limit, one worker does fixed work, so the result repeats."""
    has_spare_core = False
    if time_limit is None:
        has_spare_core = len(problem.order) > LONG_LINE and (workers or cores()) > 1
        race, workers = Race(problem, work=min(_fixed_work(problem, policy), hooks.most_work)), 1
    else:
        race = Race(problem, perf_counter() + time_limit)
    with hooked(race, "search", hooks):
        run_with(race, policy, samples, seed, workers, has_spare_core=has_spare_core)
    goal = "holds the deadlines" + " with allowed changeovers" * bool(problem.setups.restricted)
    note = f"the search found no plan that {goal}; give it time, or try the hybrid"
    return result_of(race, "search", note)


def _fixed_work(problem: Problem, policy: Policy | None) -> float:
    # Placing a task takes longer for each tool that it holds.
    tools = np.count_nonzero(problem.need[:, problem.reusable]) / len(problem.done)
    work = min(FIXED_WORK / max(1, tools), WORK_PER_PAIR * len(problem.done) ** 2)
    # A start that misses a deadline may need every move.
    if len(problem.order) <= LONG_LINE or problem.has_stated_deadlines:
        return work
    is_steered = driver.decoder_for(problem, policy) is not None
    only_anneals = driver.walker_kinds(problem)[0] is AnnealingWalker and not is_steered
    return work * (LONG_LINE / len(problem.order)) ** 2 if only_anneals else work


def run_with(
    race: Race,
    policy: Policy | None,
    samples: int | None,
    seed: int,
    workers: int | None,
    partner: Callable[[], bool] = lambda: False,
    has_spare_core: bool = False,
) -> None:
    """Run a race in which the policy gives a start or, if it is a plant policy, is steered."""
    problem, starter = race.problem, None
    decoder = driver.decoder_for(problem, policy)
    if policy and starts_from_policy(problem, policy, samples):
        starter = partial(_policy_plan, problem, policy, samples or 1, seed)
    driver.run(race, starter, seed, workers, partner, decoder, has_spare_core)


def starts_from_policy(problem: Problem, policy: Policy, samples: int | None) -> bool:
    """Whether a pass of the policy is among the search's starts.

    On an order book the shipped general policy is slow, and only better at holding deadlines.
    """
    if problem.stability:
        return False
    is_on_a_book = policy.folder == SHIPPED and driver.decoder_for(problem, policy) is not None
    return bool(samples) or problem.has_stated_deadlines or not is_on_a_book


def _policy_plan(
    problem: Problem, policy: Policy, samples: int, seed: int, stop: float
) -> Plan | None:
    return best_plan(problem, policy, samples, None if stop == inf else stop - perf_counter(), seed)


def result_of(race: Race, method: str, otherwise: str) -> Schedule:
    seconds = perf_counter() - race.began
    if race.on_time is None:
        none = no_schedule(race.problem, method, seconds, "not_found", otherwise, (), race.bound)
        locks = missed_locks_note(race.problem, race.best)
        return none.with_note(locks) if locks else none
    schedule = checked_schedule(race.problem, race.on_time, method, seconds, race.bound)
    return schedule.with_note(INTERRUPTED) if race.interrupted or race.stop_asked() else schedule
