"""The policy's best schedule, improved by CP-SAT until the time limit."""

from time import perf_counter

from albp_rllib.model.problem import Problem
from albp_rllib.model.schedule import Schedule
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.exact import solve_exact
from albp_rllib.solvers.rollout import best_plan

DEFAULT_TIME_LIMIT = 10.0


def solve_hybrid(
    problem: Problem, policy: Policy, samples: int | None, time_limit: float | None, seed: int
) -> Schedule:
    began, limit = perf_counter(), time_limit or DEFAULT_TIME_LIMIT
    plan = best_plan(problem, policy, samples or 100, limit / 3, seed)
    left = max(0.0, limit - (perf_counter() - began))
    schedule = solve_exact(problem, time_limit=left, seed=seed, hint=plan)
    return schedule.model_copy(
        update={"method": "hybrid", "seconds": round(perf_counter() - began, 6)}
    )
