"""The table `line`: the name, the clock and the objective."""

from collections.abc import Callable
from typing import TypeVar

from albp_rllib.formats.tables.cells.sheet import Row, Sheet
from albp_rllib.formats.tables.headers.table import Table, find_header
from albp_rllib.formats.tables.headers.vocabulary import UNITS, Column, Vocabulary
from albp_rllib.formats.words import plain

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
    def __init__(self, tables: list[Table]) -> None:
        self.tables = tables
        for table in tables:
            for extra in table.rows[1:2]:
                fault = "this table has one row under its header; delete the others"
                table.fault(extra, None, fault)

    def get(self, role: str, parse: Callable[[str, Column], Value]) -> Value | None:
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


def _unit(cell: str, _: Column) -> str:
    if plain(cell) not in UNITS:
        raise ValueError(f"{cell[:40]!r} is not a unit; write seconds, minutes, hours or days")
    return UNITS[plain(cell)]
