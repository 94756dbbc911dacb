"""Finds the header of a sheet, and reads its cells with every fault placed by row and column."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from albp_rllib.formats.choices import ignoring, refusal
from albp_rllib.formats.tables.cells.merged_cells import merge_fault, spread_merged
from albp_rllib.formats.tables.cells.sheet import (
    Covered,
    Dated,
    Row,
    Sheet,
    Unusable,
    filled_cells,
    rows_in_words,
    title_of,
)
from albp_rllib.formats.tables.headers.vocabulary import Column, Vocabulary
from albp_rllib.formats.words import plain
from albp_rllib.model.errors import InputError, listing, suggestion

Value = TypeVar("Value")
Heading = tuple[int, list[Column]]
"""The position of the header among a sheet's rows, and the columns that it names."""

HEADER_ROWS_SEARCHED = 50
_MOST_FAULTS = 50
_MOST_COLUMNS = 5000


def find_header(rows: Sequence[Row], vocabulary: Vocabulary) -> Heading:
    """Find the row that is most like a header."""
    columns_by_row: list[list[Column]] = [[]]
    if rows:
        columns_by_row = [
            [c for cell in enumerate(row.cells[:_MOST_COLUMNS]) if (c := vocabulary.column(*cell))]
            for row in rows[:HEADER_ROWS_SEARCHED]
        ]
    return max(enumerate(columns_by_row), key=lambda pair: header_score(pair[1], vocabulary))


def header_score(columns: list[Column], vocabulary: Vocabulary) -> tuple[bool, int]:
    return not vocabulary.missing(columns), sum(1 + (column.rank <= 0) for column in columns)


class Table:
    is_quiet = False
    """Whether its unused columns are reported elsewhere."""

    def __init__(
        self, sheet: Sheet, vocabulary: Vocabulary, heading: Heading | None = None
    ) -> None:
        """Without a `heading`, the vocabulary finds it."""
        self.sheet, self.vocabulary = sheet, vocabulary
        self.faults: list[str] = []
        self.notes: list[str] = list(sheet.notes)
        self._claimed: set[int] = set()
        if not sheet.rows:
            raise InputError(
                f"{sheet.place()}there are no rows; add a header and the rows under it"
            )
        position, columns = heading or find_header(sheet.rows, vocabulary)
        self.header = sheet.rows[position]
        if missing := vocabulary.missing(columns):
            raise self._no_such_header(missing)
        self.rows = [row for row in sheet.rows[position + 1 :] if not self._is_decoration(row)]
        self.rows = spread_merged(self.rows, self.header, columns)
        self.columns = self._settled(columns)
        self._refuse_repeated_columns()
        self._find_spilled_cells()

    def column(self, role: str) -> Column | None:
        return self.column_in(self.columns, role)

    @staticmethod
    def column_in(columns: list[Column], role: str) -> Column | None:
        for column in columns:
            if column.role == role and column.key is None:
                return column
        return None

    def title(self, position: int) -> str:
        return title_of(self.header, position)

    def filled(self, column: Column) -> list[str]:
        return filled_cells(self.rows, column.position)

    def is_used(self, column: Column) -> bool:
        """Whether any cell of the column is filled."""
        return any(row.cell(column.position) for row in self.rows)

    def all(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles and column.key is None]

    def keyed(self, role: str) -> list[Column]:
        return [c for c in self.columns if c.role == role and c.key is not None]

    def read(
        self, row: Row, column: Column | None, parse: Callable[[str, Column], Value]
    ) -> Value | None:
        """Parse a cell. None for a blank one, and for a faulty one, whose fault is recorded."""
        if column is None:
            return None
        if not (cell := row.cell(column.position)):
            if isinstance(cell, Covered) and (fault := merge_fault(row, column, self.columns)):
                self.fault(row, column, fault)
            return None
        try:
            may_be_date = isinstance(cell, Dated) and column.role in self.vocabulary.dated
            if isinstance(cell, Unusable) and not may_be_date:
                raise ValueError(cell)
            return parse(cell, column)
        except ValueError as error:
            self.fault(row, column, str(error))
            return None

    def cell(self, row: Row, role: str) -> str:
        """The row's cell for the role, which is blank if the table has no such column."""
        return row.cell(column.position) if (column := self.column(role)) else ""

    def text(self, row: Row, role: str) -> str | None:
        return self.get(row, role, lambda cell, _: str(cell))

    def get(self, row: Row, role: str, parse: Callable[[str, Column], Value]) -> Value | None:
        column = self.column_in(self.columns, role)
        return self.read(row, column, parse) if column else None

    def values(
        self, row: Row, columns: dict[str, Column], parse: Callable[[str, Column], Value | None]
    ) -> dict[str, Value]:
        """The parsed cells that are not blank, by the names of `columns`."""
        cells, values = row.cells, {}
        for name, column in columns.items():
            # Most cells of a wide table are blank, and only a covered one may then be a fault.
            cell = cells[column.position] if column.position < len(cells) else ""
            is_blank = not cell and not isinstance(cell, Covered)
            if not is_blank and (value := self.read(row, column, parse)) is not None:
                values[name] = value
        return values

    def cells(self, *roles: str) -> Iterator[str]:
        """The cells that are not empty, in all columns of these roles."""
        positions = [column.position for column in self.columns if column.role in roles]
        rows = (row.cells for row in self.rows) if positions else ()
        return (cells[i] for cells in rows for i in positions if i < len(cells) and cells[i])

    def named_rows(self, rows: Sequence[Row] | None = None) -> dict[str, Row]:
        """The rows by id. A missing or repeated id is a fault."""
        named: dict[str, Row] = {}
        for row in self.rows if rows is None else rows:
            self.require(row, "id")
            name = self.text(row, "id")
            if name is not None and (first := named.setdefault(name, row)) is not row:
                fault = f"{name!r} is also the id of row {first.number}; give each row its own"
                self.fault(row, self.column("id"), fault)
        return named

    def require(self, row: Row, role: str) -> None:
        if (column := self.column(role)) and not row.cell(column.position):
            self.fault(row, column, "the cell is empty; fill it in, or delete the row")

    def fault(self, row: Row, column: Column | None, message: str) -> None:
        title = f"column {column.title!r}" if column else ""
        self.faults.append(self.sheet.place(f"row {row.number}", title) + message)
        if len(self.faults) >= _MOST_FAULTS:
            raise InputError([*self.faults, "reading stopped here; there may be more"])

    def note(self, rows: Sequence[Row], column: Column | None, message: str) -> None:
        """Record a warning about these rows, if there are any."""
        if rows:
            title = f"column {column.title!r}" if column else ""
            numbers = rows_in_words([row.number for row in rows])
            self.notes.append(self.sheet.place(numbers, title) + message)

    def unused_columns(self, advice: Callable[[str], str | None]) -> list[str]:
        """Warnings about unused columns. `advice` may say how to get one of that title read."""
        return [self._unused(i, advice) for i in self.unused_positions()[:20]]

    def claim(self, *positions: int) -> None:
        """Mark these columns as read, although they have no role."""
        self._claimed.update(positions)

    def unused_positions(self) -> list[int]:
        used = {column.position for column in self.columns} | self._claimed
        filled = {i for row in self.rows for i, cell in enumerate(row.cells) if cell}
        titled = {i for i, cell in enumerate(self.header.cells) if cell}
        return sorted((filled | titled) - used)

    def _no_such_header(self, missing: list[str]) -> InputError:
        return InputError(
            f"{self.sheet.place(f'row {self.header.number}')}no column is headed "
            f"{' or '.join(map(repr, missing))}; the row has "
            f"{listing(cell[:40] for cell in self.header.cells if cell)}, so rename a column or "
            "add a header"
        )

    def _unused(self, position: int, advice: Callable[[str], str | None]) -> str:
        if not (title := self.header.cell(position)):
            return f"{self.sheet.place()}column {position + 1} has no header, so it is not used"
        known = [role for role in self.vocabulary.titles if role != "id or name"]
        known = [f"{role}:ID" if role in ("needs", "buffer") else role for role in known]
        fix = f"the columns read are {', '.join(known)}"
        if (words := plain(title)) not in self.vocabulary.roles and len(words) > 4:
            near = [t for t in self.vocabulary.roles if t[0] == words[0] and len(t) > 4]
            fix = suggestion(words, [t for t in near if abs(len(t) - len(words)) < 3], fix)
        return f"{self.sheet.place()}column {title[:60]!r} is not used; {advice(title) or fix}"

    def _is_decoration(self, row: Row) -> bool:
        """Whether the row is a repeated header, a # comment, or the fence of a pasted table."""
        is_comment = row.cells[0].startswith(("# ", "```")) and not any(row.cells[1:])
        return is_comment or row.cells == self.header.cells

    def _settled(self, columns: list[Column]) -> list[Column]:
        """The columns that are read. Of columns such as Order and No., the first is the id."""
        candidates = [c for role in ("id", "id or name") for c in columns if c.role == role]
        if "id" not in self.vocabulary.required:
            return columns
        twins = [c for c in candidates if plain(c.title) == plain(candidates[0].title)]
        rest = [column for column in columns if column not in candidates]
        return [*(column._replace(role="id") for column in twins), *rest]

    def _refuse_repeated_columns(self) -> None:
        seen: dict[tuple[str, str | None], Column] = {}
        for column in self.columns:
            first = seen.setdefault((column.role, column.key), column)
            if first is not column and not self._may_repeat(column):
                raise refusal(
                    f"{self.sheet.place(f'row {self.header.number}')}the columns {first.title!r} "
                    f"and {column.title!r} both give {column.role!r}; delete or rename one, or "
                    f"give {ignoring(column.title)}",
                    ignoring(column.title),
                )

    def _may_repeat(self, column: Column) -> bool:
        return False

    def _find_spilled_cells(self) -> None:
        """Report cells right of the header, as when a comma that was not quoted splits a value."""
        width = max((i + 1 for i, cell in enumerate(self.header.cells) if cell), default=0)
        width = max([width, *(column.position + 1 for column in self.columns)])
        after = next((c for c in reversed(self.columns) if c.role == "after"), None)
        if self.sheet.delimiter:
            fix = f"put quotes around any value that holds {self.sheet.delimiter!r}"
        elif after and after.position == width - 1:
            fix = "put all predecessors in one cell, or give the column a header"
        else:
            return
        # Among rows of the right length, even an empty cell too many shows that values moved.
        length = max(width, len(self.header.cells))
        is_regular = self.sheet.delimiter in (",", ";") and length in (
            len(r.cells) for r in self.rows
        )
        for row in self.rows:
            if spilled := row.cell(width):
                self.fault(row, None, f"{spilled[:40]!r} stands under no header; {fix}")
            elif is_regular and len(row.cells) > length and row.cell(width - 1):
                self.fault(row, None, f"the row has more cells than the header; {fix}")
