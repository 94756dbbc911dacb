"""Writes sheets of rows as an Excel workbook.

openpyxl makes the workbook with its styles. The rows are put in as XML, which takes far less time.
"""

import datetime
import io
import math
import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
from openpyxl.cell import Cell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel

from albp_rllib.formats.tables.cells.date_cells import date_cell_text
from albp_rllib.formats.tables.results.rows import Rows

Value = str | float | datetime.date

_TEXT_FORMAT = "@"
_TEXT_COLUMNS = {
    *("id", "after", "closed", "product", "family", "calendar", "resource"),
    *("from", "to", "days", "spans"),
}
_FIRST_FULL_YEAR = 1901
_LONGEST_TEXT = 32_767
_NO_ROWS = re.compile(r"<sheetData ?/>|<sheetData></sheetData>")
_DIMENSION = re.compile(r'<dimension ref="[^"]*"')
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
"""Characters that XML cannot hold, which are escaped as in _x000D_, and text that looks escaped."""


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    book, frame, content = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.remove(book.active)
    markup = {}
    for number, (name, rows) in enumerate(sheets.items(), start=1):
        _format_columns(sheet := book.create_sheet(name), rows)
        markup[f"xl/worksheets/sheet{number}.xml"] = _extent(rows), _rows_markup(sheet, rows)
    book.save(frame)
    with ZipFile(frame) as empty, ZipFile(content, "w", ZIP_DEFLATED, compresslevel=3) as filled:
        for part in empty.namelist():
            data = empty.read(part)
            filled.writestr(part, _with_rows(data, *markup[part]) if part in markup else data)
    return content.getvalue()


def _format_columns(sheet: Any, rows: Rows) -> None:
    for column, values in enumerate(zip(*rows, strict=True), start=1):
        look = sheet.column_dimensions[get_column_letter(column)]
        look.width = min(50, 3 + max(len(str(value or "")) for value in set(values)))
        if values[0] in _TEXT_COLUMNS:
            look.number_format = _TEXT_FORMAT
    sheet.freeze_panes = "A2"


def _extent(rows: Rows) -> str:
    return f"A1:{get_column_letter(len(rows[0]))}{len(rows)}" if rows and rows[0] else "A1"


def _with_rows(empty_sheet: bytes, extent: str, rows: str) -> bytes:
    before, after = _NO_ROWS.split(empty_sheet.decode())
    before = _DIMENSION.sub(f'<dimension ref="{extent}"', before)
    return f"{before}<sheetData>{rows}</sheetData>{after}".encode()


def _rows_markup(sheet: Any, rows: Rows) -> str:
    @cache
    def style(number_format: str, is_header: bool) -> int:
        cell = Cell(sheet)
        cell.number_format = number_format
        if is_header:
            cell.font = Font(bold=True)
        return cell.style_id

    @lru_cache(4096, typed=True)
    def rest_of_cell(value: Value, is_header: bool) -> str:
        number_format, kind, content = _stored(value)
        style_id = style(number_format, is_header)
        attributes = f' s="{style_id}"' * bool(style_id) + f' t="{kind}"' * (kind != "n")
        return f"{attributes}>{content}</c>"

    letters = [get_column_letter(column + 1) for column in range(len(rows[0]) if rows else 0)]
    parts = []
    for number, row in enumerate(rows, start=1):
        cells = [
            f'<c r="{letter}{number}"{rest_of_cell(value, number == 1)}'
            for letter, value in zip(letters, row, strict=True)
            if value is not None
        ]
        parts.append(f'<row r="{number}">{"".join(cells)}</row>')
    return "".join(parts)


def _stored(value: Value) -> tuple[str, str, str]:
    """A cell's number format, its type and the markup inside it."""
    if isinstance(value, datetime.date):
        if number_format := _date_format(value):
            return number_format, "n", f"<v>{to_excel(value)}</v>"
        value = date_cell_text(value)
    if isinstance(value, str):
        text = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value[:_LONGEST_TEXT])
        # As text, =1+1 is no formula, and 010 keeps its zero when it is edited.
        return _TEXT_FORMAT, "inlineStr", f'<is><t xml:space="preserve">{escape(text)}</t></is>'
    number = f"<v>{value:.16g}</v>" if math.isfinite(value) else ""
    return "General", "b" if isinstance(value, bool) else "n", number


def _date_format(value: datetime.date) -> str | None:
    """The number format, or None if a date cell (milliseconds from 1900) cannot hold the value."""
    if value.year < _FIRST_FULL_YEAR or getattr(value, "microsecond", 0) % 1000:
        return None
    if not isinstance(value, datetime.datetime):
        return "yyyy-mm-dd"
    return "yyyy-mm-dd hh:mm" + (":ss.000" if value.microsecond else ":ss" if value.second else "")
