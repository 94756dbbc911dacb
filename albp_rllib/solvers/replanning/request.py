"""From the options of a replan to its problem."""

from collections.abc import Sequence
from datetime import datetime
from time import perf_counter

from albp_rllib.model.checker import faults_in
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import exact_number, from_milli, to_milli
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedules.baseline import with_locks
from albp_rllib.model.schedules.schedule import Schedule, ScheduledTask
from albp_rllib.model.stable_problems import with_baseline, with_change_cost
from albp_rllib.model.states.state import State
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.first_plans import plan_of
from albp_rllib.solvers.replanning.disturbance import is_unharmed, planned_cost, usual_change_cost
from albp_rllib.solvers.replanning.earlier import kept_plan, plans_like, require_shared_tasks
from albp_rllib.solvers.replanning.lock_faults import require_possible_locks
from albp_rllib.solvers.result import checked_schedule
from albp_rllib.solvers.standing import best_of

UNHARMED = (
    "nothing has made the earlier plan worse, so every station keeps its sequence; to look for "
    "gains all the same, give --change-cost a number"
)
COSTLY = 1.25
"""With `auto`, a plan gets a note if it costs this many times what the earlier one did."""


def require_change_cost(change_cost: float | str | None, start_from: Schedule | None) -> None:
    if change_cost is not None and start_from is None:
        raise InputError("--change-cost prices the changes to a plan; name it with --start-from")
    if change_cost not in (None, "auto"):
        try:
            exact_number(change_cost)
        except ValueError as error:
            raise InputError(f"--change-cost: {error}, or use auto") from None


def replanning_problem(
    line: Line,
    state: State | None,
    start_from: Schedule | None,
    freeze_until: float | datetime | str | None = None,
    change_cost: float | str | None = None,
    unlock: Sequence[str] = (),
) -> Problem:
    """The problem with its earlier plan, locks and change cost. Without those, the plain one."""
    problem = Problem.of(line, state)
    unlocked, baseline = with_locks(problem.expanded, state, start_from, freeze_until, unlock)
    if unlocked is not state:
        problem = Problem.of(line, unlocked, expanded=problem.expanded)
    if baseline:
        require_shared_tasks(problem, baseline.schedule)
        problem = with_baseline(problem, baseline)
    require_possible_locks(problem)
    if change_cost is None:
        return problem
    if change_cost == "auto" and baseline:
        starts = plans_like(problem, baseline.schedule)
        change_cost = usual_change_cost(problem, baseline.schedule, starts)
    return with_change_cost(problem, exact_number(change_cost))


def left_as_it_is(problem: Problem, method: str) -> Schedule | None:
    """The earlier plan, if nothing has made it worse. Its times move only if that gains."""
    began, kept = perf_counter(), kept_plan(problem)
    if not (kept and problem.baseline and is_unharmed(problem, kept, problem.baseline.schedule)):
        return None
    plan = best_of(problem, [_at_earlier_times(problem, problem.baseline.schedule), kept]) or kept
    return checked_schedule(problem, plan, method, perf_counter() - began).with_note(UNHARMED)


def stability_cost_notes(problem: Problem, schedule: Schedule) -> list[str]:
    """A note if much of the disturbance's cost remains, since more changes may remove it."""
    if not (problem.baseline and schedule.cost and (price := schedule.change_cost)):
        return []
    cost = from_milli(to_milli(schedule.cost) - to_milli(price) * len(schedule.changes))
    planned = problem.to_cost(planned_cost(problem, problem.baseline.schedule))
    # Moving one task makes three changes.
    if cost <= max(COSTLY * planned, planned + 3 * price):
        return []
    return [
        f"the cost has risen from {planned} to {cost}, apart from the price of changes; a "
        f"--change-cost below {price} may win some of it back, and changes more tasks"
    ]


def _at_earlier_times(problem: Problem, earlier: Schedule) -> Plan | None:
    line, state = problem.expanded, problem.situation
    left = {task.id for task in line.tasks} - state.done.keys()
    tasks = [
        ScheduledTask.model_construct(
            id=e.id, station=e.station, start=max(state.now, e.start), end=e.end, crew=e.crew
        )
        for e in earlier.tasks
        if e.id in left
    ]
    rest = Schedule(tasks=tasks)
    if any(to_milli(entry.start) % problem.tick for entry in tasks):
        return None
    return (
        None if faults_in(line, rest, problem.state, problem.baseline) else plan_of(problem, rest)
    )
