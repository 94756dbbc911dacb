"""Scheduling with a policy: one greedy pass, then samples around the best schedule so far."""

from collections.abc import Iterator
from time import perf_counter

import numpy as np

from albp_rllib.engine.general_game import GeneralGame, Network, play, play_greedily, sampler
from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.problem import NEVER, Plan, Problem
from albp_rllib.model.schedule import Schedule
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.result import checked_schedule, no_schedule

BATCH = 16
TEMPERATURE = 1.0


def solve_by_policy(
    problem: Problem, policy: Policy, samples: int | None, time_limit: float | None, seed: int
) -> Schedule:
    began = perf_counter()
    plan = best_plan(problem, policy, samples, time_limit, seed)
    seconds = perf_counter() - began
    if plan is None:
        note = "the policy met only dead ends; try more samples, or the exact method"
        return no_schedule(problem, "policy", seconds, "not_found", note)
    return checked_schedule(problem, plan, "policy", seconds)


def best_plan(
    problem: Problem, policy: Policy, samples: int | None, time_limit: float | None, seed: int
) -> Plan | None:
    """The best of `samples` passes, or of as many as fit the time. The greedy one always ends."""
    stop_at = perf_counter() + (np.inf if time_limit is None else time_limit)
    samples = samples or (1 if time_limit is None else NEVER)
    if policy.manifest.kind == "paper":
        from albp_rllib.solvers import paper_rollout

        return paper_rollout.best_plan(problem, policy, samples, stop_at, seed)
    return _search(problem, policy.networks["general"], samples, stop_at, seed)


def _search(
    problem: Problem, network: Network, samples: int, stop_at: float, seed: int
) -> Plan | None:
    game, rng = GeneralGame(problem), np.random.default_rng(seed)
    play_greedily([game], network)
    best, plan = game.makespans()[0], game.plan(0)
    for batch, count in enumerate(_batches(samples - 1)):
        if best == lower_bound(problem) or perf_counter() > stop_at:
            break
        game.reset(count)
        if batch and best < NEVER:
            game.follow(plan, _cut_times(plan, problem, count, rng))
        game.open_turns(rng.integers(2**62, size=count))
        for _ in play([game], network, sampler(rng, TEMPERATURE)):
            if perf_counter() > stop_at:
                break
        winner = int(game.makespans().argmin())
        if game.makespans()[winner] <= best:
            best, plan = game.makespans()[winner], game.plan(winner)
    return plan if best < NEVER else None


def _batches(samples: int) -> Iterator[int]:
    for done in range(0, samples, BATCH):
        yield min(BATCH, samples - done)


def _cut_times(plan: Plan, problem: Problem, count: int, rng: np.random.Generator) -> np.ndarray:
    """Up to when each new sample keeps the best plan."""
    starts = np.sort(plan.start[~problem.done])
    return starts[(rng.uniform(-0.1, 0.8, count).clip(0) * len(starts)).astype(int)]
