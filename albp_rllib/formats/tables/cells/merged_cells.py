"""Cells that are merged across columns, such as hours over Monday to Friday."""

from albp_rllib.formats.tables.cells.sheet import Covered, Row
from albp_rllib.formats.tables.headers.vocabulary import Column

_LABELS = ("id", "id or name", "name", "product", "job", "step", "days")
"""Roles of the columns in which a cell that is merged across others is only a caption."""
_SHARING = ({"from", "to"}, {"quantity", "lot"})


def spread_merged(rows: list[Row], header: Row, columns: list[Column]) -> list[Row]:
    """Copy each merged cell into the headed columns that share the role of its first column."""
    roles = {column.position: column.role for column in columns}

    def value(row: Row, position: int) -> str:
        cell = row.cells[position]
        if not isinstance(cell, Covered) or not header.cell(position):
            return cell
        both = {roles.get(cell.first), roles.get(position)}
        is_shared = both in _SHARING or (len(both) == 1 and both.isdisjoint(_LABELS))
        return row.under_merge(cell) if is_shared else cell

    def spread(row: Row) -> Row:
        return Row(row.number, [value(row, position) for position in range(len(row.cells))])

    return [spread(row) if Covered in map(type, row.cells) else row for row in rows]


def merge_fault(row: Row, column: Column, columns: list[Column]) -> str | None:
    """The fault, if any, of a cell that is covered by a merged value of another column."""
    if not isinstance(cell := row.cell(column.position), Covered) or column.role == "name":
        return None
    first = next((other for other in columns if other.position == cell.first), None)
    if first is None or first.role in (*_LABELS, column.role):
        return None
    return (
        f"{row.cell(cell.first)[:40]!r} under {first.title!r} is merged across this cell, and may "
        "count here or not; unmerge it, and fill in each cell that it holds for"
    )
