"""CSV files, with commas, semicolons, tabs or bars between the cells."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import lru_cache
from itertools import islice
from pathlib import Path

from albp_rllib.formats.atomic import write_text
from albp_rllib.formats.tables.cells.date_cells import date_cell_text
from albp_rllib.formats.tables.cells.sheet import (
    LAST_COLUMN,
    LAST_ROW,
    Row,
    Sheet,
    Trimmed,
    is_too_large,
)
from albp_rllib.formats.tables.headers.table import HEADER_ROWS_SEARCHED, find_header, header_score
from albp_rllib.formats.tables.headers.vocabulary import Vocabulary
from albp_rllib.formats.tables.results.rows import Rows
from albp_rllib.formats.text import read_text
from albp_rllib.model.errors import InputError

_DELIMITERS = ",;\t|"
_LETTERS_SEARCHED = 200_000
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


class CsvFile:
    """A CSV file's text, which is split once for each delimiter that a vocabulary detects."""

    def __init__(self, text: str, label: str = "") -> None:
        self._text, self._label = text, label
        self._sheets: dict[str, Sheet] = {}

    def sheet(self, vocabulary: Vocabulary) -> Sheet:
        text, label = self._text, self._label
        if is_too_large(0, sum(map(text.count, _DELIMITERS))):
            return Sheet(label, [], is_cut_short=True)
        # A list of predecessors may exceed the csv module's limit, which is global: only raise it.
        csv.field_size_limit(max(csv.field_size_limit(), len(text)))
        if text.count("\n") > LAST_ROW:
            fault = f"has over {LAST_ROW:,} rows; delete the empty ones"
            raise InputError(f"{label or 'the file'} {fault}")
        delimiter = max(_DELIMITERS, key=lambda mark: _fit(text, mark, vocabulary))
        if not _fit(text, delimiter, vocabulary)[0] and (tabs := _spaces_as_tabs(text, vocabulary)):
            return _split(*tabs, label)
        if delimiter not in self._sheets:
            self._sheets[delimiter] = _split(text, delimiter, label)
        sheet = self._sheets[delimiter]
        if not (text.endswith("\n") or sheet.is_cut_short):
            _require_last_row(sheet, find_header(sheet.rows, vocabulary)[0])
        return sheet


def read_csv(path: Path, vocabulary: Vocabulary) -> Sheet:
    return CsvFile(read_text(path)).sheet(vocabulary)


def _split(text: str, delimiter: str, label: str) -> Sheet:
    sheet, cells = Sheet(label, [], delimiter), 0
    for row in _rows(text, delimiter, sheet):
        sheet.rows.append(row)
        if is_too_large(len(sheet.rows), cells := cells + len(row.cells)):
            return replace(sheet, is_cut_short=True)
    return sheet


def _require_last_row(sheet: Sheet, header: int) -> None:
    widths = [len(row.cells) for row in sheet.rows[header:]]
    if len(widths) > 2 and widths[-1] < min(widths[:-1]):
        raise InputError(
            f"{sheet.place(f'row {sheet.rows[-1].number}')}the last row stops short; the file is "
            "cut off, so save it again, or end the row with a line break if it is complete"
        )


def has_header(text: str, vocabulary: Vocabulary) -> bool:
    text = (_spaces_as_tabs(text, vocabulary) or [text])[0]
    return any(_fit(text, mark, vocabulary)[0] for mark in _DELIMITERS)


def write_csv(path: Path, rows: Rows) -> None:
    text = io.StringIO()
    # Our reader skips the spaces in front of a cell that is not quoted.
    is_spaced = any(isinstance(cell, str) and cell != cell.lstrip() for row in rows for cell in row)
    writer = csv.writer(text, quoting=csv.QUOTE_ALL if is_spaced else csv.QUOTE_MINIMAL)
    writer.writerows(map(_written, row) for row in rows)
    # Excel needs the byte order mark to read accents. Other programs do better without it.
    write_text(path, ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue())


def _written(cell: object) -> object:
    """The cell to write. An apostrophe keeps a spreadsheet from running =1+1 as a formula."""
    if isinstance(cell, date):
        return date_cell_text(cell)
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _spaces_as_tabs(text: str, vocabulary: Vocabulary) -> tuple[str, str] | None:
    """Convert columns that are lined up with spaces to tabs. The last may hold a list."""
    rows = [row.strip() for row in text.split("\n")]
    first = next(row for row in rows if row)
    gap = "  +" if "  " in first else " +"
    cuts = len(re.findall(gap, first))
    if not cuts or re.search(f"[{_DELIMITERS}]", first):
        return None
    tabbed = "\n".join(re.sub(gap, "\t", row, count=cuts) for row in rows)
    is_table = _fit(tabbed, "\t", vocabulary)[0] or not re.search(f"[{_DELIMITERS}]", text)
    return (tabbed + "\n", "\t") if is_table else None


def _fit(text: str, delimiter: str, vocabulary: Vocabulary) -> tuple[bool, int, int]:
    """A score for the header that this delimiter gives."""
    rows: list[Row] = []
    text = text[: text.find("\n", _LETTERS_SEARCHED) + 1 or None]
    with suppress(InputError):
        rows.extend(islice(_rows(text, delimiter, Sheet("", [])), HEADER_ROWS_SEARCHED))
    position, columns = find_header(rows, vocabulary)
    return *header_score(columns, vocabulary), len(rows[position].cells) if rows else 0


def _rows(text: str, delimiter: str, sheet: Sheet) -> Iterator[Row]:
    # Strict reading finds a quote that is never closed, but takes no space after a closing one.
    text = re.sub(f'" +(?=[{delimiter}\n]|$)', '"', text)
    # An indent may show an outline, and the reader would skip it as plain spaces.
    text = re.sub(f'(?<=[{delimiter}])  +(?=[^ "])', lambda gap: "\u00a0" * len(gap[0]), text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    number, value = 0, lru_cache(2**16)(_value)
    try:
        for number, cells in enumerate(reader, start=1):
            if len(cells) > LAST_COLUMN:
                raise InputError(
                    f"{sheet.place(f'row {number}')}over {LAST_COLUMN:,} cells; split it"
                )
            if any(cells) and any(values := list(map(value, cells))):
                yield Row(number, values)
    except csv.Error as error:
        raise InputError(
            f"{sheet.place(f'row {number + 1}')}a quote is not closed, or text follows it "
            f"({error}); the file may be cut off, and a quote inside quotes is written twice"
        ) from None


def _value(cell: str) -> str:
    if (value := Trimmed.of(cell))[:1] not in ("=", "'"):
        return value
    # ="010" is how exports keep Excel from dropping the zeros.
    if kept := re.fullmatch(r'="([^"]*)"', value):
        return kept[1]
    is_guarded = value.startswith("'") and _FORMULA.match(value)
    return Trimmed.of(cell.lstrip()[1:]) if is_guarded else value
