"""The policy's best schedule, improved by CP-SAT until the time limit."""

from time import perf_counter

from albp_rllib.model.problem import Problem
from albp_rllib.model.schedule import Schedule
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.exact import solve_exact
from albp_rllib.solvers.exact.search import Search
from albp_rllib.solvers.rollout import best_plan

DEFAULT_TIME_LIMIT = 10.0
POLICY_SHARE = 0.4
PATIENCE_A_TASK = 3
"""The policy hands over sooner once this many samples for each task have gained nothing."""


def solve_hybrid(
    problem: Problem, policy: Policy, samples: int | None, time_limit: float | None, seed: int
) -> Schedule:
    began, limit = perf_counter(), time_limit or DEFAULT_TIME_LIMIT
    search = Search(began + limit)
    room_for_exact = search.within(limit * (1 - POLICY_SHARE)).can_model(problem)
    seconds = limit * POLICY_SHARE if room_for_exact else limit
    patience = samples or PATIENCE_A_TASK * len(problem.order)
    plan = best_plan(problem, policy, samples, seconds, seed, patience)
    schedule = solve_exact(problem, time_limit=search.seconds_left, seed=seed, hint=plan)
    return schedule.model_copy(
        update={"method": "hybrid", "seconds": round(perf_counter() - began, 6)}
    )
