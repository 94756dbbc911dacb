"""The least late plan by CP-SAT: fewest late tasks, then least total delay, then least cost."""

from functools import partial
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.timing.plans import Plan, plan_cost
from albp_rllib.solvers.exact.model import ExactModel
from albp_rllib.solvers.exact.search import CpSat, CpSatResult
from albp_rllib.solvers.first_plans import first_plan, is_on_time

SECONDS_PER_TASK = 1.5e-3
"""The time per task that a later goal needs, as CP-SAT prepares it without a clock check."""


class Lateness(NamedTuple):
    late_tasks: int
    delay: int
    cost: int


def lateness_of(problem: Problem, plan: Plan) -> Lateness:
    delays = (plan.end - problem.deadline).clip(min=0)
    return Lateness(int(np.count_nonzero(delays)), sum(delays.tolist()), plan_cost(problem, plan))


def least_late(problem: Problem, search: CpSat, start: Plan | None) -> CpSatResult:
    """The least late plan, no worse than `start`. `proven` means none has fewer late tasks."""
    lateness = partial(lateness_of, problem)
    free = problem.with_deadlines(NEVER)
    plans = (plan for plan in (start, first_plan(problem)) if plan and is_on_time(free, plan))
    best = min(plans, key=lateness, default=None)
    outcomes = []
    for rank in range(len(Lateness._fields)):
        if rank and search.seconds_left < SECONDS_PER_TASK * len(problem.order):
            break
        share = search.seconds_left / (1 if rank == len(Lateness._fields) - 1 else 2)
        model = partial(_model, problem, free, best, rank)
        outcomes.append(search.within(share).settle(free, model, best))
        best = min(filter(None, (best, outcomes[-1].plan)), key=lateness, default=None)
        if best is None:
            break
    return outcomes[0]._replace(plan=best)


def _model(
    problem: Problem, free: Problem, best: Plan | None, rank: int, unrolled: int, stop: float
) -> ExactModel:
    """Minimise the goal of this rank, and hold the earlier ones at what `best` has."""
    exact = ExactModel(free, unrolled=unrolled, stop=stop)
    tasks = [task for task in problem.order if problem.deadline[task] < exact.horizon]
    misses = [_miss(exact, task, int(problem.deadline[task])) for task in tasks]
    goals = [LinearExpr.sum([miss[part] for miss in misses]) for part in (0, 1)] + [exact.cost]
    if best:
        for goal, reached in zip(goals[:rank], lateness_of(problem, best), strict=False):
            exact.model.add(goal <= reached)
        exact.hint(best)
    exact.model.minimize(goals[rank])
    return exact


def _miss(exact: ExactModel, task: int, due: int) -> tuple[LinearExpr, LinearExpr]:
    """Whether the task is late, and by how much."""
    variables, step = exact.variables, exact.step
    is_late = variables.boolean(lambda plan: step * plan.end[task] > due)
    delay = variables.integer(0, exact.horizon, lambda plan: max(0, step * plan.end[task] - due))
    exact.model.add(exact.end(task) <= due + delay)
    exact.model.add(delay == 0).only_enforce_if(~is_late)
    return is_late, delay
