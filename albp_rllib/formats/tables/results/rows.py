"""Results as rows under a header, for files, reports and the terminal."""

from datetime import date

from albp_rllib.formats.tables.cells.references import join_ids
from albp_rllib.model.expansion import expand
from albp_rllib.model.line import Line
from albp_rllib.model.schedule import Schedule

Cell = str | float | date | None
Rows = list[list[Cell]]


def schedule_rows(schedule: Schedule, line: Line) -> Rows:
    """Orders, set-ups, loads, crews and dates get their columns where the line has them."""
    expanded, entries = expand(line), schedule.tasks
    names = {task.id: task.name for task in expanded.tasks}
    columns: dict[str, list[Cell]] = {
        "id": [e.id for e in entries],
        "name": [names.get(e.id) for e in entries],
    }
    if line.orders:
        owners = {t.id: expanded.orders[t.order] for t in expanded.tasks if t.order is not None}
        orders = [owners.get(e.id) for e in entries]
        columns["order"] = [order.id if order and order.product else None for order in orders]
        tasks = {task.id: task for task in expanded.tasks}
        made = [tasks.get(entry.id) for entry in entries]
        columns["product"] = [task and task.product for task in made]
        if expanded.is_version_3:
            columns["quantity"] = [task and task.quantity for task in made]
    keys = ["station", "start", "end"]
    if any(station.setup for station in line.stations) or any(e.setup for e in entries):
        keys.append("setup")
    if any(station.batch for station in line.stations):
        keys.append("load")
    columns |= {key: [getattr(e, key) for e in entries] for key in keys}
    for skill in dict.fromkeys(skill for task in expanded.tasks for skill in task.skills):
        members = ((e.crew or {}).get(skill, []) for e in entries)
        columns[f"crew:{skill}"] = [join_ids(own) or None for own in members]
    if line.clock:
        columns["start_at"] = [e.start_at or _date(line, e.start) for e in entries]
        columns["end_at"] = [e.end_at or _date(line, e.end) for e in entries]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def order_rows(schedule: Schedule, line: Line) -> Rows:
    """The orders, and then the one-off tasks that have a due date."""
    known = {order.id: (order.product, order.quantity) for order in line.orders}
    entries = [(entry, known.get(entry.id)) for entry in schedule.orders]
    entries += [(entry, None) for entry in schedule.due_tasks]
    rows: Rows = [["id", "product", "quantity", "end", "due", "tardiness", "end_at", "due_at"]]
    for e, ordered in entries:
        dates = e.end_at or _date(line, e.end), e.due_at or _date(line, e.due)
        rows.append([e.id, *(ordered or (None, None)), e.end, e.due, e.tardiness, *dates])
    return rows if line.clock else [row[:-2] for row in rows]


def purchase_rows(schedule: Schedule, line: Line) -> Rows:
    rows: Rows = [["resource", "amount", "needed", "needed_at"]]
    rows += [[p.resource, p.amount, p.needed, _date(line, p.needed)] for p in schedule.purchases]
    return rows if line.clock else [row[:-1] for row in rows]


def _date(line: Line, time: float | None) -> date | None:
    clock = line.clock
    return clock.date(time) if clock and time is not None and time <= clock.last_time else None
