"""Planning when deadlines may be missed: the best plan, with its late tasks listed."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import takewhile
from math import inf
from time import perf_counter

import numpy as np

from albp_rllib.model.bounds import lower_bound, makespan_bound
from albp_rllib.model.checker import faults_in
from albp_rllib.model.problem import NEVER, Integers, Problem
from albp_rllib.model.schedules.schedule import LateTask, Schedule
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.windows import windows
from albp_rllib.solvers.first_plans import first_plan, is_on_time, plan_of
from albp_rllib.solvers.infeasible import stranded_tasks
from albp_rllib.solvers.result import INTERRUPTED, checked_schedule, no_schedule

DEFAULT_SEARCH_SECONDS = 10.0


def solve_late(
    problem: Problem,
    solver: Callable[[Problem, float | None], Schedule],
    *,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    improve: Callable[[Problem, float, Plan], Schedule] | None = None,
) -> Schedule:
    """The schedule of `solver(problem, time_limit)` if it finds one, and else the least late.

    CP-SAT then searches on from the solver's plan for looser deadlines, so that no task is late
    only because a heuristic failed. While the deadlines are in doubt the solver gets half of the
    time; if they hold, `improve` gets the rest.
    """
    began = perf_counter()
    stop = inf if time_limit is None else began + time_limit
    witness = first_plan(problem)
    in_doubt = time_limit is not None and not (witness and is_on_time(problem, witness))
    strict = solver(problem, time_limit and _left(stop) / (2 if in_doubt else 1))
    if in_doubt and strict.status == "feasible" and improve and INTERRUPTED not in strict.notes:
        strict = improve(problem, _left(stop), plan_of(problem, strict))
    if not (strict.found or stranded_tasks(problem)):
        stop = stop if time_limit else perf_counter() + DEFAULT_SEARCH_SECONDS
        share, loose = time_limit and _left(stop) / 10, strict
        if strict.method != "exact":
            halfway = stop - _left(stop) / 2
            loose = relax_until_solved(problem, lambda relaxed: solver(relaxed, share), halfway)
        strict = _search_on(problem, strict, loose, stop, seed, workers)
    return strict.model_copy(update={"seconds": round(perf_counter() - began, 6)})


def _left(stop: float) -> float:
    return max(stop - perf_counter(), 1e-9)


def relax_until_solved(
    problem: Problem, solver: Callable[[Problem], Schedule], stop: float = inf
) -> Schedule:
    """Loosen the deadlines in steps until `solver` succeeds. No CP-SAT is used."""
    began = perf_counter()
    schedule = no_schedule(problem, "none", 0, "not_found", "there was no time to look for a plan")
    for due in takewhile(lambda _: perf_counter() < stop, _looser_deadlines(problem)):
        schedule = solver(problem if due is problem.deadline else _with_deadlines(problem, due))
        if schedule.found:
            schedule = schedule if due is problem.deadline else _list_late(problem, schedule)
            break
    return schedule.model_copy(update={"seconds": round(perf_counter() - began, 6)})


def with_lost_deadlines_moved(problem: Problem) -> Problem:
    """The problem with each deadline that cannot hold moved to its task's earliest end."""
    due = np.maximum(problem.deadline, windows(problem).earliest_end)
    return problem if (due == problem.deadline).all() else _with_deadlines(problem, due)


def _looser_deadlines(problem: Problem) -> Iterator[Integers]:
    """Ever looser deadlines. Impossible ones move first, and by little, to stay urgent."""
    due, end = problem.deadline, windows(problem).earliest_end
    lost = end > due
    if not lost.any():
        yield due
    if not problem.has_stated_deadlines:
        return
    span = max(8, makespan_bound(problem) - problem.now)
    if lost.any():
        for slack in (0, span // 4, NEVER):
            yield np.where(lost, end + slack, due).clip(max=NEVER)
    for slack in (span // 8, span // 2, NEVER):
        yield (np.maximum(due, end) + slack).clip(max=NEVER)


def _with_deadlines(problem: Problem, due: Integers) -> Problem:
    return with_stated_deadlines(problem, due.tolist()).with_deadlines(due)


def with_stated_deadlines(problem: Problem, due: list[int]) -> Problem:
    """The problem whose line, which the checker reads, has these deadlines and no horizon."""
    tasks = [
        task._replace(deadline=None if ticks == NEVER else problem.to_time(ticks))
        for task, ticks in zip(problem.expanded.tasks, due, strict=True)
    ]
    return replace(problem, expanded=problem.expanded._replace(tasks=tasks, horizon=None))


def _search_on(
    problem: Problem, strict: Schedule, loose: Schedule, stop: float, seed: int, workers: int | None
) -> Schedule:
    from albp_rllib.solvers.exact.late import least_late
    from albp_rllib.solvers.exact.search import CpSat

    start = plan_of(problem, loose) if loose.found else None
    plan, _, fewest, _ = least_late(problem, CpSat(stop, seed, workers), start)
    if plan is None:
        return strict
    schedule = with_late_listed(problem, plan, strict.method, 0)
    notes = list(strict.notes) if strict.status == "infeasible" else []
    if plan is not start and strict.method not in ("exact", "hybrid"):
        notes.append(f"CP-SAT made this plan, as the {strict.method} method's was later or worse")
    if schedule.late and not fewest:
        notes.append("a plan with fewer late tasks may exist; raise the time limit to look for it")
    return schedule.model_copy(update={"notes": notes})


def with_late_listed(problem: Problem, plan: Plan, method: str, seconds: float) -> Schedule:
    """The checked schedule of a plan that may miss deadlines."""
    if is_on_time(problem, plan):
        return checked_schedule(problem, plan, method, seconds)
    free = _with_deadlines(problem, np.full_like(problem.deadline, NEVER))
    return _list_late(problem, checked_schedule(free, plan, method, seconds))


def _list_late(problem: Problem, relaxed: Schedule) -> Schedule:
    """A schedule made for looser deadlines, restated and checked against the real ones."""
    line = problem.expanded
    due = {task.id: problem.deadline[j] for j, task in enumerate(line.tasks)}
    late = [
        LateTask(id=entry.id, deadline=problem.to_time(due[entry.id]), end=entry.end)
        for entry in relaxed.tasks
        if problem.to_ticks(entry.end) > due[entry.id]
    ]
    bound = problem.to_cost(lower_bound(problem))
    status = "optimal" if relaxed.cost_or_makespan == bound and not late else "feasible"
    schedule = relaxed.model_copy(update={"late": late, "status": status, "lower_bound": bound})
    if faults := faults_in(line, schedule, problem.state, problem.baseline, allow_late=True):
        raise RuntimeError(f"allowing late tasks made a faulty schedule: {'; '.join(faults)}")
    return schedule
