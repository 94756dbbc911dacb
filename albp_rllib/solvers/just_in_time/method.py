"""From a schedule to its just-in-time schedule, with a note of what that gained and cost."""

from time import perf_counter

from albp_rllib.model.dates import SECONDS, Unit
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import exact_number
from albp_rllib.model.problem import Integers, Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.solvers.first_plans import plan_of
from albp_rllib.solvers.just_in_time.backward_pass import right_justified
from albp_rllib.solvers.just_in_time.limits import deadlines_of
from albp_rllib.solvers.late import with_stated_deadlines
from albp_rllib.solvers.result import checked_schedule


def require_margin(margin: float | None) -> None:
    """Raise unless the margin is None or a time of 0 or more."""
    try:
        exact_number(0 if margin is None else margin)
    except ValueError as error:
        raise InputError(f"the just-in-time margin: {error}") from None


def just_in_time(problem: Problem, schedule: Schedule, margin: float) -> Schedule:
    """Start each task as late as the schedule's sequences allow.

    No order ends after the later of its end and its due date less `margin`. A schedule that holds
    no plan comes back as it is.
    """
    if not schedule.found:
        return schedule
    began, early = perf_counter(), plan_of(problem, schedule)
    plan = right_justified(problem, early, margin)
    excused = problem
    if schedule.late:
        excused = with_stated_deadlines(problem, deadlines_of(problem, early))
    moved = checked_schedule(excused, plan, schedule.method, 0)
    bound = max(moved.lower_bound or 0, schedule.lower_bound or 0)
    is_optimal = moved.cost_or_makespan == bound and not schedule.late
    kept = {
        "status": "optimal" if is_optimal else "feasible",
        "lower_bound": bound,
        "seconds": round(schedule.seconds + perf_counter() - began, 6),
        "late": schedule.late,
        "notes": [*schedule.notes, _note(problem, plan.start - early.start, schedule, moved)],
    }
    return moved.model_copy(update=kept)


def _note(problem: Problem, delays: Integers, before: Schedule, after: Schedule) -> str:
    if not delays.any():
        return "just in time: no task can start later"
    moved = delays[delays > 0]
    mean = _readable(float(moved.mean(dtype=float)) * problem.to_time(1), problem.line.unit)
    growth = [
        f"the {name} grows from {old} to {new}"
        for name in ("makespan", "cost")
        if (old := getattr(before, name)) is not None and (new := getattr(after, name)) != old
    ]
    return (
        f"just in time: {len(moved):,} of {len(after.tasks):,} tasks "
        f"{'start' if len(moved) > 1 else 'starts'} later, by {mean} on average; "
        + (", and ".join(growth) or "that costs nothing")
    )


def _readable(time: float, unit: Unit | None) -> str:
    """The time as text, in the largest unit of which it is at least two."""
    if unit is None:
        return f"{round(time, 3):,.12g}"
    seconds = time * SECONDS[unit]
    name = next((name for name in reversed(SECONDS) if seconds >= 2 * SECONDS[name]), "seconds")
    return f"{round(seconds / SECONDS[name], 1):,.12g} {name}"
