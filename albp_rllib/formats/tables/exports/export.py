"""The tables of an export by their roles, which the shapes rework into those of a line."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

from albp_rllib.formats.choices import NO_CHOICES, Choices, reading
from albp_rllib.formats.notices import warn
from albp_rllib.formats.tables.cells.quantities import Quantities
from albp_rllib.formats.tables.cells.sheet import Numeric, Row, rows_in_words
from albp_rllib.formats.tables.exports.grids import Grid
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.headers.task_headers import unit_in
from albp_rllib.formats.tables.headers.vocabulary import Column, Vocabulary
from albp_rllib.model.errors import InputError

DATED = {
    "routings": ("release", "due", "deadline"),
    "orders": ("release", "due", "deadline"),
    "stations": ("closed", "overtime"),
    "operators": ("from", "to", "holidays"),
    "calendars": ("days", "spans", "from", "to", "holidays", "overtime"),
    "deliveries": ("date",),
    **dict.fromkeys(("downtime", "absences", "holidays"), ("from", "to", "date")),
}


class ExportTable(Table):
    is_quiet = True

    def __init__(self, grid: Grid, role: str, columns: list[Column]) -> None:
        self.grid, self.role = grid, role
        vocabulary = Vocabulary({}, required=(), dated=DATED.get(role, ()))
        columns = [c._replace(unit=c.unit or unit_in(grid.units.cell(c.position))) for c in columns]
        super().__init__(grid.sheet, vocabulary, (grid.header_position, columns))
        self.rows = [row for row in self.rows if row.number != grid.units.number]
        self.understood = list(columns)
        """The file's columns that have a role. `columns` changes as the shapes work."""
        self.also_read: dict[int, str] = {}
        """By position, the roles that the shapes gave to columns."""
        self.harmless: set[int] = set()
        """The positions of columns that are left out since they change nothing."""
        self._width = len(grid.titles)

    def each(self, role: str) -> list[str]:
        """The cell of this role in every row."""
        column = self.column(role)
        return [row.cell(column.position) if column else "" for row in self.rows]

    def put(
        self, role: str, cells: Iterable[str], title: str = "", unit: str | None = None
    ) -> None:
        """Give the role to a new column. The file's cells stay, for the plan's tables."""
        old = self.column(role)
        title, width = title or (old.title if old else role), self._width
        self.retire(role)
        self.header, *self.rows = (
            Row(row.number, [*row.cells[:width], *[""] * (width - len(row.cells)), cell])
            for row, cell in zip([self.header, *self.rows], [title, *cells], strict=True)
        )
        self.columns.append(Column(width, title, role, None, unit or (old and old.unit)))
        self._width += 1

    def rename(self, role: str, new: str) -> None:
        self.columns = [
            column._replace(role=new) if column.role == role else column for column in self.columns
        ]

    def reread(self, role: str, new: str) -> None:
        """Give a column of the file another role than its header says."""
        for column in (candidate for candidate in self.understood if candidate.role == role):
            self.read_as(column.position, new)
        self.rename(role, new)

    def retire(self, *roles: str) -> None:
        """Drop the columns of these roles, once a shape has consumed them."""
        self.columns = [column for column in self.columns if column.role not in roles or column.key]

    def leave_out(self, *roles: str, is_harmless: bool = True) -> None:
        """Take the roles from their columns, which are refused later unless they are harmless."""
        positions = {column.position for column in self.understood if column.role in roles}
        self.harmless |= positions if is_harmless else set()
        self.understood = [column for column in self.understood if column.role not in roles]
        self.retire(*roles)

    def read_as(self, position: int, role: str) -> Column:
        self.also_read[position] = role
        return Column(position, self.grid.titles[position], role)

    def keep(self, is_kept: Callable[[Row], object]) -> list[Row]:
        """Keep the rows that pass the test, and return the others."""
        marks = [(row, is_kept(row)) for row in self.rows]
        self.rows = [row for row, mark in marks if mark]
        return [row for row, mark in marks if not mark]

    def part(self, roles: dict[str, str], rows: Sequence[Row]) -> Self:
        """Some rows as a separate table, with only the columns of `roles`, renamed by it."""
        part = copy(self)
        part.columns = [c._replace(role=roles[c.role]) for c in self.columns if c.role in roles]
        part.rows, part.faults, part.notes = list(rows), [], []
        return part

    def file_columns(self) -> list[Column]:
        """The file's columns that are read, each with its final role."""
        columns = [column for column in self.understood if column.position not in self.also_read]
        reread = (
            Column(position, self.grid.titles[position], role)
            for position, role in self.also_read.items()
        )
        return sorted([*columns, *reread], key=lambda column: column.position)

    def without_role(self) -> list[int]:
        """The positions of the file's other columns that hold anything."""
        used = {column.position for column in self.understood} | self.also_read.keys()
        return [
            position
            for position in self.grid.titles
            if position not in used and self.grid.sample(position)
        ]

    def option(self, role: str, column: Column) -> Choices:
        return reading(f"{self.role}.{role}", column.title)

    def about(self, column: Column) -> str:
        """The start of a message about the column."""
        return self.sheet.place(f"column {column.title!r}")

    def _may_repeat(self, column: Column) -> bool:
        return True


class UnreadExportError(InputError):
    """The tables are clearly an export, and their routings cannot be read."""


class Doubt(NamedTuple):
    fault: str
    without: Choices = NO_CHOICES
    """The options that leave the doubtful part out."""
    answers: Sequence[tuple[str, Choices]] = ()
    """If the doubt is a question: each possible meaning, with the options that select it."""


@dataclass
class Export:
    path: Path
    choices: Choices
    tables: dict[str, ExportTable]
    """The tables by role. The shapes may add some."""
    others: list[Grid]
    """The tables without a role."""
    own_layout: dict[str, Grid] = field(default_factory=dict)
    """The tables `line` and `resources`."""
    doubts: list[Doubt] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    unit: str | None = None
    has_lost_tables: bool = False
    """Whether a file that is named for a role cannot be read."""

    def __post_init__(self) -> None:
        self.found = dict(self.tables)
        """The tables of the file itself, whichever the shapes add or remove."""

    @property
    def routings(self) -> ExportTable:
        return self.tables["routings"]

    @cached_property
    def quantities(self) -> Quantities:
        return Quantities(self.found.values())

    def number(self, table: Table, row: Row, role: str) -> float | None:
        return table.get(row, role, self.quantities.number)

    def warn_of(self, table: Table, rows: Sequence[Row], message: str) -> None:
        if rows:
            place = table.sheet.place(rows_in_words([row.number for row in rows]))
            warn(self.path, place + message)


def number_cell(value: float | None, unit: str | None = None) -> str:
    if value is None:
        return ""
    cell = Numeric(f"{value:.15g}")
    cell.unit = unit
    return cell
