"""Results as rows under a header, for files, reports and the terminal."""

from datetime import date

from albp_rllib.formats.choices import named
from albp_rllib.formats.tables.cells.references import join_ids
from albp_rllib.formats.tables.headers.plant_headers import DATED_SCHEDULE
from albp_rllib.model.lines.details import Cells, Details, details_of
from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.result import planned_line
from albp_rllib.model.schedules.schedule import Schedule

Cell = str | float | date | None
Rows = list[list[Cell]]


def schedule_rows(schedule: Schedule, line: Line, expanded: ExpandedLine | None = None) -> Rows:
    """A row for each task, with orders, set-ups, loads, crews and dates if the line has them.

    `expanded` is the line under the schedule's state, by default under the one it remembers.
    """
    expanded, entries = expanded or planned_line(schedule, line), schedule.tasks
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
        if expanded.is_version_3 or any(entry.quantity for entry in entries):
            pairs = zip(entries, made, strict=True)
            columns["quantity"] = [e.quantity or (task and task.quantity) for e, task in pairs]
    keys = ["station", "start", "end"]
    if any(station.setup for station in line.stations) or any(e.setup for e in entries):
        keys.append("setup")
    if any(station.batch for station in line.stations):
        keys.append("load")
    columns |= {key: [getattr(e, key) for e in entries] for key in keys}
    for skill in dict.fromkeys(skill for task in expanded.tasks for skill in task.skills):
        members = ((e.crew or {}).get(skill, []) for e in entries)
        columns[f"crew:{skill}"] = [join_ids(crew) or None for crew in members]
    if line.clock:
        columns["start_at"] = [e.start_at or _date(line, e.start) for e in entries]
        columns["end_at"] = [e.end_at or _date(line, e.end) for e in entries]
    if missed := {task.id: task.deadline for task in schedule.late}:
        columns["missed_deadline"] = [missed.get(e.id) for e in entries]
    if details := details_of(line):
        _add_details(columns, details, expanded)
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _add_details(columns: dict[str, list[Cell]], details: Details, line: ExpandedLine) -> None:
    known = {task.id: task for task in line.tasks}
    tasks = [known.get(str(name)) for name in columns["id"]]
    orders = columns.get("order") or [None] * len(tasks)
    if details.steps and "order" in columns:
        columns["step"] = [task and task.step for task in tasks]
    steps = [details.steps.get((t.product, t.step or t.id), {}) if t else {} for t in tasks]
    _add_columns(columns, "step", steps)
    _add_columns(columns, "order", [details.orders.get(str(name), {}) for name in orders])


def _add_columns(columns: dict[str, list[Cell]], owner: str, rows: list[Cells]) -> None:
    """Add the planner's columns. A title that clashes with the plan's gets its owner added."""
    for title in dict.fromkeys(title for row in rows for title in row):
        is_taken = DATED_SCHEDULE.column(0, title) or named(title, columns)
        columns[f"{title} of the {owner}" if is_taken else title] = [row.get(title) for row in rows]


def order_rows(schedule: Schedule, line: Line) -> Rows:
    """The orders, and then the one-off tasks that have a due date."""
    known = {order.id: (order.product, order.quantity) for order in line.orders}
    entries = [(entry, known.get(entry.id)) for entry in schedule.orders]
    entries += [(entry, None) for entry in schedule.due_tasks]
    rows: Rows = [["id", "product", "quantity", "end", "due", "tardiness", "end_at", "due_at"]]
    for e, ordered in entries:
        dates = e.end_at or _date(line, e.end), e.due_at or _date(line, e.due)
        rows.append([e.id, *(ordered or (None, None)), e.end, e.due, e.tardiness, *dates])
    rows = rows if line.clock else [row[:-2] for row in rows]
    if not (details := details_of(line)):
        return rows
    columns = {str(title): list(cells) for title, *cells in zip(*rows, strict=True)}
    _add_columns(
        columns,
        "order",
        [details.orders.get(e.id, {}) if ordered_item else {} for e, ordered_item in entries],
    )
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def change_rows(schedule: Schedule, by_order: bool = False) -> Rows:
    """A replan's changes, by station or by order."""
    keys = ["station", "order", "id", "text", "earlier_station", "follows", "followed"]
    changes = schedule.changes
    if by_order:
        keys[:2], changes = (
            ["order", "station"],
            sorted(changes, key=lambda change: change.order or ""),
        )
    return [[*keys], *([getattr(change, key) for key in keys] for change in changes)]


def purchase_rows(schedule: Schedule, line: Line) -> Rows:
    rows: Rows = [["resource", "amount", "needed", "needed_at"]]
    rows += [[p.resource, p.amount, p.needed, _date(line, p.needed)] for p in schedule.purchases]
    return rows if line.clock else [row[:-1] for row in rows]


def _date(line: Line, time: float | None) -> date | None:
    clock = line.clock
    return clock.date(time) if clock and time is not None and time <= clock.last_time else None
