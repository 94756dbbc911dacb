"""Makes the line of a what-if: with other orders, deliveries and working hours."""

from collections.abc import Iterator
from typing import Any

from albp_rllib.formats.what_if_changes import ChangedOrder, Delivery, LineChanges
from albp_rllib.model.dates import Moment, as_given, time_given
from albp_rllib.model.errors import InputError, unknown_ids
from albp_rllib.model.fields import Document, Id, Number
from albp_rllib.model.lines.details import details_of, with_details
from albp_rllib.model.lines.expansion import expand
from albp_rllib.model.lines.line import Line
from albp_rllib.model.lines.precedence import linked_groups
from albp_rllib.model.parsing import parse_document
from albp_rllib.planning import changed_hours
from albp_rllib.planning.changed_hours import Data, Shift, item_named


class _RepeatedJob(Document):
    id: Id
    job: Id
    release: Moment = 0
    due: Moment | None = None
    weight: Number = 1


def with_changes(line: Line, changes: LineChanges) -> Line:
    """The line with the changes, or the line itself if there are none."""
    if not any(entries for _, entries in changes):
        return line
    return with_details(
        Line.from_dict(changed_document(line, changes), "what if"), details_of(line)
    )


def changed_document(line: Line, changes: LineChanges) -> Data:
    document = line.to_dict()
    document.pop("format")
    for changed in changes.changed_orders:
        _change_order(document.get("orders", []), changed)
    for order in changes.orders:
        if "job" in order:
            tasks = _copies(line, parse_document(_RepeatedJob, order, "rush order"))
            document.setdefault("tasks", []).extend(tasks)
        else:
            document.setdefault("orders", []).append(dict(order))
    for delivery in changes.deliveries:
        _add_delivery(document, line, delivery)
    for shift in changes.shifts:
        changed_hours.add_shift(document, parse_document(Shift, shift, "shift"))
    for breakdown in changes.breakdowns:
        changed_hours.add_breakdown(document, breakdown)
    for absence in changes.absences:
        changed_hours.add_absence(document, absence)
    for overtime in changes.overtime:
        changed_hours.add_overtime(document, line, overtime)
    return document


def _change_order(orders: list[Data], changed: ChangedOrder) -> None:
    order = item_named(orders, "order", changed.id, "changed order")
    order |= changed.model_dump(exclude_unset=True, exclude={"cancelled"})
    if changed.cancelled:
        orders.remove(order)
        for other in (entry for entry in orders if "after" in entry):
            other["after"] = [name for name in other["after"] if name != changed.id]


def _add_delivery(document: Data, line: Line, delivery: Delivery) -> None:
    resource = item_named(document.get("resources", ()), "resource", delivery.resource, "delivery")
    planned, amount = resource.setdefault("deliveries", []), delivery.amount
    source = f"{delivery.resource!r} delivery"
    if delivery.instead_of is not None:
        times = [time_given(time, line.clock, source) for time, _ in planned]
        if (time := time_given(delivery.instead_of, line.clock, source)) not in times:
            known = ", ".join(as_given(moment) for moment, _ in planned) or "none"
            fault = f"there is none at {as_given(delivery.instead_of)}; the line has {known}"
            raise InputError(fault, source)
        _, old_amount = planned.pop(times.index(time))
        amount = old_amount if amount is None else amount
    if amount is None:
        raise InputError("give its 'amount', or the time that it comes 'instead_of'", source)
    planned.append([delivery.time, amount])


def _copies(line: Line, order: _RepeatedJob) -> Iterator[dict[str, Any]]:
    """Undated copies of a job's tasks, and a final milestone with the order's id and due date."""
    if line.orders:
        raise InputError("the line has orders; name a 'product' in place of a 'job'", "rush order")
    index = {task.id: j for j, task in enumerate(line.tasks)}
    if faults := list(unknown_ids("job", "task", [order.job], index)):
        raise InputError(faults, "rush order")
    tasks = expand(line).tasks[: len(line.tasks)]
    tasks = [
        task._replace(after=original.after)
        for task, original in zip(tasks, line.tasks, strict=True)
    ]
    job = next(group for group in linked_groups(tasks) if index[order.job] in group)
    names = {tasks[j].id: f"{order.id}/{tasks[j].id}" for j in job}
    for j in job:
        fields = line.tasks[j].model_dump(exclude={"deadline", "due", "weight"})
        fields |= {"id": names[tasks[j].id], "after": [names[name] for name in tasks[j].after]}
        lags = {names[name]: lag for name, lag in tasks[j].lag.items()}
        yield fields | {"lag": lags or 0, "release": order.release}
    followed = {name for j in job for name in tasks[j].after}
    last = [copy for name, copy in names.items() if name not in followed]
    date = {} if order.due is None else {"due": order.due, "weight": order.weight}
    yield {"id": order.id, "duration": 0, "after": last, **date}
