"""Why a line is infeasible: a small set of deadlines that cannot all hold."""

from collections.abc import Iterator

import numpy as np

from albp_rllib.model.errors import listing
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.solvers.exact.model import ExactModel
from albp_rllib.solvers.exact.search import CpSat
from albp_rllib.solvers.first_plans import first_plan, is_on_time
from albp_rllib.solvers.infeasible import MOST_TASKS_NAMED, has_own_deadline
from albp_rllib.solvers.replanning.lock_faults import missed_locks_note

HORIZON = -1
"""A pseudo-task that stands for the horizon, the deadline that all tasks share."""
LEAST_SECONDS_PER_TRY = 1.0


def explain(problem: Problem, search: CpSat, proof_seconds: float) -> tuple[list[int], str]:
    """The tasks in conflict and a note, for a problem that is proven infeasible.

    Deadlines are dropped in ever smaller groups, as long as the rest are still proven infeasible.
    So the set is always a true conflict, and a minimal one unless time runs out.
    """
    kept = [task for task in problem.order if has_own_deadline(problem, task)]
    kept.sort(key=lambda task: -problem.deadline[task])
    kept += [] if problem.expanded.horizon is None else [HORIZON]
    seconds_per_try = max(LEAST_SECONDS_PER_TRY, 3 * proof_seconds)
    for group in _groups(kept):
        if not search.seconds_left:
            break
        rest = [task for task in kept if task not in group]
        if _cannot_hold(problem, rest, search.within(seconds_per_try)):
            kept[:] = rest
    tasks = sorted(task for task in kept if task != HORIZON)
    return tasks, _note(problem, tasks, HORIZON in kept)


def _groups(kept: list[int]) -> Iterator[set[int]]:
    """Ever smaller parts of `kept`, which may shrink meanwhile."""
    size = len(kept)
    while size:
        yield from [set(kept[first : first + size]) for first in range(0, len(kept), size)]
        size //= 2


def _cannot_hold(problem: Problem, deadlines: list[int], search: CpSat) -> bool:
    horizon = problem.expanded.horizon if HORIZON in deadlines else None
    due = np.full_like(problem.deadline, NEVER if horizon is None else problem.to_ticks(horizon))
    tasks = [task for task in deadlines if task != HORIZON]
    due[tasks] = problem.deadline[tasks]
    relaxed = problem.with_deadlines(due)
    plan = first_plan(relaxed)
    if plan and is_on_time(relaxed, plan):
        return False

    def model(unrolled: int, stop: float) -> ExactModel:
        exact = ExactModel(relaxed, unrolled=unrolled, stop=stop)
        exact.model.clear_objective()
        return exact

    outcome = search.settle(relaxed, model, plan)
    return outcome.proven and outcome.plan is None


def _note(problem: Problem, tasks: list[int], with_horizon: bool) -> str:
    line = problem.expanded
    parts = [f"{line.tasks[j].id!r} by {line.tasks[j].deadline}" for j in tasks[:MOST_TASKS_NAMED]]
    parts += [f"{len(tasks) - len(parts)} more"] if len(tasks) > len(parts) else []
    parts += [f"every task by the horizon of {line.horizon}"] if with_horizon else []
    if locks := missed_locks_note(problem, None):
        deadlines = f" with {', '.join(parts)}" if parts else ""
        return f"no schedule exists{deadlines}: {locks}"
    if not parts and (stations := problem.setups.restricted):
        names = listing(line.stations[station].id for station in stations)
        return (
            f"no sequence of the work keeps to the allowed changeovers of {names} and to the open "
            "hours; allow another change, or give a task another station"
        )
    if not parts:
        return "the work does not fit before its stations close for good; reopen one of them"
    if len(parts) == 1:
        return f"no schedule ends {parts[0]}; move that time, or allow late tasks"
    return f"these deadlines cannot all hold: {', '.join(parts)}; move one, or allow late tasks"
