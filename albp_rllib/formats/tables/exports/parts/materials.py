"""Components, their stocks and lead times, and the purchase orders that bring more."""

from collections import defaultdict
from collections.abc import Iterator

from albp_rllib.formats.notices import warn
from albp_rllib.formats.tables.cells.references import Ids, label, loosely
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.exports.export import ExportTable
from albp_rllib.formats.tables.exports.parts.draft import Draft
from albp_rllib.formats.tables.sheets.book import Item, given
from albp_rllib.formats.words import EXPORT, is_word
from albp_rllib.model.errors import listing

_DEEPEST = 30


def add_materials(draft: Draft) -> None:
    _Materials(draft).add()


class _Materials:
    """Adds the materials to a draft. Items are keyed by their normalised ids."""

    def __init__(self, draft: Draft) -> None:
        self._draft, self._export, self._tables = draft, draft.export, draft.export.tables
        self._products = {
            loosely(product["id"]): product for product in draft.document.get("products", [])
        }
        self._bought = {
            loosely(resource["id"]): resource for resource in draft.document.get("resources", [])
        }
        self._bom, self._items = self._rows_by("bom", "parent"), self._rows_by("items", "id")
        self._stocks, self._deliveries = (
            self._rows_by("stock", "id"),
            self._rows_by("deliveries", "item"),
        )
        self._untracked: dict[str, None] = {}

    def add(self) -> None:
        for key, product in self._products.items():
            self._add_family(key, product)
            for row in self._bom.get(key, ()):
                task = self._step(row, product)
                for name, amount in self._components(row, 1, _DEEPEST):
                    if task is not None and (part_id := self._part(name)):
                        task["needs"][part_id] = task["needs"].get(part_id, 0) + amount
            for task in product["tasks"]:
                task["needs"] = {
                    name: self._rounded(name, need) for name, need in task["needs"].items()
                }
        self._add_stocks_of_products()
        self._add_deliveries()
        if self._untracked:
            fix = "list it with its stock among the items to limit it"
            self._warn(
                f"no stock is given of {listing(self._untracked)}, so there is enough; {fix}"
            )

    def _rows_by(self, name: str, role: str) -> dict[str, list[Row]]:
        rows = defaultdict(list)
        if table := self._tables.get(name):
            for row, cell in zip(table.rows, table.each(role), strict=True):
                rows[loosely(cell)].append(row)
        return dict(rows)

    def _add_family(self, key: str, product: Item) -> None:
        for row in self._items.get(key, [])[:1]:
            if family := self._tables["items"].get(row, "family", label):
                for task in product["tasks"]:
                    task.setdefault("family", family)

    def _step(self, row: Row, product: Item) -> Item | None:
        """The step that the row names by number or name, or else the product's first."""
        bom, tasks = self._tables["bom"], {task["id"]: task for task in product["tasks"]}
        if not bom.cell(row, "step").strip("0-"):
            return next((task for task in tasks.values() if not task.get("after")), None)
        steps, routings = self._draft.work.steps[product["id"]], self._export.routings
        for role in ("name", "operation"):
            for name in list(tasks.keys() & steps.keys()):
                tasks.setdefault(routings.cell(steps[name].rows[0], role), tasks[name])
        ids = Ids(f"step of {product['id']!r}:", filter(None, tasks))
        return bom.get(row, "step", lambda cell, _: tasks[ids.one(cell)])

    def _components(self, row: Row, times: float, depth: int) -> Iterator[tuple[str, float]]:
        """The row's components and amounts. An assembly without a routing or stock is exploded."""
        bom, number = self._tables["bom"], self._export.number
        bom.require(row, "component")
        bom.require(row, "quantity")
        name, amount = bom.text(row, "component") or "", number(bom, row, "quantity")
        if amount is not None and amount < 0:
            bom.fault(row, bom.column("quantity"), "a by-product cannot be planned; delete the row")
        amount = (
            times * (1 if amount is None else amount) / (number(bom, row, "base_quantity") or 1)
        )
        amount *= 1 + (bom.get(row, "scrap", self._percent) or 0) / 100
        key = loosely(name)
        if key in self._products or key not in self._bom or self._is_bought(key):
            yield from [(name, amount)] if name and amount > 0 else []
        elif not depth:
            bom.fault(row, bom.column("component"), f"{name!r} is a part of itself; correct it")
        elif not bom.faults:
            for below in self._bom[key]:
                yield from self._components(below, amount, depth - 1) if not bom.faults else ()

    def _percent(self, cell: str, _: object) -> float | None:
        return self._export.quantities.number(cell.rstrip("% ") if "%" in cell else cell)

    def _is_bought(self, key: str) -> bool:
        kinds = (self._tables["items"].cell(row, "kind") for row in self._items.get(key, ()))
        is_supplied = key in self._deliveries or bool(self._stock(key))
        return is_supplied or any(is_word(kind, EXPORT + "bought") for kind in kinds)

    def _part(self, name: str) -> str | None:
        """The id of the product or consumable, which is added if new. None if nothing limits it."""
        key = loosely(name)
        if key not in self._products and key not in self._bought:
            stock, lead_time = self._stock(key), self._lead_time(key)
            if stock is None and lead_time is None and key not in self._deliveries:
                self._untracked[name] = None
                return None
            if stock is None:
                self._warn(
                    f"no stock is given of {name!r}, so it is taken as 0; list it to change that"
                )
            self._bought[key] = given(id=name, stock=stock or 0, lead_time=lead_time)
            self._draft.section("resources").append(self._bought[key])
        return str((self._products.get(key) or self._bought[key])["id"])

    def _stock(self, key: str) -> float | None:
        """The item's total stock. An inventory has a row per location, and omits what has none."""
        name, rows = (
            ("stock", self._stocks.get(key, []))
            if "stock" in self._tables
            else ("items", self._items.get(key))
        )
        if (table := self._tables.get(name)) is None or rows is None or not table.column("stock"):
            return None
        if not rows and key in self._items and self._tables["items"].column("stock"):
            table, rows = self._tables["items"], self._items[key]
        return max(0, round(sum(self._export.number(table, row, "stock") or 0 for row in rows), 3))

    def _lead_time(self, key: str) -> float | None:
        places = (("items", self._items), ("stock", self._stocks))
        time = self._draft.book.quantities.time
        times = (
            self._tables[n].get(r, "lead_time", time)
            for n, rows in places
            for r in rows.get(key, ())
        )
        return next((lead_time for lead_time in times if lead_time is not None), None)

    def _rounded(self, name: str, amount: float) -> float:
        rounded = max(0.001, round(amount, 3)) if amount else 0
        if abs(rounded - amount) > 0.01 * amount:
            self._warn(
                f"{amount:.3g} of {name!r} for each piece is rounded to {rounded}; count it in a "
                "smaller unit to keep it exact"
            )
        return rounded

    def _add_stocks_of_products(self) -> None:
        needed = {name for _, task, _ in self._draft.tasks() for name in task["needs"]}
        stocks = {
            product["id"]: stock
            for key, product in self._products.items()
            if (stock := self._stock(key))
        }
        for name in needed & stocks.keys():
            self._products[loosely(name)]["stock"] = stocks.pop(name)
        if stocks:
            self._warn(
                f"{listing(stocks)} is in stock, and its orders are made in full all the same; "
                "export the quantities that are still to be made"
            )

    def _add_deliveries(self) -> None:
        for key, rows in self._deliveries.items():
            table = self._tables["deliveries"]
            if key in self._bought:
                self._bought[key]["deliveries"] = [self._delivery(table, row) for row in rows]
            else:
                why = "is made here" if key in self._products else "is no component"
                self._export.warn_of(table, rows, f"the item {why}, so its delivery is left out")

    def _delivery(self, table: ExportTable, row: Row) -> list[object]:
        table.require(row, "date")
        table.require(row, "quantity")
        amount = round(self._export.number(table, row, "quantity") or 0, 3)
        return [table.get(row, "date", self._draft.book.moments.moment), amount]

    def _warn(self, message: str) -> None:
        warn(self._export.path, message)
