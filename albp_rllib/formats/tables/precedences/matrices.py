"""Square matrices with a row and a column for each task."""

from typing import NamedTuple

from albp_rllib.formats.tables.cells.references import Ids, loosely
from albp_rllib.formats.tables.cells.sheet import Row, Sheet
from albp_rllib.formats.tables.precedences.precedence_tables import Arc
from albp_rllib.formats.words import has_word, is_word, plain

_HEADER_ROWS, _LABEL_COLUMNS, _MOST_OTHERS = 12, 4, 30


class Matrix(NamedTuple):
    corner: str
    cells: list[Arc]
    """The cells other than blank or 0, as arcs from row to column with their text as `kind`."""

    def arcs(self) -> list[Arc] | None:
        """The marked arcs. None if the cells are not marks, or are marked in both directions."""
        marked = [cell for cell in self.cells if _is_mark(cell.kind)]
        pairs = {(cell.before, cell.later) for cell in marked}
        # Some write -1 for the mirror image of a 1.
        rest = (cell for cell in self.cells if not _is_mark(cell.kind))
        if not all(
            loosely(c.kind.removeprefix("-")) == "1" and (c.later, c.before) in pairs for c in rest
        ):
            return None
        if any((later, before) in pairs for before, later in pairs):
            return None
        return [cell._replace(kind="") for cell in marked]

    @property
    def rows_come_first(self) -> bool:
        """Whether the corner cell says that the rows are the predecessors, as From/To does."""
        first, _, second = plain(self.corner).partition(" ")
        is_from_to = is_word(first, "from") and is_word(second, "to")
        return is_from_to or (is_word(first, "after") and has_word(second, "before"))


def labels_of(sheet: Sheet) -> list[str]:
    """The labels of a matrix whose rows and columns are labelled alike, if there is one."""
    for place, header in enumerate(sheet.rows[:_HEADER_ROWS]):
        across = {loosely(cell) for cell in header.cells if cell}
        for column in range(_LABEL_COLUMNS):
            down = [cell for row in sheet.rows[place + 1 :] if (cell := row.cell(column))]
            labels = list(dict.fromkeys(cell for cell in down if loosely(cell) in across))
            if len(labels) >= max(3, len(down) - 1, len(across) - _LABEL_COLUMNS):
                return labels
    return []


def matrix_in(sheet: Sheet, ids: Ids, tasks: list[str]) -> Matrix | None:
    """The sheet's matrix of tasks, if any. One without labels follows the order of `tasks`."""
    widths = {len(row.cells) for row in sheet.rows}
    is_square = len(sheet.rows) == len(tasks) > 2 and widths == {len(tasks)}
    if is_square and all(loosely(cell) in ("0", "1") for row in sheet.rows for cell in row.cells):
        return _matrix("", list(zip(sheet.rows, tasks, strict=True)), dict(enumerate(tasks)))
    for place, header in enumerate(sheet.rows[:_HEADER_ROWS]):
        across = {i: name for i, cell in enumerate(header.cells) if (name := _match(cell, ids))}
        if len(set(across.values())) < max(2, len(across), len(tasks) / 2):
            continue
        rows = sheet.rows[place + 1 :]
        for column in [i for i in range(len(header.cells)) if i not in across][:_MOST_OTHERS]:
            down = [(row, name) for row in rows if (name := _match(row.cell(column), ids))]
            names = {name for _, name in down}
            is_square = len(across) - 2 <= len(names) <= len(across) + 2
            if len(names) == len(down) >= 2 and is_square:
                return _matrix(header.cell(column), down, across)
        if len(rows) == len(across) == sum(map(bool, header.cells)):
            matrix = _matrix("", list(zip(rows, across.values(), strict=True)), across)
            if matrix.arcs():
                return matrix
    return None


def _matrix(corner: str, down: list[tuple[Row, str]], across: dict[int, str]) -> Matrix:
    cells = [
        Arc(row, task, across[position], cell)
        for row, task in down
        for position, cell in enumerate(map(row.under_merge, row.cells))
        if cell and cell != "0" and across.get(position, task) != task and not _is_blank(cell)
    ]
    return Matrix(corner, cells)


def _match(cell: str, ids: Ids) -> str | None:
    try:
        return ids.match(cell) if cell else None
    except ValueError:
        return None


def _is_blank(cell: str) -> bool:
    return loosely(cell) in ("0", "-", "–", ".") or is_word(cell, "no")


def _is_mark(cell: str) -> bool:
    is_yes = not cell.startswith("-") and is_word(cell, "yes")
    return is_yes or loosely(cell) in ("1", "+1", "✓", "✔", "√", "×", "*", "●", "•")
