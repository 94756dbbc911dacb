"""One table of a state: which of its columns and rows are read."""

from collections import defaultdict

from albp_rllib.formats.tables.cells.date_cells import is_date, is_time_of_day
from albp_rllib.formats.tables.cells.quantities import BLANKS
from albp_rllib.formats.tables.cells.sheet import Dated, Row, Sheet
from albp_rllib.formats.tables.exports.grids import has_units
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.headers.vocabulary import Column, Vocabulary
from albp_rllib.formats.tables.sheets.totals import says_total
from albp_rllib.formats.tables.states.line_names import LineNames
from albp_rllib.model.errors import InputError

_KEYS = ("order", "task", "id", "item", "station")
_SAMPLE = 200


def _shows_only_a_time(cell: str) -> bool:
    return not cell.shows_day if isinstance(cell, Dated) else is_time_of_day(cell)


class StateTable(Table):
    """A state's table. A column with only times of day gets the role "start time" or "end time"."""

    def __init__(self, sheet: Sheet, vocabulary: Vocabulary, names: LineNames) -> None:
        self._names = names
        super().__init__(sheet, vocabulary)
        self._drop_footers()

    def _settled(self, columns: list[Column]) -> list[Column]:
        """One column for each role: of several, the one that names the most of the line's ids."""
        if self.rows[1:] and has_units(self.rows[0]):
            self.note([self.rows.pop(0)], None, "taken as the columns' units, and left out")
        by_role = defaultdict(list)
        for column in columns:
            cells = self._sample(column)
            is_dated = column.role in self.vocabulary.dated and bool(cells)
            is_hours = is_dated and all(map(_shows_only_a_time, cells))
            by_role[f"{column.role} time" if is_hours else column.role].append(column)
        return [self._best(role, rivals)._replace(role=role) for role, rivals in by_role.items()]

    def _sample(self, column: Column) -> list[str]:
        return [cell for cell in self.filled(column)[:_SAMPLE] if cell.casefold() not in BLANKS]

    def _best(self, role: str, columns: list[Column]) -> Column:
        def standing(column: Column) -> tuple[int, int]:
            return -sum(self._names.fits(role, cell) for cell in self._sample(column)), column.rank

        first, *others = sorted(columns, key=standing)
        for other in others if role not in (*_KEYS, "product", "crew") else ():
            is_dated = [any(map(is_date, self._sample(column))) for column in (first, other)]
            if standing(other) == standing(first) and is_dated[0] == is_dated[1]:
                raise InputError(
                    f"{self.sheet.place(f'row {self.header.number}')}the columns {first.title!r} "
                    f"and {other.title!r} both give {role!r}; delete or rename one"
                )
        return first

    def _drop_footers(self) -> None:
        dropped = [row for row in self.rows if not self._names_a_thing(row) and says_total(row)]
        for row in reversed(self.rows):
            cells = [cell for cell in row.cells if cell]
            is_note = len(cells) == 1 or any(cell.endswith(":") or "___" in cell for cell in cells)
            if row not in dropped and (not is_note or self._names_a_thing(row)):
                break
            dropped += [row] * (row not in dropped)
        dropped.sort(key=lambda row: row.number)
        self.note(dropped, None, "taken as a total or a note, and left out")
        numbers = {row.number for row in dropped}
        self.rows = [row for row in self.rows if row.number not in numbers]

    def _names_a_thing(self, row: Row) -> bool:
        """Whether the row names a known task or item, which a subtotal of an order does not."""
        roles = [role for role in ("task", "id", "item") if self.column(role)] or ["station"]
        return any(
            self._names.fits("task" if role == "id" else role, self.cell(row, role))
            for role in roles
        )
