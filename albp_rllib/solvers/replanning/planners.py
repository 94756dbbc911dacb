"""Each method as a planner for replanning, with a time limit."""

from time import perf_counter

from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.plans import Plan
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.exact import solve_exact
from albp_rllib.solvers.exact.late import least_late
from albp_rllib.solvers.exact.search import CpSat
from albp_rllib.solvers.first_plans import first_plan, is_on_time, plan_of, shifted_plan
from albp_rllib.solvers.hybrid import ExactPartner
from albp_rllib.solvers.late import with_lost_deadlines_moved
from albp_rllib.solvers.replanning.replan import Planner
from albp_rllib.solvers.rollout import best_plan
from albp_rllib.solvers.rules import best_by_rule
from albp_rllib.solvers.search.method import run_with
from albp_rllib.solvers.search.race import Race
from albp_rllib.solvers.standing import best_of


def rule_planner(seconds: float) -> Planner:
    """The best of as many rules as fit the time."""
    return lambda problem, _: best_by_rule(problem, stop=perf_counter() + seconds)[1]


def policy_planner(policy: Policy, seconds: float, seed: int = 0) -> Planner:
    """The best of a greedy pass and as many samples as fit the time."""
    return lambda problem, _: best_plan(problem, policy, None, seconds, seed)


def search_planner(
    policy: Policy | None, seconds: float, seed: int = 0, with_exact: bool = False
) -> Planner:
    """A local search from the best of the plan in force, the rules and any policy."""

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


def exact_planner(seconds: float, seed: int = 0) -> Planner:
    """CP-SAT from the plan in force. Where that is late, it seeks the fewest late tasks first."""

    def plan(problem: Problem, in_force: Plan | None) -> Plan | None:
        new_plan: Plan | None
        if in_force and is_on_time(problem, in_force):
            schedule = solve_exact(problem, time_limit=seconds, seed=seed, hint=in_force)
            new_plan = plan_of(problem, schedule)
        else:
            new_plan = least_late(problem, CpSat(perf_counter() + seconds, seed), in_force).plan
        return new_plan and shifted_plan(problem, new_plan)

    return plan


def never_worse(planner: Planner) -> Planner:
    """A planner that keeps the plan in force unless the new one is better.

    Deadlines that can no longer hold are moved first, so that they do not stop the planner.
    """

    def plan(problem: Problem, in_force: Plan | None) -> Plan | None:
        fresh = planner(with_lost_deadlines_moved(problem), in_force)
        return best_of(problem, (in_force, fresh)) or first_plan(problem)

    return plan
