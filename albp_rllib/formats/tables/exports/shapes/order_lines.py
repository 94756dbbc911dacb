"""Orders and purchase orders with open quantities, a status, or several lines to a number."""

from collections import Counter

from albp_rllib.formats.tables.cells.references import loosely
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.exports.export import Export, ExportTable, number_cell
from albp_rllib.formats.tables.headers.routing_columns import tidy
from albp_rllib.formats.tables.sheets.understanding import counted
from albp_rllib.formats.words import EXPORT, is_word
from albp_rllib.model.errors import InputError, listing


def settle_orders(export: Export) -> None:
    for table in filter(None, map(export.tables.get, ("orders", "deliveries"))):
        _keep_what_is_open(export, table)
    if orders := export.tables.get("orders"):
        if not orders.rows:
            raise InputError(f"{orders.sheet.place()}no order is open, so there is nothing to plan")
        _number_lines(orders)
        if orders.column("lot"):
            orders.put("lot", without_zeros(orders, "lot"))


def without_zeros(table: ExportTable, role: str) -> list[str]:
    """The role's cells with zeros blanked, since systems write 0 where no size is set."""
    return ["" if not cell.strip("0.,") else cell for cell in table.each(role)]


def _keep_what_is_open(export: Export, table: ExportTable) -> None:
    def open_quantity(row: Row) -> float | None:
        if (left := export.number(table, row, "open_quantity")) is not None:
            return left
        whole = export.number(table, row, "quantity")
        return None if whole is None else whole - (export.number(table, row, "done_quantity") or 0)

    finished = {
        status for status in set(table.each("status")) if is_word(status, EXPORT + "finished")
    }
    if closed := table.keep(lambda row: table.cell(row, "status") not in finished):
        statuses = listing(sorted(finished))
        export.assumptions.append(f"the status {statuses} leaves out {_rows_text(table, closed)}")
    if quantities := table.all("open_quantity") + table.all("quantity"):
        table.put(
            "quantity", [number_cell(open_quantity(row)) for row in table.rows], quantities[0].title
        )
        table.columns[-1] = table.columns[-1]._replace(rank=quantities[0].rank)
        table.retire("open_quantity", "done_quantity")
        # A negative quantity that was ordered is a fault, which the reader of orders reports.
        is_netted = len(quantities) > 1 or any(c.role == "done_quantity" for c in table.understood)
        gone = ("0", "-") if is_netted else ("0",)
        if done := table.keep(lambda row: _sign(table.cell(row, "quantity")) not in gone):
            export.assumptions.append(f"nothing is open in {_rows_text(table, done)}")


def _rows_text(table: ExportTable, rows: list[Row]) -> str:
    return f"{counted(len(rows), 'row')} of the {table.role}"


def _sign(cell: str) -> str:
    return "0" if cell == "0" else "-" if cell.startswith("-") else "+"


def _number_lines(orders: ExportTable) -> None:
    """Make the ids unique: an order with several lines gets the line's number or item appended."""
    if not orders.column("id"):
        orders.put("id", [f"row {row.number}" for row in orders.rows])
        return
    ids = list(map(tidy, orders.each("id")))
    uses = Counter(map(loosely, ids))
    if max(uses.values()) == 1 or not orders.column("product"):
        return
    tails = orders.each("line" if orders.column("line") else "product")
    ids = [
        f"{name}-{tidy(tail)}"
        if name and (uses[loosely(name)] > 1 or orders.column("line"))
        else name
        for name, tail in zip(ids, tails, strict=True)
    ]
    seen, uses = Counter[str](), Counter(ids)
    for place, name in enumerate(ids):
        seen[name] += 1
        ids[place] += f"-{seen[name]}" if name and uses[name] > 1 else ""
    orders.put("id", ids)
