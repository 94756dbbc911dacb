"""Planning when deadlines may be missed: the best plan, with its late tasks listed."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from time import perf_counter

import numpy as np

from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.checker import check
from albp_rllib.model.problem import NEVER, Integers, Problem
from albp_rllib.model.schedule import LateTask, Schedule
from albp_rllib.model.timing.windows import windows
from albp_rllib.solvers.exact_start import plan_of
from albp_rllib.solvers.infeasible import stranded_tasks
from albp_rllib.solvers.result import checked_schedule

DEFAULT_SEARCH_SECONDS = 10.0


def solve_late(
    problem: Problem,
    solver: Callable[[Problem, float | None], Schedule],
    *,
    time_limit: float | None = None,
    seed: int = 0,
) -> Schedule:
    """The schedule of `solver(problem, time_limit)` if it finds one, and else the least late.

    CP-SAT then searches on from the solver's plan for looser deadlines, so that no task is late
    only because a heuristic failed.
    """
    began = perf_counter()
    strict = solver(problem, time_limit)
    if strict.found or stranded_tasks(problem):
        return strict
    seconds = DEFAULT_SEARCH_SECONDS
    if time_limit is not None:
        seconds = max(time_limit - (perf_counter() - began), time_limit / 2)
    stop, share = perf_counter() + seconds, None if time_limit is None else seconds / 10
    loose = strict
    if strict.method != "exact":
        loose = relax_until_solved(problem, lambda relaxed: solver(relaxed, share))
    schedule = _search_on(problem, strict, loose, stop, seed)
    return schedule.model_copy(update={"seconds": round(perf_counter() - began, 6)})


def relax_until_solved(problem: Problem, solver: Callable[[Problem], Schedule]) -> Schedule:
    """The quick form, with no CP-SAT: loosen the deadlines in steps until `solver` succeeds."""
    began = perf_counter()
    for due in _looser_deadlines(problem):
        schedule = solver(problem if due is problem.deadline else _with_deadlines(problem, due))
        if schedule.found:
            schedule = schedule if due is problem.deadline else _list_late(problem, schedule)
            break
    return schedule.model_copy(update={"seconds": round(perf_counter() - began, 6)})


def with_lost_deadlines_moved(problem: Problem) -> Problem:
    """Each deadline that can no longer hold, moved to the soonest that its task can end."""
    due = np.maximum(problem.deadline, windows(problem).earliest_end)
    return problem if (due == problem.deadline).all() else _with_deadlines(problem, due)


def _looser_deadlines(problem: Problem) -> Iterator[Integers]:
    """Lost deadlines move first, and by little, so that their tasks stay urgent."""
    due, end = problem.deadline, windows(problem).earliest_end
    lost = end > due
    if not lost.any():
        yield due
    if (due == NEVER).all():
        return
    span = max(8, lower_bound(problem) - problem.now)
    if lost.any():
        for slack in (0, span // 4, NEVER):
            yield np.where(lost, end + slack, due).clip(max=NEVER)
    for slack in (span // 8, span // 2, NEVER):
        yield (np.maximum(due, end) + slack).clip(max=NEVER)


def _with_deadlines(problem: Problem, due: Integers) -> Problem:
    tasks = [
        task.model_copy(update={"deadline": None if ticks == NEVER else problem.to_time(ticks)})
        for task, ticks in zip(problem.line.tasks, due.tolist(), strict=True)
    ]
    line = problem.line.model_copy(update={"tasks": tasks, "horizon": None})
    return replace(problem, line=line, deadline=due)


def _search_on(
    problem: Problem, strict: Schedule, loose: Schedule, stop: float, seed: int
) -> Schedule:
    from albp_rllib.solvers.exact_late import least_late
    from albp_rllib.solvers.exact_search import Search

    start = plan_of(problem, loose) if loose.found else None
    plan, _, fewest = least_late(problem, Search(stop, seed), start)
    if plan is None:
        return strict
    free = _with_deadlines(problem, np.full_like(problem.deadline, NEVER))
    schedule = _list_late(problem, checked_schedule(free, plan, strict.method, 0))
    notes = list(strict.notes) if strict.status == "infeasible" else []
    if plan is not start and strict.method not in ("exact", "hybrid"):
        notes.append(f"CP-SAT made this plan, as the {strict.method} method's was later or longer")
    if schedule.late and not fewest:
        notes.append("a plan with fewer late tasks may exist; raise the time limit to look for it")
    return schedule.model_copy(update={"notes": notes})


def _list_late(problem: Problem, relaxed: Schedule) -> Schedule:
    """A schedule made for looser deadlines, restated and checked against the real ones."""
    line = problem.line
    due = {task.id: problem.deadline[j] for j, task in enumerate(line.tasks)}
    late = [
        LateTask(id=entry.id, deadline=problem.to_time(due[entry.id]), end=entry.end)
        for entry in relaxed.tasks
        if problem.to_ticks(entry.end) > due[entry.id]
    ]
    bound = problem.to_time(lower_bound(problem))
    status = "optimal" if relaxed.makespan == bound and not late else "feasible"
    schedule = relaxed.model_copy(update={"late": late, "status": status, "lower_bound": bound})
    if faults := check(line, schedule, problem.state, allow_late=True):
        raise RuntimeError(f"allowing late tasks made a faulty schedule: {'; '.join(faults)}")
    return schedule
