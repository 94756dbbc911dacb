"""The table `line`: the name, the clock and the objective."""

import re
from collections.abc import Callable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar, cast

from albp_rllib.formats.choices import Choices
from albp_rllib.formats.tables.cells.date_cells import Dates, time_of_day
from albp_rllib.formats.tables.cells.sheet import Row, Sheet
from albp_rllib.formats.tables.headers.table import Table, find_header
from albp_rllib.formats.tables.headers.vocabulary import UNITS, Column, Vocabulary
from albp_rllib.formats.words import plain
from albp_rllib.model.errors import InputError

Value = TypeVar("Value")

_CAPTIONS = {"key", "setting", "parameter", "field", "fact", "property", "item"}


def settings_sheets(sheet: Sheet, vocabulary: Vocabulary) -> list[Sheet]:
    """The sheet itself or, where its keys run down a column, a sheet of one value for each."""
    filled = [Row(row.number, [cell for cell in row.cells if cell]) for row in sheet.rows]
    pairs = [row for row in filled if len(row.cells) > 1]
    down = sum(vocabulary.column(0, row.cells[0]) is not None for row in pairs)
    position, across = find_header(sheet.rows, vocabulary)
    has_no_values = position == len(sheet.rows) - 1
    if down + has_no_values <= len(across) or not down:
        return [sheet]
    return [
        Sheet(sheet.label, [Row(number, [cell]) for cell in cells[:2]], sheet.delimiter)
        for number, cells in pairs
        if plain(cells[0]) not in _CAPTIONS
    ]


class Settings:
    def __init__(self, tables: list[Table], given: Mapping[str, Any]) -> None:
        """`given` has the values of the command's options, by role. They win over the table."""
        self.tables, self.given = tables, dict(given)
        for table in tables:
            for extra in table.rows[1:2]:
                fault = "this table has one row under its header; delete the others"
                table.fault(extra, None, fault)

    def get(self, role: str, parse: Callable[[str, Column], Value]) -> Value | None:
        if self.given.get(role) is not None:
            return cast(Value, self.given[role])
        holders = [table for table in self.tables if table.rows and table.column(role)]
        for table in holders[1:]:
            fault = f"row {holders[0].header.number} gives {role!r} too; delete one"
            table.fault(table.rows[0], table.column(role), fault)
        return holders[0].get(holders[0].rows[0], role, parse) if holders else None

    def text(self, role: str) -> str | None:
        return self.get(role, lambda cell, _: str(cell))

    def unit(self) -> str | None:
        return self.get("unit", _unit)

    def faults(self) -> list[str]:
        return [fault for table in self.tables for fault in table.faults]


def given_settings(path: Path, choices: Choices) -> dict[str, Any]:
    start = None if choices.start is None else start_of(choices.start, path)
    return {"start": start, "unit": choices.unit, "due time": choices.due_time}


def start_of(text: str, path: Path) -> datetime:
    """A date, `now`, or a time of day on the date that the file or folder has in its name."""
    if text.casefold() == "now":
        return datetime.now().replace(second=0, microsecond=0)
    try:
        if not re.fullmatch(r"\d\d?:\d\d", text):
            return Dates([text]).required(text)
        if not (day := re.search(r"(20\d\d)[-_.]?(\d\d)[-_.]?(\d\d)", path.resolve().name)):
            raise ValueError(
                f"{text!r} has no day, and neither has the export's name; write it as in "
                f"2027-03-01T{text}, or name the export as in 2027-03-01{path.suffix}"
            )
        return Dates([]).required("-".join(day.groups())) + time_of_day(text)
    except ValueError as error:
        raise InputError(f"--start: {error}") from None


def _unit(cell: str, _: Column) -> str:
    if plain(cell) not in UNITS:
        raise ValueError(f"{cell[:40]!r} is not a unit; write seconds, minutes, hours or days")
    return UNITS[plain(cell)]
