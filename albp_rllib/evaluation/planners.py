"""Each method as a follower's planner, with a given time to think on one core."""

from time import perf_counter

from albp_rllib.evaluation.following import Planner
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.plans import Plan
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.hybrid import ExactPartner
from albp_rllib.solvers.rollout import best_plan
from albp_rllib.solvers.rules import best_by_rule
from albp_rllib.solvers.search.method import run_with
from albp_rllib.solvers.search.race import Race


def rule_planner(seconds: float) -> Planner:
    """The best of as many rules as fit the time."""
    return lambda problem, _: best_by_rule(problem, stop=perf_counter() + seconds)[1]


def policy_planner(policy: Policy, seconds: float, seed: int = 0) -> Planner:
    """The best of a greedy pass and as many samples as fit the time."""
    return lambda problem, _: best_plan(problem, policy, None, seconds, seed)


def search_planner(
    policy: Policy | None, seconds: float, seed: int = 0, with_exact: bool = False
) -> Planner:
    """It starts from the best of the plan in force, the rules and any policy."""

    def plan(problem: Problem, in_force: Plan | None) -> Plan | None:
        race = Race(problem, perf_counter() + seconds)
        if in_force:
            race.offer(in_force)
        partner = ExactPartner(race, seed) if with_exact else lambda: False
        run_with(race, policy, None, seed, 1, partner)
        if race.interrupted:
            raise KeyboardInterrupt
        return race.best

    return plan
