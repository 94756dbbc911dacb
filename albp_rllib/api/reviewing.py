"""Checks a schedule that may have been edited by hand, and works out its figures afresh."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from albp_rllib.model.checker import check, figures
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.states.actuals.settling import settle
from albp_rllib.model.states.state import State


class ScheduleReview(NamedTuple):
    """The result of `review_schedule`."""

    faults: list[str]
    """A sentence for each fault. Without any, the schedule is feasible."""
    schedule: Schedule
    """The schedule with its figures recomputed or, if it has faults, as it was given."""

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `albp check --json` prints."""
        keys = ("makespan", "cost", "tardiness", "setup_time")
        has_totals = not self.faults and self.schedule.cost is not None
        totals = {key: getattr(self.schedule, key) for key in keys if has_totals}
        return {"valid": not self.faults, "faults": self.faults, **totals}


def review_schedule(
    line: Line,
    schedule: Schedule,
    state: State | None = None,
    *,
    allow_late: bool = False,
    start_from: Schedule | None = None,
    freeze_until: float | datetime | str | None = None,
    unlock: Sequence[str] = (),
) -> ScheduleReview:
    """List the faults of a schedule as `check` does, and compute its cost.

    Args:
        line: The line that the schedule is meant for.
        schedule: The schedule. It needs only each task's `id`, `station`, `start` and `end`, as
            `read_schedule` finds them in an edited workbook.
        state: The state that the schedule starts from. By default it starts from time 0.
        allow_late: Whether to accept a missed deadline where the schedule lists the task as late.
        start_from: The earlier schedule that it replans, as for `check`.
        freeze_until: The end of the frozen zone. Tasks that `start_from` starts before then must
            keep their station and their place in its sequence.
        unlock: Tasks, orders and stations that are exempt from the pins and the frozen zone.

    Returns:
        The faults and, if there are none, the schedule with its figures.

    Raises:
        InputError: The state names what the line does not have.
    """
    locks: dict[str, Any] = {
        "start_from": start_from,
        "freeze_until": freeze_until,
        "unlock": unlock,
    }
    if not (faults := check(line, schedule, state, allow_late=allow_late, **locks)):
        schedule = with_figures(line, schedule, state)
    return ScheduleReview(faults, schedule.with_line(line, state))


def with_figures(line: Line, schedule: Schedule, state: State | None) -> Schedule:
    expanded, state, *_ = settle(line, state)
    update = figures(expanded, schedule, state)._asdict()
    if not expanded.has_cost:
        return schedule.model_copy(update={"makespan": update["makespan"]})
    if not expanded.is_version_3:
        del update["late_orders"]
    ends, count = update["orders"], len(line.orders)
    return schedule.model_copy(update=update | {"orders": ends[:count], "due_tasks": ends[count:]})
