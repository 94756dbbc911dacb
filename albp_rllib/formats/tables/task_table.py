"""The table `tasks`, which holds the one-off tasks and those of the products."""

from collections import Counter

from albp_rllib.formats.source import require_size
from albp_rllib.formats.tables.book import TOTAL_WORDS, Book, Item, given, merged
from albp_rllib.formats.tables.headers import Column, plain
from albp_rllib.formats.tables.order_table import ordered_ids, read_orders
from albp_rllib.formats.tables.quantities import BLANKS, Quantities
from albp_rllib.formats.tables.references import Ids, label
from albp_rllib.formats.tables.sheet import Row
from albp_rllib.model.errors import InputError

_YES = {"yes", "y", "true", "x", "1", "✓", "✔", "ja", "wahr", "oui", "vrai", "si", "sí"}
_NO = {"no", "n", "false", "0", "nein", "falsch", "non", "faux", *BLANKS}


class Work:
    """The tasks, products and orders of a line."""

    def __init__(self, book: Book) -> None:
        self.book, self.table = book, book.tables["tasks"]
        self._drop_total_row()
        if not self.table.rows:
            raise InputError(
                f"{self.table.sheet.place()}there is no task under the header; add one"
            )
        self.durations = book.keyed(self.table, "duration", "stations")
        self.needs = book.keyed(self.table, "needs", "resources")
        require_size(len(self.table.rows), len(self.durations), len(self.needs))
        one_off, by_product = self._rows_by_product()
        self.orders = read_orders(book, {name: list(rows) for name, rows in by_product.items()})
        self.products = {
            name: self._tasks(rows, Ids("task", rows)) for name, rows in by_product.items()
        }
        others = ordered_ids(self.orders, by_product) if one_off else []
        self.tasks = self._tasks(one_off, Ids("task", [*one_off, *others]))

    def total_needs(self) -> dict[str, float]:
        units: Counter[str] = Counter()
        for order in self.orders:
            units[order["product"]] += order.get("quantity", 1)
        work = [(task, 1) for task in self.tasks]
        work += [(task, units[name]) for name, tasks in self.products.items() for task in tasks]
        return {
            name: round(sum(count * task["needs"].get(name, 0) for task, count in work), 3)
            for name in self.needs
        }

    def _rows_by_product(self) -> tuple[dict[str, Row], dict[str, dict[str, Row]]]:
        groups: dict[str | None, list[Row]] = {}
        for row in self.table.rows:
            groups.setdefault(self.table.get(row, "product", label), []).append(row)
        one_off = self.table.named_rows(groups.get(None, []))
        return one_off, {name: self.table.named_rows(rows) for name, rows in groups.items() if name}

    def _tasks(self, rows: dict[str, Row], ids: Ids) -> list[Item]:
        return [self._task(name, row, ids) for name, row in rows.items()]

    def _task(self, name: str, row: Row, ids: Ids) -> Item:
        table, quantities, moment = self.table, self.book.quantities, self.book.moments.moment
        faults_before = len(table.faults)
        everywhere = table.get(row, "duration", quantities.time)
        by_station = table.values(row, self.durations, quantities.time)
        if everywhere is not None and by_station:
            table.fault(row, None, f"task {name!r} has one duration and some by station; keep one")
        elif everywhere is None and not by_station and len(table.faults) == faults_before:
            table.fault(row, None, f"task {name!r} has no duration; fill it in, or delete the row")
        after = table.get(row, "after", lambda cell, _: self._predecessors(cell, row, ids))
        return given(
            id=name,
            name=table.text(row, "name"),
            duration=by_station or everywhere,
            after=after,
            release=table.get(row, "release", moment),
            deadline=table.get(row, "deadline", moment),
            needs=table.values(row, self.needs, quantities.amount),
            family=table.get(row, "family", label),
            lag=merged(*self.book.times(table, row, "lag", ids, self._lags(row, ids)), after or []),
            pausable=table.get(row, "pausable", _truth),
            due=table.get(row, "soft due", moment),
            weight=table.get(row, "weight", quantities.amount),
        )

    def _predecessors(self, cell: str, row: Row, ids: Ids) -> list[str]:
        try:
            return ids.several(cell)
        except ValueError as error:
            if not (column := self.table.column("product")):
                raise
            product = label(row.cell(column.position))
            scope = f"among the tasks of {product!r}" if product else "the row has no product"
            raise ValueError(str(error).replace("; ", f" ({scope}); ", 1)) from None

    def _lags(self, row: Row, ids: Ids) -> dict[str, Column]:
        """Columns such as lag:10, in which the id is one of the row's own product."""
        named = {
            self.table.read(row, column, lambda _, c: ids.one(str(c.key))): column
            for column in self.table.keyed("lag")
            if row.cell(column.position).casefold() not in BLANKS
        }
        return {name: column for name, column in named.items() if name}

    def _drop_total_row(self) -> None:
        """A last row is a total if it says so, and has no id or holds the sum of the times."""
        table = self.table
        if len(table.rows) < 3 or not TOTAL_WORDS & set(map(plain, table.rows[-1].cells[:9])):
            return
        last, after, product = table.rows[-1], table.column("after"), table.column("product")
        if after and last.cell(after.position) not in ("", "-"):
            return
        if product and last.cell(product.position) and table.text(last, "id"):
            return
        column = table.column("duration") or table.keyed("duration")[0]
        try:
            read = Quantities([table], self.book.unit).time
            cells = [row.cell(column.position) or "0" for row in table.rows]
            *times, total = [read(cell, column) or 0 for cell in cells]
            is_total = total > 0 and abs(sum(times) - total) < 1e-3
        except ValueError:
            is_total = True
        if is_total or table.text(last, "id") is None:
            self.book.drop_last_row(table, "a task")


def _truth(cell: str, _: Column) -> bool:
    if cell.casefold() not in _YES | _NO:
        raise ValueError(f"{cell[:40]!r} is neither yes nor no; write one of those")
    return cell.casefold() in _YES
