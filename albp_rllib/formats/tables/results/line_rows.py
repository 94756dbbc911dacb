"""A line as the sheets that `line_tables` reads."""

from collections.abc import Iterable

from albp_rllib.formats.tables.cells.moments import spans_text
from albp_rllib.formats.tables.cells.references import join_ids, label_text
from albp_rllib.formats.tables.headers.factory_headers import (
    BREAKDOWN_EVERY,
    REPAIR,
    TIME_PER_LOT,
    TRANSFER_LOT,
)
from albp_rllib.formats.tables.headers.plant_headers import OBJECTIVE_KEYS
from albp_rllib.formats.tables.results.rows import Cell, Rows
from albp_rllib.formats.tables.sheets.book import EMPTY_MAP, times_text
from albp_rllib.formats.tables.sheets.calendar_table import CLOSED
from albp_rllib.formats.tables.sheets.totals import may_pass_for_no_task
from albp_rllib.model.keys import components_of
from albp_rllib.model.limits import MAX_TASKS
from albp_rllib.model.lines.line import Line, Resource, Station, Task

Record = dict[str, Cell]


def line_sheets(line: Line) -> dict[str, Rows]:
    """The sheets by name. A plant gets every sheet and column, so that it serves as a template."""
    sheets = {"tasks": _tasks(line), "stations": _stations(line), "resources": _resources(line)}
    if _is_plant(line):
        sheets |= {"orders": _orders(line), "calendars": _calendars(line)}
        sheets |= {"setups": _setups(line), "deliveries": _deliveries(line)}
    if _is_factory(line):
        sheets["products"] = _products(line)
    return sheets | {"line": _settings(line)}


def _is_plant(line: Line) -> bool:
    return line.format != "albp-line/1"


def _is_factory(line: Line) -> bool:
    return line.format == "albp-line/3"


def _rows(records: Iterable[Record]) -> Rows:
    """The records under a header of their keys, which all of them share."""
    records = list(records)
    return [list(records[0]), *(list(record.values()) for record in records)]


def _tasks(line: Line) -> Rows:
    work: list[tuple[str | None, Task]] = [(p.id, t) for p in line.products for t in p.tasks]
    work += [(None, task) for task in line.tasks]
    by_station = [isinstance(task.duration, dict) for _, task in work]
    stations = [station.id for station in line.stations] if any(by_station) else []
    station_headers = [f"duration:{name}" for name in stations]
    is_shared = not all(by_station)
    components, is_factory = components_of(line), _is_factory(line)
    needed = [r.id for r in line.resources] + [p.id for p in line.products if p.id in components]
    needed += dict.fromkeys(skill for resource in line.resources for skill in resource.skills)
    ids = {task.id.casefold() for _, task in work}
    nothing = next((word for word in ("none", "nil", "null") if word not in ids), None)

    def record(product: str | None, task: Task) -> Record:
        durations = task.duration if isinstance(task.duration, dict) else {}
        cells: Record = {"product": label_text(product)} if _is_plant(line) else {}
        cells |= {"id": task.id, "name": task.name}
        if is_shared:
            cells["duration"] = None if isinstance(task.duration, dict) else task.duration
        cells.update(zip(station_headers, map(durations.get, stations), strict=True))
        if is_factory:
            cells |= {TIME_PER_LOT: _times(task.fixed), TRANSFER_LOT: task.transfer}
            cells["variation"] = task.variation
        cells["after"] = join_ids(task.after) or None
        if not task.after and may_pass_for_no_task(task.id, task.name):
            cells["after"] = nothing
        cells |= {"release": task.release or None, "deadline": task.deadline}
        cells |= {f"needs:{name}": task.needs.get(name) for name in needed}
        return cells | _plant_task(task) if _is_plant(line) else cells

    return _rows(record(product, task) for product, task in work)


def _times(times: float | dict[str, float]) -> Cell:
    return times_text(times) if isinstance(times, dict) else times or None


def _plant_task(task: Task) -> Record:
    return {
        "family": label_text(task.family),
        "lag": _times(task.lag),
        "pausable": "yes" if task.pausable else None,
        "soft due": task.due,
        "weight": None if task.weight == 1 else task.weight,
    }


def _stations(line: Line) -> Rows:
    reached = {name for s in line.stations if isinstance(s.transport, dict) for name in s.transport}
    destinations = [station.id for station in line.stations if station.id in reached]

    def record(station: Station) -> Record:
        cells: Record = {"id": station.id, "capacity": station.capacity}
        never = "none" if may_pass_for_no_task(station.id) else None
        cells["closed"] = spans_text(station.closed) or never
        cells |= {f"buffer:{r.id}": station.buffer.get(r.id) for r in line.resources}
        if not _is_plant(line):
            return cells
        transport = station.transport if isinstance(station.transport, dict) else {}
        cells |= {"calendar": station.calendar, "family": label_text(station.family)}
        cells |= {"setup": _one_time(station.setup), "transport": _one_time(station.transport)}
        if _is_factory(line):
            cells |= {"overtime": spans_text(station.overtime), "batch": station.batch}
            failing = station.breakdowns
            cells[BREAKDOWN_EVERY] = failing.every if failing else None
            cells[REPAIR] = failing.repair if failing else None
        return cells | {f"transport:{name}": transport.get(name) for name in destinations}

    return _rows(map(record, line.stations))


def _one_time(times: float | str | dict) -> Cell:
    if isinstance(times, dict):
        return None if times else EMPTY_MAP
    return times or None


def _resources(line: Line) -> Rows:
    def cells(resource: Resource) -> list[Cell]:
        staffing = times_text(resource.staffing) if resource.staffing else None
        stock = None if staffing else resource.stock
        hours = resource.calendar, spans_text(resource.closed), spans_text(resource.overtime)
        skills = join_ids(resource.skills) or None
        return [resource.id, resource.kind, stock, *hours, staffing, resource.lead_time, skills]

    header = ["id", "kind", "stock", "calendar", "closed", "overtime", "staffing", "lead time"]
    rows: Rows = [[*header, "skills"], *map(cells, line.resources)]
    return rows if _is_factory(line) else [row[: 5 if _is_plant(line) else 3] for row in rows]


def _products(line: Line) -> Rows:
    rows: Rows = [[label_text(p.id), p.lot, p.stock or None] for p in line.products]
    return [["id", "lot", "stock"], *rows]


def _orders(line: Line) -> Rows:
    rows: Rows = [["id", "product", "quantity", "lot", "release", "due", "deadline", "weight"]]
    rows[0] += ["for stock", "after"]
    for o in line.orders:
        lot = o.stated_lot if _is_factory(line) else o.lot
        dates = o.release or None, o.due, o.deadline
        rows.append([o.id, label_text(o.product), o.quantity, lot, *dates, o.weight])
        rows[-1] += ["yes" if o.for_stock else None, join_ids(o.after) or None]
    return rows if _is_factory(line) else [row[:-2] for row in rows]


def _calendars(line: Line) -> Rows:
    rows: Rows = [["id", "days", "spans", "holidays"]]
    for c in line.calendars:
        rows += [[c.id, days, "; ".join(spans) or CLOSED, None] for days, spans in c.week.items()]
        rows += [[c.id, None, None, day] for day in c.holidays]
    if not _is_factory(line):
        return rows
    overtime = [(c.id, spans_text([span])) for c in line.calendars for span in c.overtime]
    rows = [[*rows[0], "overtime"], *([*row, None] for row in rows[1:])]
    return rows + [[name, None, None, None, span] for name, span in overtime]


def _setups(line: Line) -> Rows:
    changes = [
        (join_ids([station.id]), label_text(before), times)
        for station in line.stations
        if isinstance(station.setup, dict)
        for before, times in station.setup.items()
    ]
    # A row for each pair would pass the limit on rows, so a large table is written as a matrix.
    if sum(len(times) for *_, times in changes) > MAX_TASKS:
        families = dict.fromkeys(name for *_, times in changes for name in times)
        matrix: Rows = [["station", "from", *(f"to:{label_text(name)}" for name in families)]]
        return matrix + [[name, before, *map(t.get, families)] for name, before, t in changes]
    rows: Rows = [["station", "from", "to", "time"]]
    for name, before, times in changes:
        pairs: Rows = [[name, before, label_text(after), time] for after, time in times.items()]
        rows += pairs or [[name, before, None, EMPTY_MAP]]
    return rows


def _deliveries(line: Line) -> Rows:
    rows: Rows = [["resource", "time", "amount"]]
    return rows + [[r.id, time, amount] for r in line.resources for time, amount in r.deliveries]


def _settings(line: Line) -> Rows:
    cells: Record = {"format": line.format, "name": line.name, "horizon": line.horizon}
    if _is_plant(line):
        cells |= {"start": line.start, "unit": line.unit}
        cells |= {f"objective:{key}": getattr(line.objective, key, None) for key in OBJECTIVE_KEYS}
    if _is_factory(line):
        cells["objective:late_orders"] = line.objective.late_orders if line.objective else None
        cells |= {"due time": line.due_time, "variation": line.variation or None}
    return _rows([cells])
