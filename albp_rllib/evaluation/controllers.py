"""Ways to run a disturbed line. Each sees the line and the present state, and nothing else."""

from collections.abc import Callable
from functools import partial

from albp_rllib.evaluation.shift import Controller
from albp_rllib.model.bounds import impossible_tasks
from albp_rllib.model.lines.expansion import expand
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.states.state import State
from albp_rllib.model.timing.plans import Plan
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.first_plans import plan_of
from albp_rllib.solvers.replanning.planners import exact_planner
from albp_rllib.solvers.replanning.reacting import persistent, react, to_begin_now
from albp_rllib.solvers.replanning.replan import Replanner
from albp_rllib.solvers.replanning.triggers import Never, OnDrift
from albp_rllib.solvers.rollout import best_plan
from albp_rllib.solvers.rules import best_by_rule, solve_by_rule


def reacting(
    line: Line,
    solver: Callable[[Problem], Schedule],
    quick: Callable[[Problem], Plan | None] = lambda _: None,
) -> Controller:
    """A controller that replans at every event and starts what is due, as `/v1/dispatch` does.

    `quick` gives the solver's plan where the deadlines hold. It saves writing and checking a
    schedule at every event, since the simulated run is checked as a whole at its end.
    """
    expanded = expand(line)

    def control(state: State) -> list[tuple[str, str]]:
        problem = Problem.of(line, state, expanded=expanded)
        plan = None if impossible_tasks(problem) else quick(problem)
        return to_begin_now(problem, plan or plan_of(problem, react(problem, solver)))

    return control


def by_policy(line: Line, policy: Policy, samples: int = 1, seed: int = 0) -> Controller:
    solver = persistent(policy, samples, seed)
    return reacting(line, solver, lambda problem: best_plan(problem, policy, samples, None, seed))


def by_rule(line: Line, rule: str | None = None) -> Controller:
    solver = partial(solve_by_rule, rule=rule)
    return reacting(line, solver, lambda problem: best_by_rule(problem, rule)[1])


def keeping_to(line: Line, replanner: Replanner) -> Controller:
    """A controller that starts what is due in the replanner's current plan."""
    expanded = expand(line)

    def control(state: State) -> list[tuple[str, str]]:
        problem = Problem.of(line, state, expanded=expanded)
        plan = replanner.replan(problem)
        return to_begin_now(problem, plan) if plan else []

    return control


def by_shifting(line: Line, plan: Plan) -> Controller:
    """A controller that right-shifts a plan, keeping its stations and their sequences."""
    return keeping_to(line, Replanner(lambda _, in_force: in_force, Never(), plan))


def by_replanning(line: Line, plan: Plan, time_limit: float, seed: int) -> Controller:
    """A controller that runs CP-SAT from the right-shifted plan.

    It replans when a station breaks or returns, or when the cost drifts.
    """
    trigger = OnDrift(Problem.of(line), plan)
    return keeping_to(line, Replanner(exact_planner(time_limit, seed), trigger, plan))
