"""Infeasibility that needs no search, put into words."""

from time import perf_counter

from albp_rllib.model.bounds import impossible_tasks, makespan_bound
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.timing.windows import windows
from albp_rllib.solvers.result import no_schedule

MOST_TASKS_NAMED = 10


def evident_infeasibility(problem: Problem, method: str) -> Schedule | None:
    """The `infeasible` answer where the bounds alone prove it."""
    began = perf_counter()
    tasks, notes = _reasons(problem)
    if not notes:
        return None
    refusal = no_schedule(problem, method, perf_counter() - began, "infeasible", notes[0], tasks)
    return refusal.model_copy(update={"notes": notes})


def stranded_tasks(problem: Problem) -> list[int]:
    """The tasks that can never run. The first of them is not merely blocked by a predecessor."""
    return [task for task in problem.order if windows(problem).earliest_end[task] == NEVER]


def _reasons(problem: Problem) -> tuple[list[int], list[str]]:
    line, end = problem.expanded, windows(problem).earliest_end
    if stranded := stranded_tasks(problem):
        return [], [
            f"task {line.tasks[stranded[0]].id!r} can never run: every station that could take it "
            "is down, or it or the task's crew is closed for good; reopen one, or give the task "
            "another station"
        ]
    overdue = [task for task in impossible_tasks(problem) if has_own_deadline(problem, task)]
    if overdue:
        return overdue, [
            f"task {line.tasks[task].id!r} cannot end before {problem.to_time(end[task])}, so its "
            f"deadline of {line.tasks[task].deadline} cannot hold"
            for task in overdue[:MOST_TASKS_NAMED]
        ]
    soonest = problem.to_time(makespan_bound(problem))
    if problem.order and line.horizon is not None and soonest > line.horizon:
        note = f"the work cannot end before {soonest}, so the horizon of {line.horizon} cannot hold"
        return impossible_tasks(problem), [note]
    return [], []


def has_own_deadline(problem: Problem, task: int) -> bool:
    """Whether the task has a deadline that is at least as tight as the horizon."""
    deadline, horizon = problem.expanded.tasks[task].deadline, problem.expanded.horizon
    return deadline is not None and (horizon is None or deadline <= horizon)
