"""Adds rush orders and further shifts to a line."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from albp_rllib.model.dates import Moment
from albp_rllib.model.details import details_of, with_details
from albp_rllib.model.errors import InputError, suggestion, unknown_ids
from albp_rllib.model.expansion import expand
from albp_rllib.model.fields import Document, Id, Number
from albp_rllib.model.line import Line
from albp_rllib.model.parsing import parse_document
from albp_rllib.plots.tasks import linked_groups


class _Shift(Document):
    days: str
    span: str
    calendar: Id | None = None


class _RepeatedJob(Document):
    id: Id
    job: Id
    release: Moment = 0
    due: Moment | None = None
    weight: Number = 1


def with_changes(
    line: Line, orders: Sequence[Mapping[str, Any]], shifts: Sequence[Mapping[str, str | None]]
) -> Line:
    document = line.to_dict()
    for order in map(dict, orders):
        if "job" in order:
            tasks = _copies(line, parse_document(_RepeatedJob, order, "rush order"))
            document.setdefault("tasks", []).extend(tasks)
        else:
            document.setdefault("orders", []).append(order)
    for shift in shifts:
        _add_shift(document.get("calendars", []), parse_document(_Shift, dict(shift), "shift"))
    return with_details(Line.from_dict(document, "what if"), details_of(line))


def _copies(line: Line, order: _RepeatedJob) -> Iterator[dict[str, Any]]:
    """The copies leave the old dates behind. A milestone after them has the order's id and date."""
    if line.orders:
        raise InputError("the line has orders; name a 'product' in place of a 'job'", "rush order")
    index = {task.id: j for j, task in enumerate(line.tasks)}
    if faults := list(unknown_ids("job", "task", [order.job], index)):
        raise InputError(faults, "rush order")
    tasks = expand(line).tasks[: len(line.tasks)]
    tasks = [task._replace(after=own.after) for task, own in zip(tasks, line.tasks, strict=True)]
    job = next(group for group in linked_groups(tasks) if index[order.job] in group)
    names = {tasks[j].id: f"{order.id}/{tasks[j].id}" for j in job}
    for j in job:
        own = line.tasks[j].model_dump(exclude={"deadline", "due", "weight"})
        own |= {"id": names[tasks[j].id], "after": [names[name] for name in tasks[j].after]}
        lags = {names[name]: lag for name, lag in tasks[j].lag.items()}
        yield own | {"lag": lags or 0, "release": order.release}
    followed = {name for j in job for name in tasks[j].after}
    last = [copy for name, copy in names.items() if name not in followed]
    date = {} if order.due is None else {"due": order.due, "weight": order.weight}
    yield {"id": order.id, "duration": 0, "after": last, **date}


def _add_shift(calendars: list[dict[str, Any]], shift: _Shift) -> None:
    if not calendars:
        raise InputError("the line has no calendars, so it is always open; add no shift", "shift")
    if shift.calendar not in (None, *(names := [calendar["id"] for calendar in calendars])):
        fix = suggestion(str(shift.calendar), names)
        raise InputError(f"unknown calendar {shift.calendar!r}; {fix}", "shift")
    for calendar in (own for own in calendars if shift.calendar in (None, own["id"])):
        # An entry without spans says that its days are closed, which the shift would contradict.
        week = {days: spans for days, spans in calendar["week"].items() if spans}
        calendar["week"] = week | {shift.days: [*week.get(shift.days, ()), shift.span]}
