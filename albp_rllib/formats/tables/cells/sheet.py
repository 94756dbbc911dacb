"""A grid of cells, whatever file it came from."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from albp_rllib.model.errors import InputError
from albp_rllib.model.limits import MAX_TABLE_CELLS, MAX_TASKS

MAX_EXPORT_ROWS = 250_000
"""Row limit of an export's table, which may list far more than the orders need."""
LAST_ROW = 2**20  # of a spreadsheet, empty rows included
LAST_COLUMN = 2**14
EPOCH_1900 = datetime(1899, 12, 30)

_CAPTION_ROWS, _MOST_LISTED = 100, 12
_INVISIBLE = str.maketrans("\u00a0\u202f", "  ", "\u200b\ufeff")


class DamagedWorkbookError(InputError):
    """A damaged workbook. No part of it may be skipped, as there is no telling what it held."""


class Numeric(str):
    """A cell that the workbook holds as a number, so that a point in it is a decimal point."""

    unit: str | None = None
    """The word that its number format shows after it, such as min."""
    epoch = EPOCH_1900
    """The date that 0 stands for in its workbook."""


class Trimmed(str):
    """A cell's text without its outer spaces. Keeps the indent, which may show an outline level."""

    typed: str
    depth: int

    @classmethod
    def of(cls, text: str, indent: int = 0) -> str:
        """`indent` is the indent in the cell's format, counted in spaces."""
        if (shown := trimmed(text)) == text and not indent:
            return text
        cell = cls(shown)
        cell.typed, cell.depth = text, indent + len(text) - len(text.lstrip())
        return cell


class Covered(str):
    """An empty cell that is covered by a merged cell, which starts in column `first`."""

    first: int

    @classmethod
    def by(cls, first: int) -> "Covered":
        cell = cls()
        cell.first = first
        return cell


class Unusable(str):
    """A cell whose value is lost. Its text is the error message."""


class Dated(Unusable):
    """A date cell, which is usable only where a point in time is expected."""

    moment: datetime
    number: float
    """What the cell would show without its date format."""
    shows_day: bool
    shows_time: bool

    @classmethod
    def of(cls, moment: datetime, number: float, shows_day: bool, shows_time: bool) -> "Dated":
        cell = cls(
            f"the cell holds the date {moment:%Y-%m-%d}, and no date belongs here; format it as "
            "text and type it again"
        )
        cell.moment, cell.number = moment, number
        cell.shows_day, cell.shows_time = shows_day, shows_time
        return cell


class Row(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    def under_merge(self, cell: str) -> str:
        """The cell itself or, if it is covered, the merged cell that covers it."""
        return self.cells[cell.first] if isinstance(cell, Covered) else cell


@dataclass(frozen=True)
class Sheet:
    label: str
    """How messages name it: "sheet 'tasks'", "tasks.csv", or nothing for a file on its own."""
    rows: list[Row]
    """The rows that are not empty, with the spaces around each cell removed."""
    delimiter: str | None = None
    """None in a workbook."""
    notes: tuple[str, ...] = ()
    """Warnings to give if the sheet is read, about what a user may not see in it."""
    is_cut_short: bool = False
    """Whether it is too large, so that `rows` are only its first."""

    def whole(self, most_rows: int = MAX_TASKS) -> "Sheet":
        if self.is_cut_short or len(self.rows) > most_rows + _CAPTION_ROWS:
            raise InputError(
                f"{self.place()}the table has over {most_rows:,} rows or {MAX_TABLE_CELLS:,} "
                "cells, which is the limit; delete what is not needed, or split it into smaller "
                "lines"
            )
        return self

    def place(self, *parts: str) -> str:
        """The start of a message, such as "sheet 'tasks', row 4: "."""
        named = ", ".join(part for part in (self.label, *parts) if part)
        return f"{named}: " if named else ""


def filled_cells(rows: Sequence[Row], position: int) -> list[str]:
    """The cells of one column that are not empty."""
    return [cells[position] for _, cells in rows if position < len(cells) and cells[position]]


def title_of(header: Row, position: int) -> str:
    """The column's header or, without one, its number."""
    return header.cell(position) or f"column {position + 1}"


def is_untitled(title: str) -> bool:
    """Whether a header is missing. A data frame saves such a column as Unnamed: 3."""
    return not title or title.startswith("Unnamed: ")


def trimmed(text: str) -> str:
    """Strip and normalise text, so that what looks the same is equal, however it was typed."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    return text.strip()


def rows_in_words(numbers: Sequence[int]) -> str:
    rest = f" and {len(numbers) - _MOST_LISTED} more" * (len(numbers) > _MOST_LISTED)
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:_MOST_LISTED]))}{rest}"


def is_too_large(rows: int, cells: int) -> bool:
    return rows > MAX_EXPORT_ROWS + _CAPTION_ROWS or cells > MAX_TABLE_CELLS
