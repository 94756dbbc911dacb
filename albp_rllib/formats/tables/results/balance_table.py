"""Reads a balance from a CSV file or a workbook, as it was written or as a planner edited it."""

import json
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import Any

from albp_rllib.formats.notices import quietly, warn
from albp_rllib.formats.tables.cells.quantities import Quantities
from albp_rllib.formats.tables.cells.references import Ids, WrittenIds, loosely
from albp_rllib.formats.tables.cells.sheet import Numeric, Row, Sheet
from albp_rllib.formats.tables.files.csv_files import read_csv
from albp_rllib.formats.tables.headers.plant_headers import DATED_SCHEDULE
from albp_rllib.formats.tables.headers.table import Table, find_header
from albp_rllib.formats.tables.headers.vocabulary import Column, Vocabulary
from albp_rllib.formats.tables.sheets.restriction_columns import side_of
from albp_rllib.formats.tables.sheets.totals import says_total
from albp_rllib.model.balancing.question import PacedLine
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.balance_rules import MOST_PARALLEL, BalanceOptions

BALANCE = Vocabulary(
    {
        "id": "id, task, task id, operation, op",
        "station": "station, workstation, operator",
        "operators": "operators",
        "side": "side",
        "leg": "leg",
    },
    required=("id", "station"),
)

IdReader = Callable[[str, Column], str]

_NUMBERED = re.compile(r"[^\W\d]* ?(\d{1,9})(?:\.0)?[ -]?([LRlr])?")


def is_balance_table(path: Path) -> bool:
    """Whether the table is a balance, which unlike a schedule has no start and end times."""
    with suppress(InputError), quietly():
        rows = _sheets(path)[0].rows
        roles = {column.role for column in find_header(rows, DATED_SCHEDULE)[1]}
        has_header = not BALANCE.missing(find_header(rows, BALANCE)[1])
        return has_header and roles.isdisjoint({"start", "end", "start_at", "end_at"})
    return False


class BalanceTable:
    def __init__(self, path: Path) -> None:
        sheet, summary = _sheets(path)
        self._path, self._table = path, Table(sheet, BALANCE)
        facts = {row.cell(0): row.cell(1) for row in summary.rows}
        keys = ("format", "cycle_time", "restrictions", *BalanceOptions.model_fields)
        self.facts = self._shown() | {key: _fact(key, facts[key]) for key in keys if facts.get(key)}
        """The cycle time and the options, as far as a workbook's summary or the columns say."""

    def stations(self, paced: PacedLine) -> list[dict[str, Any]]:
        """The stations in line order, each with its tasks in the order of its rows."""
        table, is_two_sided = self._table, paced.options.layout == "two-sided"
        station_id = _id_reader("station", [station.id for station in paced.line.stations])
        rows, spellings = dict[str, list[Row]](), dict[str, str]()
        for row in table.rows:
            if says_total(row) and not table.text(row, "id"):
                place = table.sheet.place(f"row {row.number}")
                warn(self._path, f"{place}taken as a total, not as a station")
                continue
            table.require(row, "station")
            if name := table.get(row, "station", station_id):
                side = table.get(row, "side", lambda cell, _: side_of(cell)) if is_two_sided else ""
                name += (side or "") * (_place_and_side(name)[1] is None)
                rows.setdefault(spellings.setdefault(loosely(name), name), []).append(row)
        task_id = _id_reader("task", [task.id for task in paced.line.tasks])
        stations = [self._station(name, rows[name], task_id) for name in _in_order(rows, paced)]
        if is_two_sided:
            self._add_places(stations, rows)
        if table.faults or not stations:
            raise InputError(table.faults or "there is no row under the header; add the tasks")
        return stations

    def _shown(self) -> dict[str, Any]:
        table, options = self._table, dict[str, Any]()
        if table.column("leg"):
            options["layout"] = "u"
        elif table.rows and all(_place_and_side(cell)[1] for cell in table.cells("station")):
            options["layout"] = "two-sided"
        if crews := [
            int(cell) for cell in map(loosely, table.cells("operators")) if cell.isdecimal()
        ]:
            options["parallel"] = min(max(1, *crews), MOST_PARALLEL)
        return options

    def _station(self, name: str, rows: list[Row], task_id: IdReader) -> dict[str, Any]:
        table, count = self._table, Quantities([self._table]).count
        tasks = (table.get(row, "id", task_id) for row in rows)
        crews = Counter(filter(None, (table.get(row, "operators", count) for row in rows)))
        operators = max(crews, key=lambda size: (crews[size], size), default=1)
        if len(crews) > 1:
            fault = (
                f"the rows of station {name!r} differ in their operators, so it is taken to have"
            )
            warn(self._path, f"{fault} {operators}; give them all the same number")
        return {"id": name, "tasks": list(filter(None, tasks)), "operators": operators}

    def _add_places(self, stations: list[dict[str, Any]], rows: dict[str, list[Row]]) -> None:
        numbers = sorted({_place_and_side(station["id"])[0] for station in stations})
        for station in stations:
            number, side = _place_and_side(name := station["id"])
            if side is None:
                fault = f"{name!r} is not a place and a side of the line; write it as in s3L or 3R"
                self._table.fault(rows[name][0], self._table.column("station"), fault)
            station |= {"place": numbers.index(number) + 1, "side": side}


def _id_reader(kind: str, names: list[str]) -> IdReader:
    """A reader of ids. A cell that matches none stays as it is, for the checker to report."""
    ids, written = Ids(kind, names), WrittenIds(names)

    def read(cell: str, _: Column) -> str:
        name = written.restored(cell)
        return name if name != cell else ids.match(cell) or name

    return read


def _in_order(rows: dict[str, list[Row]], paced: PacedLine) -> list[str]:
    """The stations in line order: by the line, by their numbers, or by their median row.

    The median hardly moves when a planner gives a row to another station.
    """
    by_rows = sorted(rows, key=lambda name: median(row.number for row in rows[name]))
    places = {station.id: place for place, station in enumerate(paced.line.stations)}
    if paced.any_order:
        return by_rows
    if places.keys() >= rows.keys():
        return sorted(rows, key=places.__getitem__)
    return (
        sorted(by_rows, key=lambda n: _place_and_side(n)[0])
        if all(map(_NUMBERED.fullmatch, rows))
        else by_rows
    )


def _place_and_side(name: str) -> tuple[int, str | None]:
    parts = _NUMBERED.fullmatch(name)
    return (int(parts[1]), parts[2] and parts[2].upper()) if parts else (0, None)


def _fact(key: str, cell: str) -> Any:
    if key == "restrictions":
        return cell.replace(",", " ").split()
    with suppress(ValueError):
        if key == "models":
            return json.loads(cell) if cell.startswith("{") else str(cell)
        return float(cell if isinstance(cell, Numeric) else cell.replace(",", "."))
    return str(cell)


def _sheets(path: Path) -> tuple[Sheet, Sheet]:
    """The sheet of the tasks and that of the summary."""
    empty = Sheet("", [])
    if path.suffix.lower() == ".csv":
        return read_csv(path, BALANCE).whole(), empty
    from albp_rllib.formats.tables.files.workbooks import Workbook

    sheets = Workbook(path)
    return sheets.first_of("balance", "schedule"), sheets.get("summary", empty)
