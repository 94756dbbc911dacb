"""The planner's own cells, as the tables of a plan show them."""

from collections.abc import Mapping

from albp_rllib.formats.tables.cells.date_cells import date_cell_text, has_time_of_day
from albp_rllib.formats.tables.cells.sheet import Dated, Numeric, Row, Unusable
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.model.lines.details import Cells, Details

MOST_COLUMNS = 40


def shown_cells(titles: Mapping[int, str], row: Row) -> Cells:
    """The row's cells by title. `titles` are by position."""
    cells = ((title, row.cell(position)) for position, title in [*titles.items()][:MOST_COLUMNS])
    return {str(title): _shown(cell) for title, cell in cells}


def details_of_orders(orders: Table | None) -> Details | None:
    """The unused columns of the orders, which are the only details in our own layout."""
    unused = [p for p in orders.unused_positions() if orders.header.cell(p)] if orders else []
    if not (orders and unused):
        return None
    titles = {position: orders.title(position) for position in unused}
    return Details({orders.cell(row, "id"): shown_cells(titles, row) for row in orders.rows}, {})


def _shown(cell: str) -> str | float | None:
    if isinstance(cell, Dated):
        return date_cell_text(cell.moment if has_time_of_day(cell) else cell.moment.date())
    if isinstance(cell, Numeric) and f"{float(cell):.15g}" == cell:
        return int(cell) if cell.lstrip("-").isdigit() else float(cell)
    return str(cell) if cell and not isinstance(cell, Unusable) else None
