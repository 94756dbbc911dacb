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


class _ParsedSheet(NamedTuple):
    sheet: Sheet
    kind: str | None
    """The line's table that the sheet is read as, or None."""
    header: Row
    columns: list[Column]
    is_exported: bool = False

    @property
    def role(self) -> str | None:
        """The kind under its name in `--table`."""
        return "routings" if self.kind == "tasks" else self.kind

    @property
    def body(self) -> list[Row]:
        return [row for row in self.sheet.rows if row.number > self.header.number]

    @property
    def width(self) -> int:
        return min(COLUMNS_SHOWN, max(len(row.cells) for row in self.sheet.rows))


class Sheets:
    """An upload's sheets as far as the reader understood them, even if it refused the file."""

    def __init__(self, path: Path, choices: Choices) -> None:
        """Within the reader's `opened_once`, no file is parsed again."""
        self._sheets: dict[str, _ParsedSheet] = {}
        with suppress(InputError), quietly():
            container = open_container(path)
            uses, tasks = container.uses(choices), FACTORY_TASKS.choosing(task_choices(choices))
            for name in dict.fromkeys([*container.words, *uses]):
                with suppress(InputError):
                    use = uses.get(name, TableUse(""))
                    vocabulary = (FACTORY | {"tasks": tasks}).get(use.kind, tasks)
                    if (sheet := container.load(name, vocabulary)).rows:
                        self._sheets[name] = _with_header(sheet, use, vocabulary)

    def to_list(self) -> list[dict[str, Any]]:
        return [
            {
                "name": name,
                "kind": parsed.kind,
                "role": parsed.role,
                "is_exported": parsed.is_exported,
                "column_roles": roles_of(parsed.role) if parsed.role in PATTERNS else [],
                "count": len(parsed.body),
                "columns": [_column(parsed, position) for position in range(parsed.width)],
                "rows": [_row(parsed, row) for row in parsed.body[:ROWS_SHOWN]],
            }
            for name, parsed in self._sheets.items()
        ]

    def unread_numbers(self) -> list[str]:
        """The titles of the task table's columns that hold numbers, and have no role."""
        for parsed in (parsed for parsed in self._sheets.values() if parsed.kind == "tasks"):
            used = {column.position for column in parsed.columns}
            return [
                title_of(parsed.header, position)
                for position in range(parsed.width)
                if position not in used
                and _are_numbers([row.cell(position) for row in parsed.body])
            ]
        return []

    def with_row(self, fault: str) -> dict[str, Any]:
        """A fault with the row that it names, or whose item it names."""
        for parsed in self._sheets.values():
            if row := _row_at_fault(parsed, fault):
                titles = [title_of(parsed.header, position) for position in range(parsed.width)]
                place = next((i for i, t in enumerate(titles) if f"column {t!r}:" in fault), None)
                return {"text": fault, "titles": titles, "row": _row(parsed, row), "column": place}
        return {"text": fault}


def _with_header(sheet: Sheet, use: TableUse, vocabulary: Vocabulary) -> _ParsedSheet:
    kind, table = {"routings": "tasks"}.get(use.kind, use.kind) or None, use.table
    if isinstance(table, ExportTable):
        return _ParsedSheet(table.grid.sheet, kind, table.grid.header, table.file_columns(), True)
    if table is not None:
        header = next((r for r in sheet.rows if r.number == table.header.number), sheet.rows[0])
        return _ParsedSheet(sheet, kind, header, table.columns)
    position, columns = find_header(sheet.rows, vocabulary)
    if not columns:
        position = likely_header(sheet.rows[:HEADER_ROWS_SEARCHED]) or 0
    return _ParsedSheet(sheet, kind, sheet.rows[position], columns if kind else [])


def _are_numbers(cells: list[str]) -> bool:
    return any(cells) and all(re.fullmatch(r"[\d.,:-]*", cell) for cell in cells)


def _column(parsed: _ParsedSheet, position: int) -> dict[str, Any]:
    roles = (
        c.role + (f":{c.key}" if c.key else "") for c in parsed.columns if c.position == position
    )
    return {"title": title_of(parsed.header, position), "role": next(roles, None)}


def _row(parsed: _ParsedSheet, row: Row) -> dict[str, Any]:
    return {"number": row.number, "cells": [_text(row.cell(i)) for i in range(parsed.width)]}


def _text(cell: str) -> str:
    if isinstance(cell, Dated):
        return date_text(cell.moment).replace("T", " ")
    return "?" if isinstance(cell, Unusable) else cell[:LETTERS_SHOWN]


def _row_at_fault(parsed: _ParsedSheet, fault: str) -> Row | None:
    prefix = f"{parsed.sheet.label}, " if parsed.sheet.label else ""
    if fault.startswith(prefix) and (named := _ROW.match(fault, len(prefix))):
        return next((row for row in parsed.sheet.rows if row.number == int(named[1])), None)
    key = Table.column_in(parsed.columns, "id")
    if key and (item := _ITEM.match(fault)) and parsed.kind == f"{item[1]}s":
        rows = [row for row in parsed.body if row.cell(key.position) == item[3]]
        return rows[0] if len(rows) == 1 else None
    return None
