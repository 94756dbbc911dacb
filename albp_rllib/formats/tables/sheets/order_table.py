"""The tables `orders` and `products`."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from albp_rllib.formats.choices import reading
from albp_rllib.formats.tables.cells.quantities import BLANKS
from albp_rllib.formats.tables.cells.references import Ids, unquoted
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.sheets.book import Book, Item, given, truth
from albp_rllib.formats.tables.sheets.totals import says_total
from albp_rllib.model.errors import InputError
from albp_rllib.model.limits import MAX_TASKS


class Routing(NamedTuple):
    """What the number of an order's tasks depends on."""

    tasks: Collection[str]
    lot: int | None
    is_one_lot: bool

    def lot_of(self, order: Item) -> int:
        whole = order.get("quantity", 1) if self.is_one_lot else 1
        return int(order.get("lot") or self.lot or whole)

    def lots_of(self, order: Item) -> int:
        return -(-order.get("quantity", 1) // self.lot_of(order))


Products = Mapping[str, Routing]


def read_products(book: Book, made: Collection[str]) -> dict[str, Item]:
    """The lot size and the stock of each product that the table lists."""
    if (table := book.tables.get("products")) is None:
        return {}
    ids, products = Ids("product", made), {}
    for row in table.named_rows().values():
        if name := table.get(row, "id", lambda cell, _: ids.one(unquoted(cell))):
            lot = table.get(row, "lot", book.quantities.count)
            products[name] = given(lot=lot, stock=table.get(row, "stock", book.quantities.amount))
    return products


def read_orders(book: Book, products: Products) -> list[Item]:
    """The orders whose product is known. Raises if they make more tasks than a line may have."""
    if (table := book.tables.get("orders")) is None:
        return []
    if table.rows[1:] and _is_total(table, table.rows[-1]):
        book.drop_last_row(table, "an order")
    if (column := table.column("quantity")) and table.is_used(column):
        blank = [row for row in table.rows if row.cell(column.position).casefold() in ("", *BLANKS)]
        table.note(blank, column, "a blank quantity means 1; fill it in, or delete the row")
    ids, quantities, moment = Ids("product", products), book.quantities, book.moments.moment
    orders, sizes, rows = [], [], table.named_rows()
    earlier = Ids("order", rows)
    for name, row in rows.items():
        table.require(row, "product")
        order = given(
            id=name,
            product=table.get(row, "product", lambda cell, _: ids.one(unquoted(cell))),
            **{key: table.get(row, key, quantities.count) for key in ("quantity", "lot")},
            **{key: table.get(row, key, moment) for key in ("release", "due", "deadline")},
            weight=table.get(row, "weight", quantities.amount),
            for_stock=table.get(row, "for stock", truth),
            after=table.get(row, "after", lambda cell, _: earlier.several(cell)),
        )
        if "product" in order:
            orders.append(order)
            routing = products[order["product"]]
            sizes.append((routing.lots_of(order) * len(routing.tasks), row, order))
    if (total := sum(size for size, *_ in sizes)) > MAX_TASKS:
        size, row, order = max(sizes, key=lambda entry: entry[0])
        lot = products[order["product"]].lot_of(order)
        option = (
            f"give {reading('orders.lot', column.title)} for one lot an order, " if column else ""
        )
        table.fault(
            row,
            column,
            f"{order.get('quantity', 1):,} units in lots of {lot:,} make {size:,} "
            f"of the orders' {total:,} tasks, and the limit is {MAX_TASKS:,}; raise 'lot', "
            f"{option}or plan fewer units at once",
        )
        raise InputError(book.faults())
    return orders


def ordered_ids(orders: list[Item], products: Products) -> list[str]:
    """The ids of the orders' tasks, which a one-off task may follow."""
    return [
        f"{order['id']}/{lot + 1}/{task}"
        for order in orders
        for lot in range(products[order["product"]].lots_of(order))
        for task in products[order["product"]].tasks
    ]


def _is_total(table: Table, row: Row) -> bool:
    return says_total(row) and not all(table.text(row, role) for role in ("id", "product"))
