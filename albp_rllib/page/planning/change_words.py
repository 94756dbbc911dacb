"""Changes to a line in a planner's words, for the history of its plans."""

from collections.abc import Iterator
from datetime import datetime

from albp_rllib.formats.what_if_changes import ChangedOrder, LineChanges
from albp_rllib.model.lines.line import Line
from albp_rllib.model.wording import readable_date


def changes_in_words(line: Line, changes: LineChanges) -> Iterator[str]:
    for order in changes.orders:
        work = f"{order.get('quantity', 1)} × {order.get('product')}"
        work = f"like the job of {order['job']}" if "job" in order else work
        yield f"New order {order.get('id')}: {work}"
    yield from (_changed(line, order) for order in changes.changed_orders)
    for down in changes.breakdowns:
        until = "for good" if down.end is None else f"until {_text(down.end)}"
        yield f"{down.station} is down from {_text(down.start)} {until}"
    for overtime in changes.overtime:
        yield (
            f"Overtime on {', '.join(overtime.stations)} "
            f"from {_text(overtime.start)} to {_text(overtime.end)}"
        )
    for away in changes.absences:
        who = away.operator if away.count == 1 else f"{away.count} × {away.operator}"
        last = f" to {away.last_day}" if away.last_day not in (None, away.first_day) else ""
        yield f"{who} absent {away.first_day}{last}"
    for part in changes.deliveries:
        old = "" if part.instead_of is None else f", and not at {_text(part.instead_of)}"
        amount = "" if part.amount is None else f"{part.amount} "
        yield f"Delivery of {amount}{part.resource} at {_text(part.time)}{old}"
    for shift in changes.shifts:
        where = shift.get("calendar") or "all calendars"
        yield f"A shift {shift['days']} {shift['span']} in {where}"


def _changed(line: Line, changed: ChangedOrder) -> str:
    if changed.cancelled:
        return f"{changed.id} is cancelled"
    old = next(order for order in line.orders if order.id == changed.id)
    keys = [k for k in ("quantity", "release", "due", "weight") if k in changed.model_fields_set]
    steps = (f"{k} {_text(getattr(old, k))} → {_text(getattr(changed, k))}" for k in keys)
    return f"{changed.id}: {', '.join(steps) or 'as it was'}"


def _text(value: float | datetime | None) -> str:
    if isinstance(value, datetime):
        return readable_date(value)
    return "none" if value is None else str(value)
