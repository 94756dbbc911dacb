"""A grid of cells, whatever file it came from."""

import unicodedata
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from albp_rllib.model.errors import InputError
from albp_rllib.model.limits import MAX_TABLE_CELLS, MAX_TASKS

MAX_ROWS = MAX_TASKS + 100
LAST_ROW = 2**20  # of a spreadsheet, empty rows included

_INVISIBLE = str.maketrans("\u00a0\u202f", "  ", "\u200b\ufeff")


class Numeric(str):
    """A cell that the workbook holds as a number, so that a point in it is a decimal point."""


class Indented(str):
    """Text that had spaces in front, by which a project planner shows its outline."""

    depth: int

    @classmethod
    def of(cls, text: str) -> str:
        if not text[:1].isspace():
            return trimmed(text)
        cell = cls(trimmed(text))
        cell.depth = len(text) - len(text.lstrip())
        return cell


class Unusable(str):
    """A cell whose value is lost. The text says how, and what to do."""


class Dated(Unusable):
    """A date cell. It is of use only where a point in time belongs."""

    moment: datetime

    @classmethod
    def of(cls, moment: datetime) -> "Dated":
        cell = cls(
            f"the cell holds the date {moment:%Y-%m-%d}, and no date belongs here; format it as "
            "text and type it again"
        )
        cell.moment = moment
        return cell


class Row(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    label: str
    """How messages name it: "sheet 'tasks'", "tasks.csv", or nothing for a file on its own."""
    rows: list[Row]
    """Those that are not empty, with the spaces around each cell removed."""
    delimiter: str | None = None
    """None in a workbook."""

    def place(self, *parts: str) -> str:
        """The start of a message, such as "sheet 'tasks', row 4: "."""
        named = ", ".join(part for part in (self.label, *parts) if part)
        return f"{named}: " if named else ""


def title_of(header: Row, position: int) -> str:
    """A column without a header goes by its number."""
    return header.cell(position) or f"column {position + 1}"


def is_untitled(title: str) -> bool:
    """A data frame saves a column without a header as Unnamed: 3."""
    return not title or title.startswith("Unnamed: ")


def trimmed(text: str) -> str:
    """Text that looks the same is the same, whether it was typed on a Mac or pasted from a page."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    return text.strip()


def require_table_size(rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_TABLE_CELLS:
        raise InputError(
            f"a table has over {MAX_TASKS:,} rows or {MAX_TABLE_CELLS:,} cells, which is the "
            "limit; delete what is not needed, or split it into smaller lines"
        )
