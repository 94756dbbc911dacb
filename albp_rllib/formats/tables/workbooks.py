"""Excel workbooks, with each cell read as it is shown."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter, range_boundaries
from openpyxl.utils.exceptions import IllegalCharacterError

from albp_rllib.formats.tables.date_cells import date_cell_text
from albp_rllib.formats.tables.rows import Rows
from albp_rllib.formats.tables.sheet import (
    LAST_ROW,
    Dated,
    Indented,
    Numeric,
    Row,
    Sheet,
    Unusable,
    require_table_size,
)
from albp_rllib.formats.text import MAX_TEXT_BYTES, MEGABYTE, read_bytes
from albp_rllib.model.dates import parse_date
from albp_rllib.model.errors import InputError

MAX_UNPACKED_BYTES = 64 * MEGABYTE

_MOST_COMPRESSION = 200
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_TEXT_FORMAT = "@"
_TEXT_COLUMNS = {
    *("id", "after", "closed", "product", "family", "calendar", "resource"),
    *("from", "to", "days", "spans"),
}
_FIRST_FULL_YEAR = 1901


def read_workbook(path: Path) -> dict[str, Sheet]:
    """The sheets that hold anything, by name."""
    content = read_bytes(path, MAX_TEXT_BYTES)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose on saving.
            warnings.simplefilter("ignore")
            _refuse_bomb(archive)
            return {name: sheet for name, sheet in _sheets(content, archive) if sheet.rows}
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in a dozen ways inside openpyxl
        raise InputError(
            f"not a readable .xlsx workbook ({str(error)[:80]}); it is cut off, protected by a "
            "password or of another format, so save it again as .xlsx"
        ) from None


def save_workbook(path: Path, sheets: Mapping[str, Rows]) -> None:
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        try:
            _fill(book.create_sheet(name), rows)
        except IllegalCharacterError:
            raise InputError(
                f"a name in {name} holds a control character, which a workbook cannot; write JSON"
            ) from None
    book.save(path)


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
    cell.value = value
    if isinstance(value, str):
        # Otherwise =1+1 would be a formula, and 010 would lose its zero when edited.
        cell.data_type, cell.number_format = "s", _TEXT_FORMAT


def _date_format(value: datetime.date) -> str | None:
    """None where a date cell, which counts milliseconds from 1900, cannot hold the value."""
    if value.year < _FIRST_FULL_YEAR or getattr(value, "microsecond", 0) % 1000:
        return None
    if not isinstance(value, datetime.datetime):
        return "yyyy-mm-dd"
    return "yyyy-mm-dd hh:mm" + (":ss.000" if value.microsecond else ":ss" if value.second else "")


def _refuse_bomb(archive: zipfile.ZipFile) -> None:
    unpacked = sum(member.file_size for member in archive.infolist())
    packed = sum(member.compress_size for member in archive.infolist())
    if unpacked > min(MAX_UNPACKED_BYTES, max(MEGABYTE, _MOST_COMPRESSION * packed)):
        raise InputError(
            f"the workbook unpacks to {unpacked // MEGABYTE:,} MB, and the limit is "
            f"{MAX_UNPACKED_BYTES // MEGABYTE} MB or {_MOST_COMPRESSION} times its size; copy the "
            "tables into a new workbook"
        )


def _sheets(content: bytes, archive: zipfile.ZipFile) -> Iterator[tuple[str, Sheet]]:
    def load(data_only: bool) -> Any:
        options = {"read_only": True, "keep_links": False, "data_only": data_only}
        return closing(openpyxl.load_workbook(io.BytesIO(content), **options))

    with load(data_only=True) as book:
        for sheet in book.worksheets:
            # A read-only sheet tells neither its merged cells nor its formulas.
            markup = archive.read(sheet._worksheet_path)
            uncomputed: set[tuple[int, int]] = set()
            if _FORMULA.search(markup):
                with load(data_only=False) as formulas:
                    uncomputed = _uncomputed(sheet, formulas[sheet.title])
            rows = _rows(sheet, uncomputed)
            _fill_merged(rows, _MERGED.findall(markup))
            yield sheet.title, Sheet(f"sheet {sheet.title!r}", rows)


def _cells(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()
    count = 0
    for number, cells in enumerate(islice(sheet.iter_rows(), LAST_ROW), start=1):
        require_table_size(0, count := count + len(cells))
        yield number, cells


def _uncomputed(values: Any, formulas: Any) -> set[tuple[int, int]]:
    return {
        (number, column)
        for (number, shown), (_, typed) in zip(_cells(values), _cells(formulas), strict=True)
        for column, (value, formula) in enumerate(zip(shown, typed, strict=True))
        if formula.data_type == "f" and value.value is None and value.data_type != "str"
    }


def _rows(sheet: Any, uncomputed: set[tuple[int, int]]) -> list[Row]:
    lost = Unusable("the formula has no saved result; open the workbook and save it again")
    rows = []
    for number, cells in _cells(sheet):
        shown = [lost if (number, i) in uncomputed else _shown(c) for i, c in enumerate(cells)]
        if any(shown):
            rows.append(Row(number, shown))
            require_table_size(len(rows), 0)
    return rows


def _fill_merged(rows: list[Row], ranges: list[bytes]) -> None:
    """A cell that is merged down over several rows holds for each of them."""
    position = {row.number: i for i, row in enumerate(rows)}
    filled = 0
    for span in ranges:
        column, first, _, last = range_boundaries(span.decode())
        if first in position and (value := rows[position[first]].cell(column - 1)):
            below = islice(rows, position[first] + 1, position[first] + 1 + last - first)
            for row in (row for row in below if row.number <= last):
                require_table_size(0, filled := filled + column)
                row.cells.extend([""] * (column - len(row.cells)))
                row.cells[column - 1] = value


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unusable(f"the cell shows the error {value}; correct its formula")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _number(value, cell.number_format)
    if isinstance(value, datetime.time | datetime.timedelta):
        return _clock(value, cell.number_format.lower())
    if isinstance(value, datetime.date):
        return Dated.of(parse_date(value))
    return Indented.of(str(value))


def _number(value: float, number_format: str) -> str:
    """With the zeros that a format such as 000 or 0.00 adds, since an id may depend on them."""
    if zeros := re.fullmatch(r"(0+)(?:\.(0+))?", number_format):
        padded = f"{value:0{len(number_format)}.{len(zeros[2] or '')}f}"
        if float(padded) == value:
            return Numeric(padded)
    return Numeric(f"{value:.15g}")


def _clock(value: datetime.time | datetime.timedelta, number_format: str) -> str:
    """A spreadsheet stores a typed 1:30 as a time of day. This gives back what was typed."""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
    hours, rest = divmod(int(minutes), 60)
    last = f"{seconds:06.3f}".rstrip("0").rstrip(".")
    if "h" not in number_format:
        return f"{int(minutes)}:{last}"
    return f"{hours}:{rest:02}" + (f":{last}" if "s" in number_format or seconds else "")
