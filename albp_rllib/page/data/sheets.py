"""An upload's tables as the page shows them: their columns, their roles, and the rows at fault."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from albp_rllib.formats.choices import Choices
from albp_rllib.formats.export_roles import PATTERNS, roles_of
from albp_rllib.formats.notices import quietly
from albp_rllib.formats.tables.cells.sheet import Dated, Row, Sheet, Unusable, title_of
from albp_rllib.formats.tables.exports.columns import task_choices
from albp_rllib.formats.tables.exports.export import ExportTable
from albp_rllib.formats.tables.files.containers import TableUse, open_container
from albp_rllib.formats.tables.headers.factory_headers import FACTORY, FACTORY_TASKS
from albp_rllib.formats.tables.headers.table import HEADER_ROWS_SEARCHED, Table, find_header
from albp_rllib.formats.tables.headers.task_columns import likely_header
from albp_rllib.formats.tables.headers.vocabulary import Column, Vocabulary
from albp_rllib.model.dates import date_text
from albp_rllib.model.errors import InputError

ROWS_SHOWN, COLUMNS_SHOWN, LETTERS_SHOWN = 5, 60, 80

_ROW = re.compile(r"row (\d+)[,:]")
_ITEM = re.compile(r"(?:product '.+?': )?(task|order|station|resource) (['\"])(.+?)\2")


class _Found(NamedTuple):
    sheet: Sheet
    kind: str | None
    """None if it is not read as one of the line's tables."""
    header: Row
    columns: list[Column]
    is_exported: bool = False

    @property
    def role(self) -> str | None:
        """As `--table` has it."""
        return "routings" if self.kind == "tasks" else self.kind

    @property
    def body(self) -> list[Row]:
        return [row for row in self.sheet.rows if row.number > self.header.number]

    @property
    def width(self) -> int:
        return min(COLUMNS_SHOWN, max(len(row.cells) for row in self.sheet.rows))


class Sheets:
    """It shows as much as the reader found out, also where that refused the file."""

    def __init__(self, path: Path, choices: Choices) -> None:
        """Within the reader's `opened_once`, no file is parsed again."""
        self._found: dict[str, _Found] = {}
        with suppress(InputError), quietly():
            container = open_container(path)
            uses, tasks = container.uses(choices), FACTORY_TASKS.choosing(task_choices(choices))
            for name in dict.fromkeys([*container.words, *uses]):
                with suppress(InputError):
                    use = uses.get(name, TableUse(""))
                    vocabulary = (FACTORY | {"tasks": tasks}).get(use.kind, tasks)
                    if (sheet := container.load(name, vocabulary)).rows:
                        self._found[name] = _with_header(sheet, use, vocabulary)

    def to_list(self) -> list[dict[str, Any]]:
        return [
            {
                "name": name,
                "kind": own.kind,
                "role": own.role,
                "is_exported": own.is_exported,
                "column_roles": roles_of(own.role) if own.role in PATTERNS else [],
                "count": len(own.body),
                "columns": [_column(own, position) for position in range(own.width)],
                "rows": [_row(own, row) for row in own.body[:ROWS_SHOWN]],
            }
            for name, own in self._found.items()
        ]

    def unread_numbers(self) -> list[str]:
        """The titles of the task table's columns that hold numbers, and have no role."""
        for own in (own for own in self._found.values() if own.kind == "tasks"):
            used = {column.position for column in own.columns}
            return [
                title_of(own.header, position)
                for position in range(own.width)
                if position not in used and _are_numbers([row.cell(position) for row in own.body])
            ]
        return []

    def with_row(self, fault: str) -> dict[str, Any]:
        """A fault names its row, or else the item of that row."""
        for own in self._found.values():
            if row := _row_at_fault(own, fault):
                titles = [title_of(own.header, position) for position in range(own.width)]
                place = next((i for i, t in enumerate(titles) if f"column {t!r}:" in fault), None)
                return {"text": fault, "titles": titles, "row": _row(own, row), "column": place}
        return {"text": fault}


def _with_header(sheet: Sheet, use: TableUse, vocabulary: Vocabulary) -> _Found:
    kind, table = {"routings": "tasks"}.get(use.kind, use.kind) or None, use.table
    if isinstance(table, ExportTable):
        return _Found(table.grid.sheet, kind, table.grid.header, table.file_columns(), True)
    if table is not None:
        header = next((r for r in sheet.rows if r.number == table.header.number), sheet.rows[0])
        return _Found(sheet, kind, header, table.columns)
    position, columns = find_header(sheet.rows, vocabulary)
    if not columns:
        position = likely_header(sheet.rows[:HEADER_ROWS_SEARCHED]) or 0
    return _Found(sheet, kind, sheet.rows[position], columns if kind else [])


def _are_numbers(cells: list[str]) -> bool:
    return any(cells) and all(re.fullmatch(r"[\d.,:-]*", cell) for cell in cells)


def _column(own: _Found, position: int) -> dict[str, Any]:
    roles = (c.role + (f":{c.key}" if c.key else "") for c in own.columns if c.position == position)
    return {"title": title_of(own.header, position), "role": next(roles, None)}


def _row(own: _Found, row: Row) -> dict[str, Any]:
    return {"number": row.number, "cells": [_text(row.cell(i)) for i in range(own.width)]}


def _text(cell: str) -> str:
    if isinstance(cell, Dated):
        return date_text(cell.moment).replace("T", " ")
    return "?" if isinstance(cell, Unusable) else cell[:LETTERS_SHOWN]


def _row_at_fault(own: _Found, fault: str) -> Row | None:
    prefix = f"{own.sheet.label}, " if own.sheet.label else ""
    if fault.startswith(prefix) and (named := _ROW.match(fault, len(prefix))):
        return next((row for row in own.sheet.rows if row.number == int(named[1])), None)
    key = Table.column_in(own.columns, "id")
    if key and (item := _ITEM.match(fault)) and own.kind == f"{item[1]}s":
        rows = [row for row in own.body if row.cell(key.position) == item[3]]
        return rows[0] if len(rows) == 1 else None
    return None
