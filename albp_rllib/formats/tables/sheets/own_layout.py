"""Recognises files that we wrote and that are no whole line: results, or ones lacking a sheet."""

from collections.abc import Iterator, Mapping
from itertools import takewhile

from albp_rllib.formats.choices import Choices, ignoring, named, refusal
from albp_rllib.formats.tables.cells.sheet import Row, Sheet
from albp_rllib.formats.tables.headers.factory_headers import TIME_PER_LOT
from albp_rllib.formats.tables.headers.table import Table, find_header
from albp_rllib.formats.tables.headers.task_headers import TASKS
from albp_rllib.formats.words import plain
from albp_rllib.model.errors import InputError

_HEADERS = {
    "tasks": "id, name, after, release, deadline",
    "stations": "id, capacity, closed",
    "resources": "id, kind, stock",
    "line": "format, name, horizon",
}
_PLANT_HEADERS = {
    "tasks": f"product, {_HEADERS['tasks']}, family, lag, pausable, soft due, weight",
    "stations": f"{_HEADERS['stations']}, calendar, family, setup, transport",
    "resources": f"{_HEADERS['resources']}, calendar, closed",
    "orders": "id, product, quantity, lot, release, due, deadline, weight",
    "calendars": "id, days, spans, holidays",
    "setups": "station, from",
    "deliveries": "resource, time, amount",
    "line": f"{_HEADERS['line']}, start, unit, objective:makespan, objective:tardiness",
}
_FACTORY_HEADERS = _PLANT_HEADERS | {
    "tasks": f"{_PLANT_HEADERS['tasks']}, {TIME_PER_LOT}",
    "products": "id, lot, stock",
}
_SCHEDULE = {"id", "station", "start", "end"}
_SCHEDULE_EXTRAS = {
    "name",
    "order",
    "product",
    "quantity",
    "setup",
    "load",
    "start_at",
    "end_at",
    "",
}
_OTHER_RESULTS = (
    ["id", "product", "quantity", "end"],
    ["resource", "amount", "needed"],
    ["resource", "amount", "needed", "needed_at"],
    ["fact", "value"],
)
"""How the headers of the other sheets of a schedule's workbook begin."""


def refuse_result_workbook(summary: Sheet, choices: Choices) -> None:
    """Refuse a result's workbook, which has ids and times but none of its line's constraints."""
    formats = " ".join(row.cell(1) for row in summary.rows if row.cell(0) == "format")
    for kind in ("schedule", "balance"):
        if formats.startswith(f"albp-{kind}") and choices.sheet is None:
            raise _not_a_line(kind)


def refuse_schedule(tasks: Sheet, choices: Choices) -> None:
    if is_schedule(tasks) and {*map(plain, choices.headers("duration"))} <= {"start", "end"}:
        raise _not_a_line("schedule")


def has_our_tasks(header: Row) -> bool:
    """Whether it has every column of tasks that we write."""
    return {*_HEADERS["tasks"].split(", ")} <= {*header.cells}


def is_result(name: str, sheet: Sheet) -> bool:
    """Whether we wrote it, as a plan that lies beside the export that it was made from."""
    header = sheet.rows[0].cells
    is_of_a_workbook = "/" in name and header[:4] in _OTHER_RESULTS
    return is_schedule(sheet) or is_of_a_workbook


def is_schedule(sheet: Sheet) -> bool:
    """Whether the header is that of our schedules, perhaps with the planner's columns after."""
    header = sheet.rows[0].cells if sheet.rows else []
    titles = {cell for cell in header if not cell.startswith("crew:")}
    ours = [*takewhile((_SCHEDULE | _SCHEDULE_EXTRAS).__contains__, header)]
    has_more = header[:2] == ["id", "name"] and {*ours} >= _SCHEDULE | {"order", "product"}
    has_steps = header[:5] == ["id", "name", "station", "start", "end"]
    has_times = not TASKS.missing(find_header(sheet.rows[:1], TASKS)[1])
    return titles - _SCHEDULE_EXTRAS == _SCHEDULE or has_more or (has_steps and not has_times)


def _not_a_line(kind: str) -> InputError:
    return InputError(
        f"this is a {kind}, and not a line; give the line that it was made for, as in "
        f"`albp check LINE {kind.upper()}`"
    )


def deleted_sheets(sheets: Mapping[str, Sheet], tasks: Table, choices: Choices) -> list[str]:
    """Refuse a workbook of ours that lacks a sheet which mattered, and return notes on others."""
    layouts = (_FACTORY_HEADERS, _PLANT_HEADERS, _HEADERS)
    expected = next((headers for headers in layouts if _is_ours(sheets, tasks, headers)), {})
    missing = [kind for kind in expected if kind not in (*sheets, "tasks")]
    missing = [kind for kind in missing if not named(kind, choices.ignore)]
    losses = dict(_losses(sheets, tasks, is_plant=expected is not _HEADERS))
    if lost := [kind for kind in missing if kind in losses]:
        faults = (
            f"the sheet {kind!r} that this workbook was written with is gone, and with it "
            f"{losses[kind]}; put it back, or give {ignoring(kind)} to plan without it"
            for kind in lost
        )
        raise refusal(faults, ignoring(*lost))
    return [f"the sheet {kind!r} is gone, so the line has none of its rows" for kind in missing]


def _is_ours(sheets: Mapping[str, Sheet], tasks: Table, headers: Mapping[str, str]) -> bool:
    """Whether the tasks and two more tables have every column that we write."""
    header_rows = {kind: sheet.rows[0] for kind, sheet in sheets.items() if sheet.rows}
    header_rows["tasks"] = tasks.header
    ours = [
        k
        for k in headers
        if k in header_rows and {*headers[k].split(", ")} <= {*header_rows[k].cells}
    ]
    return "tasks" in ours and len(ours) > 2


def _losses(sheets: Mapping[str, Sheet], tasks: Table, is_plant: bool) -> Iterator[tuple[str, str]]:
    """The sheets that the others refer to, and what each would have said."""

    def is_filled(title: str) -> bool:
        positions = [i for i, cell in enumerate(tasks.header.cells) if cell.startswith(title)]
        return any(row.cell(i) for row in tasks.rows for i in positions)

    yield "stations", "the stations' capacities and hours"
    if is_filled("needs:"):
        yield "resources", "the stock of what the tasks need"
    if is_plant:
        yield "line", "the start, the unit and the objective"
    if is_plant and is_filled("product"):
        yield "orders", "the orders for the products"
        yield "products", "the products' lots and stocks"
    followers = [("stations", "calendar"), ("resources", "calendar"), ("resources", "staffing")]
    if any(cell for kind, title in followers for cell in _cells(sheets.get(kind), title)):
        yield "calendars", "the working hours"
    has_families = is_filled("family") or is_filled("product")
    if is_plant and has_families and not all(_cells(sheets.get("stations"), "setup")):
        yield "setups", "the set-up times between the tasks' families"


def _cells(sheet: Sheet | None, title: str) -> list[str]:
    if sheet is None or not sheet.rows or title not in sheet.rows[0].cells:
        return [""]
    position = sheet.rows[0].cells.index(title)
    return [row.cell(position) for row in sheet.rows[1:]]
