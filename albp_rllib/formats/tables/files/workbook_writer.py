"""Writes sheets of rows as an Excel workbook."""

import datetime
import io
import re
from collections.abc import Mapping
from typing import Any

import openpyxl
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from albp_rllib.formats.tables.cells.date_cells import date_cell_text
from albp_rllib.formats.tables.results.rows import Rows

_TEXT_FORMAT = "@"
_TEXT_COLUMNS = {
    *("id", "after", "closed", "product", "family", "calendar", "resource"),
    *("from", "to", "days", "spans"),
}
_FIRST_FULL_YEAR = 1901
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
"""Characters that XML cannot hold, which are escaped as in _x000D_, and text that looks escaped."""


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        _fill(book.create_sheet(name), rows)
    book.save(content)
    return content.getvalue()


def _fill(sheet: Any, rows: Rows) -> None:
    for number, row in enumerate(rows, start=1):
        for column, value in enumerate(row, start=1):
            if value is not None:
                _put(sheet.cell(number, column), value)
    for column, values in enumerate(zip(*rows, strict=True), start=1):
        sheet.cell(1, column).font = Font(bold=True)
        look = sheet.column_dimensions[get_column_letter(column)]
        look.width = min(50, 3 + max(len(str(value or "")) for value in values))
        if values[0] in _TEXT_COLUMNS:
            look.number_format = _TEXT_FORMAT
    sheet.freeze_panes = "A2"


def _put(cell: Any, value: str | float | datetime.date) -> None:
    if isinstance(value, datetime.date):
        if look := _date_format(value):
            cell.value, cell.number_format = value, look
            return
        value = date_cell_text(value)
    if isinstance(value, str):
        cell.value = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
        # Otherwise =1+1 would be a formula, and 010 would lose its zero when edited.
        cell.data_type, cell.number_format = "s", _TEXT_FORMAT
    else:
        cell.value = value


def _date_format(value: datetime.date) -> str | None:
    """The number format, or None if a date cell (milliseconds from 1900) cannot hold the value."""
    if value.year < _FIRST_FULL_YEAR or getattr(value, "microsecond", 0) % 1000:
        return None
    if not isinstance(value, datetime.datetime):
        return "yyyy-mm-dd"
    return "yyyy-mm-dd hh:mm" + (":ss.000" if value.microsecond else ":ss" if value.second else "")
