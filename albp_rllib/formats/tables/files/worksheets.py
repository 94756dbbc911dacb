"""The rows of one sheet of a workbook, from its XML."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cache
from itertools import chain, islice
from string import digits
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from openpyxl.cell.text import Text
from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries
from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, WorkSheetParser
from openpyxl.xml.constants import SHEET_MAIN_NS

from albp_rllib.formats.tables.cells.sheet import (
    LAST_COLUMN,
    Covered,
    DamagedWorkbookError,
    Row,
    Sheet,
    Unusable,
    is_too_large,
    rows_in_words,
)
from albp_rllib.formats.tables.files.workbook_archive import SheetTooLargeError
from albp_rllib.formats.tables.files.workbook_cells import Style, shown

_SPACES_A_GROUP = 100
"""The indent for each level of grouped rows, which is deeper than any cell's indent."""
_NO_RESULT = Unusable("the formula has no saved result; open the workbook and save it again")
_IN_A_ROW = {f"{{{SHEET_MAIN_NS}}}{tag}" for tag in ("c", "v", "is", "t")}
_TRUE = ("1", "true")


class SharedParts(NamedTuple):
    """What a workbook keeps for all of its sheets."""

    texts: list[str]
    styles: list[Style]
    epoch: datetime
    awaits_calculation: bool
    """Whether a program that cannot calculate wrote it. Some of those store 0 for each formula."""
    calculates_by_hand: bool


class Worksheet:
    def __init__(self, name: str, markup: Iterator[Element], shared: SharedParts) -> None:
        self._label, self._shared = f"sheet {name!r}", shared
        self._parser = WorkSheetParser(None, shared.texts, data_only=True)
        self._known: dict[tuple[str | None, str | None, str | None, int], str] = {}
        self._last_row = 0
        self._merged: list[str] = []
        self._hidden_rows: list[int] = []
        self._hidden_columns: set[int] = set()
        self._has_formulas = self._groups_are_headed = self._is_cut_short = False
        self._unread = self._rows(markup)
        self._first: list[Row] = []
        self._sheet: Sheet | DamagedWorkbookError | None = None
        with self._keeping_damage():
            self._first += islice(self._unread, 1)

    def is_empty(self) -> bool:
        return not (self._first or self._is_cut_short or self._sheet)

    def read(self) -> Sheet:
        if self._sheet is None:
            with self._keeping_damage():
                rows = list(chain(self._first, self._unread))
                is_whole = not self._is_cut_short and _fill_merged(rows, self._merged)
                self._known.clear()
                self._sheet = Sheet(self._label, rows, None, (*self._notes(rows),), not is_whole)
        if isinstance(self._sheet, DamagedWorkbookError):
            raise self._sheet
        assert self._sheet is not None
        return self._sheet

    @contextmanager
    def _keeping_damage(self) -> Iterator[None]:
        """Defer an error until the sheet is read, so that an ignored sheet does no harm."""
        try:
            yield
        except Exception as error:  # damage shows in a dozen ways
            self._sheet = DamagedWorkbookError(
                f"{self._label} is listed in the workbook, and is missing or damaged "
                f"({str(error)[:80]}); save the workbook again, or take an earlier copy"
            )

    def _rows(self, markup: Iterator[Element]) -> Iterator[Row]:
        rows = cells = 0
        try:
            for element in markup:
                if element.tag in _IN_A_ROW:
                    continue
                if (tag := element.tag.rpartition("}")[2]) != "row":
                    self._take_setting(tag, element)
                    continue
                if (row := self._row(element)).cells:
                    yield row
                    rows, cells = rows + 1, cells + len(row.cells)
                if is_too_large(rows, cells):
                    raise SheetTooLargeError
                element.clear()
        except SheetTooLargeError:
            self._is_cut_short = True

    def _take_setting(self, tag: str, element: Any) -> None:
        if tag == "mergeCell":
            self._merged.append(element.get("ref"))
        elif tag == "outlinePr":
            self._groups_are_headed = element.get("summaryBelow", "1") not in _TRUE
        elif tag == "col" and element.get("hidden") in _TRUE:
            first, last = int(element.get("min")), min(int(element.get("max")), LAST_COLUMN)
            self._hidden_columns.update(range(max(first, 1) - 1, last))

    def _row(self, element: Any) -> Row:
        number = self._last_row = int(float(element.get("r") or self._last_row + 1))
        indent = _SPACES_A_GROUP * int(element.get("outlineLevel", 0)) * self._groups_are_headed
        cells: list[str] = []
        position = -1
        for markup in element:
            address = markup.get("r")
            position = _position(address.rstrip(digits)) if address else position + 1
            if not (text := self._known_cell(markup, indent)):
                continue
            if position == len(cells):
                cells.append(text)
            else:
                cells += [""] * (position + 1 - len(cells))
                cells[position] = text
        if cells and element.get("hidden") in _TRUE:
            self._hidden_rows.append(number)
        return Row(number, cells)

    def _known_cell(self, markup: Any, indent: int) -> str:
        """The cell's text, cached: most cells of a long export repeat, and parsing is slow."""
        if len(markup) != 1 or (content := markup[0]).tag == FORMULA_TAG:
            return self._cell(markup, indent)
        is_inline = content.tag == INLINE_STRING
        text = text_in(content) if is_inline else content.text
        key = markup.get("t"), markup.get("s"), text, indent
        if (cell := self._known.get(key)) is None:
            style, epoch = self._shared.styles[int(key[1] or 0)], self._shared.epoch
            cell = shown(text, style, epoch, indent) if is_inline else self._cell(markup, indent)
            self._known[key] = cell
        return cell

    def _cell(self, markup: Any, indent: int) -> str:
        cell = self._parser.parse_cell(markup)
        value, shared = cell["value"], self._shared
        if markup.find(FORMULA_TAG) is not None:
            self._has_formulas = True
            is_blank = value is None and (markup.get("t") != "str" or shared.awaits_calculation)
            if is_blank or (shared.awaits_calculation and value in (0, "0")):
                return _NO_RESULT
        if value is None:
            return ""
        if cell["data_type"] == "e":
            return Unusable(f"the cell shows the error {value}; correct its formula")
        return shown(value, shared.styles[cell["style_id"] or 0], shared.epoch, indent)

    def _notes(self, rows: list[Row]) -> Iterator[str]:
        place = Sheet(self._label, []).place
        if self._hidden_rows:
            yield (
                f"{place(rows_in_words(self._hidden_rows))}hidden or filtered out, and read like "
                "the other rows; delete what should not count"
            )
        width = max((len(row.cells) for row in rows), default=0)
        hidden = sorted(position for position in self._hidden_columns if position < width)
        if letters := [get_column_letter(i + 1) for i in hidden if any(r.cell(i) for r in rows)]:
            yield (
                f"{place('column ' + ', '.join(letters[:12]))}hidden, and read like the other "
                "columns; delete or --ignore what should not count"
            )
        if self._has_formulas and self._shared.calculates_by_hand:
            yield (
                f"{place()}formulas are calculated only on request, so their results may be old; "
                "press F9 before you save"
            )


def text_in(element: Any) -> str:
    """The text of a shared or an inline string, which may come in formatted runs."""
    if len(element) == 1 and element[0].tag.endswith("}t"):
        return element[0].text or ""
    return str(Text.from_tree(element).content)


@cache
def _position(letters: str) -> int:
    return int(column_index_from_string(letters.strip("$"))) - 1


def _fill_merged(rows: list[Row], ranges: list[str]) -> bool:
    """Copy cells that are merged down into each row, and mark those covered by a merge across.

    Returns False if that makes the table too large.
    """
    position = {row.number: i for i, row in enumerate(rows)}
    width, filled = max((len(row.cells) for row in rows), default=0), 0
    for span in ranges:
        left, top, right, bottom = range_boundaries(span)
        if top in position and (value := rows[position[top]].cell(left - 1)):
            cells = [value, *[Covered.by(left - 1)] * (min(right, width) - left)]
            below = islice(rows, position[top], position[top] + 1 + max(0, bottom - top))
            for row in (row for row in below if row.number <= bottom):
                if is_too_large(0, filled := filled + left + len(cells)):
                    return False
                row.cells.extend([""] * (left - len(row.cells)))
                row.cells[left - 1 : left - 1 + len(cells)] = cells
    return True
