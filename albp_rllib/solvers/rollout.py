"""Scheduling with a policy of any kind."""

from math import inf
from time import perf_counter

from albp_rllib.engine.support import suits_event_engine
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.timing.plans import Plan
from albp_rllib.policies.bundle import SHIPPED, Policy, shipped_plant_policy
from albp_rllib.solvers import plant_rollout
from albp_rllib.solvers.result import checked_schedule, no_schedule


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


def policy_for(problem: Problem, policy: Policy) -> Policy:
    """The given policy, or the shipped plant policy where the shipped general one cannot run."""
    is_unfit = policy.folder == SHIPPED and not suits_event_engine(problem.expanded)
    return shipped_plant_policy() if is_unfit else policy


def best_plan(
    problem: Problem,
    policy: Policy,
    samples: int | None,
    time_limit: float | None,
    seed: int,
    patience: int = NEVER,
) -> Plan | None:
    """The best of `samples` passes, or of as many as fit the time."""
    stop_at = perf_counter() + (inf if time_limit is None else time_limit)
    samples = samples or (1 if time_limit is None else NEVER)
    if (policy := policy_for(problem, policy)).plant:
        return plant_rollout.best_plan(problem, policy.plant, samples, stop_at, seed, patience)
    if policy.manifest.kind == "paper":
        from albp_rllib.solvers import paper_rollout

        return paper_rollout.best_plan(problem, policy, min(samples, patience), stop_at, seed)
    from albp_rllib.solvers import sampling

    return sampling.search(problem, policy.scorer, samples, stop_at, seed, patience)
