"""Builds a line from its tables."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from albp_rllib.formats.notices import warn
from albp_rllib.formats.source import Source, require_size
from albp_rllib.formats.tables.headers import Column, plain
from albp_rllib.formats.tables.line_sheets import line_tables
from albp_rllib.formats.tables.quantities import BLANKS, Quantities
from albp_rllib.formats.tables.references import Ids
from albp_rllib.formats.tables.sheet import Row
from albp_rllib.formats.tables.table import Table
from albp_rllib.model.errors import InputError, listing, suggestion

_TOTAL_WORDS = {"total", "totals", "sum", "total time", "grand total", "summe", "gesamt"}
_KINDS = ("consumable", "reusable")
_SPAN = re.compile(r"\[?\s*([\d.,:]+)\s*(?:-|–|to|\.\.)\s*([\d.,:]*)\s*\]?")

Item = dict[str, Any]


def read_line_tables(path: Path) -> Source:
    tables = line_tables(path)
    for table in tables.values():
        for message in [] if table.faults else table.unused_columns():
            warn(path, message)
    document = _LineReader(path, tables).document()
    if faults := [fault for table in tables.values() for fault in table.faults]:
        raise InputError(faults)
    return Source(document, has_stations="stations" in document)


class _LineReader:
    def __init__(self, path: Path, tables: dict[str, Table]) -> None:
        self.path, self.tables, self.tasks = path, tables, tables["tasks"]
        self.quantities = Quantities(tables.values())
        self._drop_total_row()
        self.named = {kind: dict(_named_rows(tables[kind])) for kind in tables if kind != "line"}
        if not self.tasks.rows:
            raise InputError(
                f"{self.tasks.sheet.place()}there is no task under the header; add one"
            )
        self.ids = {kind: Ids(kind[:-1], rows) for kind, rows in self.named.items()}
        self.durations = self._keyed(self.tasks, "duration", "stations")
        self.needs = self._keyed(self.tasks, "needs", "resources")
        require_size(len(self.tasks.rows), len(self.durations), len(self.needs))

    def document(self) -> Item:
        tasks = [self._task(name, row) for name, row in self.named["tasks"].items()]
        sections = {"resources": self._resources(tasks), "stations": self._stations()}
        return self._heading() | {k: v for k, v in sections.items() if v} | {"tasks": tasks}

    def _heading(self) -> Item:
        table = self.tables.get("line")
        if table is None or not table.rows:
            return {}
        row = table.rows[0]
        for extra in table.rows[1:2]:
            table.fault(extra, None, "this table has one row under its header; delete the others")
        horizon = table.read(row, table.column("horizon"), self.quantities.time)
        return _given(
            format=table.text(row, "format"), name=table.text(row, "name"), horizon=horizon
        )

    def _task(self, name: str, row: Row) -> Item:
        table, time = self.tasks, self.quantities.time
        faults_before = len(table.faults)
        everywhere = table.read(row, table.column("duration"), time)
        by_station = _values(table, row, self.durations, time)
        if everywhere is not None and by_station:
            table.fault(row, None, f"task {name!r} has one duration and some by station; keep one")
        elif everywhere is None and not by_station and len(table.faults) == faults_before:
            table.fault(row, None, f"task {name!r} has no duration; fill it in, or delete the row")
        return _given(
            id=name,
            name=table.text(row, "name"),
            duration=by_station or everywhere,
            after=table.read(row, table.column("after"), lambda c, _: self.ids["tasks"].several(c)),
            release=table.read(row, table.column("release"), time),
            deadline=table.read(row, table.column("deadline"), time),
            needs=_values(table, row, self.needs, self.quantities.amount),
        )

    def _stations(self) -> list[Item]:
        if (table := self.tables.get("stations")) is None:
            return [{"id": name} for name in self.durations]
        buffers = self._keyed(table, "buffer", "resources")
        return [
            _given(
                id=name,
                capacity=table.read(row, table.column("capacity"), self.quantities.amount),
                buffer=_values(table, row, buffers, self.quantities.amount),
                closed=table.read(row, table.column("closed"), self._spans),
            )
            for name, row in self.named["stations"].items()
        ]

    def _spans(self, cell: str, column: Column) -> list[list[float | None]]:
        spans = []
        for text in [] if cell.casefold() in BLANKS else re.split(r"[;\n]|,\s", cell):
            if not (span := _SPAN.fullmatch(text.strip()[:100])):
                raise ValueError(f"{text[:40]!r} is not a span; write 8-10; 18- with 18- for ever")
            spans.append([self.quantities.time(t, column) if t else None for t in span.groups()])
        return spans

    def _resources(self, tasks: list[Item]) -> list[Item]:
        if (table := self.tables.get("resources")) is None:
            if self.needs:
                fix = "add a table 'resources' with id, kind and stock to limit it"
                warn(self.path, f"{listing(self.needs)} has no stock, so there is enough; {fix}")
            return [
                {"id": name, "stock": round(sum(t["needs"].get(name, 0) for t in tasks), 3)}
                for name in self.needs
            ]
        for row in table.rows:
            table.require(row, "stock")
        return [
            _given(
                id=name,
                kind=table.read(row, table.column("kind"), _kind),
                stock=table.read(row, table.column("stock"), self.quantities.amount),
            )
            for name, row in self.named["resources"].items()
        ]

    def _keyed(self, table: Table, role: str, kind: str) -> dict[str, Column]:
        """Columns such as duration:w1, by the id of their station or resource."""
        columns: dict[str, Column] = {}
        for column in table.keyed(role):
            try:
                name = self.ids[kind].one(str(column.key)) if kind in self.ids else str(column.key)
                if columns.setdefault(name, column) is not column:
                    raise ValueError(f"{name!r} has two columns; delete one")
            except ValueError as error:
                table.fault(table.header, column, str(error))
        return columns

    def _drop_total_row(self) -> None:
        """A last row is a total if it says so, and has no id or holds the sum of the times."""
        table = self.tasks
        if len(table.rows) < 3 or not _TOTAL_WORDS & set(map(plain, table.rows[-1].cells[:9])):
            return
        if (after := table.column("after")) and table.rows[-1].cell(after.position) not in (
            "",
            "-",
        ):
            return
        column = table.column("duration") or table.keyed("duration")[0]
        try:
            read = Quantities([table]).time
            cells = [row.cell(column.position) or "0" for row in table.rows]
            *times, total = [read(cell, column) or 0 for cell in cells]
            is_total = total > 0 and abs(sum(times) - total) < 1e-3
        except ValueError:
            is_total = True
        if is_total or table.text(table.rows[-1], "id") is None:
            place = table.sheet.place(f"row {table.rows.pop().number}")
            warn(self.path, f"{place}taken as a total, not as a task")


def _named_rows(table: Table) -> Iterator[tuple[str, Row]]:
    first_rows: dict[str, int] = {}
    for row in table.rows:
        table.require(row, "id")
        if (name := table.text(row, "id")) is None:
            continue
        if first_rows.setdefault(name, row.number) == row.number:
            yield name, row
        else:
            fault = f"{name!r} is also the id of row {first_rows[name]}; give each row its own"
            table.fault(row, table.column("id"), fault)


def _values(
    table: Table, row: Row, columns: dict[str, Column], parse: Callable[[str, Column], Any]
) -> dict[str, float]:
    values = {name: table.read(row, column, parse) for name, column in columns.items()}
    return {name: value for name, value in values.items() if value is not None}


def _kind(cell: str, _: Column) -> str:
    if cell.lower() not in _KINDS:
        raise ValueError(f"unknown kind {cell[:40]!r}; {suggestion(cell.lower(), _KINDS)}")
    return cell.lower()


def _given(**values: Any) -> Item:
    return {key: value for key, value in values.items() if value is not None}
