"""Reads a schedule from a CSV file or a workbook, as it was written or as a planner edited it."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from albp_rllib.formats.notices import quietly
from albp_rllib.formats.tables.cells.date_cells import date_cell_text, is_date
from albp_rllib.formats.tables.cells.moments import Moments, dates_of
from albp_rllib.formats.tables.cells.quantities import BLANKS, Quantities
from albp_rllib.formats.tables.cells.references import WrittenIds, names_in
from albp_rllib.formats.tables.cells.sheet import Row, Sheet
from albp_rllib.formats.tables.files.csv_files import read_csv
from albp_rllib.formats.tables.headers.plant_headers import DATED_SCHEDULE
from albp_rllib.formats.tables.headers.table import Table, find_header
from albp_rllib.formats.tables.headers.vocabulary import SCHEDULE, Column, Vocabulary
from albp_rllib.formats.tables.sheets.book import given
from albp_rllib.model.errors import InputError
from albp_rllib.model.limits import MAX_INSTANT
from albp_rllib.model.lines.expansion import expand
from albp_rllib.model.lines.line import Line


def read_schedule_table(path: Path, line: Line | None = None) -> dict[str, Any]:
    """Read the tasks and which may be late. An edited table no longer has its old figures."""
    vocabulary = SCHEDULE if line and line.format == "albp-line/1" else DATED_SCHEDULE
    table = Table(_first_sheet(path, vocabulary), vocabulary)
    reader = _EntryReader(table, line)
    entries = [reader.entry(row) for row in table.rows]
    missed = [table.get(row, "missed_deadline", reader.quantities.time) for row in table.rows]
    if table.faults:
        raise InputError(table.faults)
    late = [
        {"id": entry["id"], "deadline": deadline, "end": entry["end"]}
        for entry, deadline in zip(entries, missed, strict=True)
        if deadline is not None and entry["end"] > deadline
    ]
    return {"tasks": entries, "late": late}


def may_be_a_result(path: Path) -> bool:
    """Whether it has tasks with their stations or their times, as schedules and balances do."""
    try:
        with quietly():
            rows = _first_sheet(path, DATED_SCHEDULE).rows
    except InputError:
        return False
    missing = DATED_SCHEDULE.missing(find_header(rows, DATED_SCHEDULE)[1])
    return len(missing) < 2 or missing == ["start", "end"]


class _EntryReader:
    def __init__(self, table: Table, line: Line | None) -> None:
        self.table, self.line, self.clock = table, line, line.clock if line else None
        self.quantities = Quantities([table], line.unit if line else None, MAX_INSTANT)
        self.ids = {
            "id": WrittenIds(task.id for task in (expand(line).tasks if line else ())),
            "station": WrittenIds(station.id for station in (line.stations if line else ())),
        }
        self.dates = dates_of([table])
        self.moments = Moments(self.quantities, self.dates, line.start if line else None)
        if self.dates.day_first is None:
            self._settle_date_order()

    def entry(self, row: Row) -> dict[str, Any]:
        for role in ("id", "station"):
            self.table.require(row, role)
        names = {role: self.table.get(row, role, ids.restored) for role, ids in self.ids.items()}
        setup = given(setup=self.table.get(row, "setup", self.quantities.time))
        members = {str(column.key): column for column in self.table.keyed("crew")}
        crew = given(crew=self.table.values(row, members, lambda cell, _: names_in(cell)) or None)
        return names | self._times(row, "start") | self._times(row, "end") | setup | crew

    def _times(self, row: Row, role: str) -> dict[str, Any]:
        """The row's start or end, as a number and a date. The checker compares the two."""
        table, dated = self.table, f"{role}_at"
        faults_before = len(table.faults)
        time, moment = table.get(row, role, self._time), table.get(row, dated, self._date)
        if time is None and moment is not None:
            time = table.get(row, dated, self._time)
        if time is None and len(table.faults) == faults_before:
            column = table.column(role) or table.column(dated)
            table.fault(row, column, "the cell is empty; fill it in, or delete the row")
        return {role: time} | given(**{dated: moment})

    def _time(self, cell: str, column: Column) -> float | None:
        if self.clock is None and is_date(cell):
            raise ValueError(self._no_clock(cell))
        moment = self.moments.moment(cell, column)
        if not isinstance(moment, datetime):
            return moment
        assert self.clock is not None
        if moment < self.clock.start:
            raise ValueError(
                f"{date_cell_text(moment)} is before the line's start, "
                f"{date_cell_text(self.clock.start)}; correct one of the two"
            )
        return self.clock.time(moment)

    def _date(self, cell: str, _: Column) -> datetime | None:
        if cell.casefold() in BLANKS:
            return None
        if self.line and self.clock is None:
            raise ValueError(self._no_clock(cell))
        return self.dates.required(cell)

    def _no_clock(self, cell: str) -> str:
        return (
            f"the date {date_cell_text(self.dates.required(cell))} needs a line with 'start' and "
            "'unit'; give one, or write the times as numbers alone"
        )

    def _settle_date_order(self) -> None:
        """Decide if 3/1/2027, as spreadsheets save it, is day first, by the times beside it."""
        agreeing = {}
        for day_first in (True, False):
            self.dates.day_first = day_first
            agreeing[day_first] = sum(map(self._agrees, self.table.rows))
        is_clear = agreeing[True] != agreeing[False]
        self.dates.day_first = agreeing[True] > agreeing[False] if is_clear else None

    def _agrees(self, row: Row) -> bool:
        number, dated = self.table.column("start"), self.table.column("start_at")
        if self.clock and number and dated:
            with suppress(ValueError):
                moment = self.dates.required(row.cell(dated.position))
                return self.clock.time(moment) == self._time(row.cell(number.position), number)
        return False


def _first_sheet(path: Path, vocabulary: Vocabulary) -> Sheet:
    if path.suffix.lower() == ".csv":
        return read_csv(path, vocabulary).whole()
    from albp_rllib.formats.tables.files.workbooks import Workbook

    return Workbook(path).first_of("schedule")
