"""The columns that only simulations read: a station's breakdowns, and the variation of times."""

from albp_rllib.formats.tables.cells.sheet import Numeric, Row
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.formats.tables.sheets.book import Book, Item
from albp_rllib.model.lines.part_values import MOST_VARIATION


def read_breakdowns(book: Book, table: Table, row: Row) -> Item | None:
    """The row's breakdowns. None if both times are 0, which ERP systems write for unknown."""
    faults_before = len(table.faults)
    every, repair = (table.get(row, role, book.quantities.time) for role in ("mtbf", "mttr"))
    if len(table.faults) > faults_before or not (every or repair):
        return None
    if every and repair is not None:
        return {"every": every, "repair": repair}
    role, lacking = ("mtbf", "time to repair") if every else ("mttr", "time between failures")
    other = "repair" if every else "breakdown every"
    fault = f"{table.cell(row, role)!r} needs a mean {lacking} too; give one under {other!r}"
    table.fault(row, table.column(role), f"{fault}, or clear this cell")
    return None


def read_variation(book: Book, cell: str, column: Column) -> float | None:
    """A variation as a share: 0.2, 20%, and 20 under a header with a percent sign are the same."""
    is_percent = cell.endswith("%")
    try:
        value = book.quantities.number(cell.rstrip("% ") if is_percent else cell)
    except ValueError:
        value = -1
    if value is None:
        return None
    # A cell that is formatted to show 20% holds 0.2.
    is_percent |= "%" in column.title and not (isinstance(cell, Numeric) and value < 1)
    share = value / 100 if is_percent else value
    if not 0 <= share <= MOST_VARIATION:
        raise ValueError(
            f"{cell[:40]!r} is not a variation; write a share of the time from 0 to "
            f"{MOST_VARIATION}, such as 0.2 or 20%"
        )
    return round(share, 3)
