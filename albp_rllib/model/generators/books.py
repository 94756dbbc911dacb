"""Random order books for a line's plant, which resemble the line's own book."""

from collections import Counter
from functools import cache
from graphlib import TopologicalSorter
from math import ceil

import numpy as np
from numpy.random import Generator

from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import MILLI, from_milli, to_milli
from albp_rllib.model.generators.book_limits import with_limits_that_can_hold
from albp_rllib.model.generators.book_times import DateScaler, LoadEstimator
from albp_rllib.model.keys import components_of
from albp_rllib.model.limits import MAX_NUMBER, MAX_TABLE_CELLS, MAX_TASKS
from albp_rllib.model.lines.faults.line import line_faults
from albp_rllib.model.lines.line import Line, Order, Resource
from albp_rllib.model.lines.lots import bills_of_materials, lots_of
from albp_rllib.model.lines.parts import is_made_in_one_lot

# The standard deviations of the logarithms of the factors by which a draw departs from the file.
QUANTITY_SPREAD, BOOK_TIGHTNESS_SPREAD, ORDER_TIGHTNESS_SPREAD = 0.25, 0.1, 0.15
UNORDERED_SHARE = 0.05
"""The share of orders for products that the file lists and does not order."""
MOST_TRIES = 10


class Books:
    """A generator of order books that resemble a line's own, which it analyses once.

    Each has about the same mix, quantities, lots, weights, load and tightness, so its dates are as
    much further out as it has more work. It always has a schedule if the line has one.
    """

    def __init__(self, line: Line) -> None:
        if not line.orders:
            fix = "add products and orders, or train on the line as it is"
            raise InputError(f"it has no orders to draw others like; {fix}", f"line {line.name!r}")
        self.line, self._work = line, LoadEstimator(line)
        self._products = {product.id: product for product in line.products}
        self._components, self._tasks_a_lot = components_of(line), _most_tasks_a_lot(line)
        ordered = {order.product for order in line.orders}
        self._unordered = sorted(self._products.keys() - ordered - self._components)
        followed = {name for task in line.tasks for name in task.after}
        # A one-off task may follow a task of an order, which must then be in every book.
        self._kept = [o for o in line.orders if any(n.startswith(f"{o.id}/") for n in followed)]
        self._kept = [order.model_copy(update={"after": []}) for order in self._kept]
        self._prefix = "o"
        taken = [task.id for task in line.tasks] + [order.id for order in self._kept]
        while any(name.startswith(self._prefix) for name in taken):
            self._prefix += "-"
        self._whole_lots = all(order.lot == order.quantity for order in line.orders)
        self._most_units = max(order.quantity for order in line.orders) * 3 // 2
        self._demand, self._load = _consumed(line), self._work.load(line.orders)
        self._fits = cache(self._lot_fits)

    def draw(
        self,
        rng: Generator,
        orders: int | None = None,
        most_tasks: int = MAX_TASKS,
        slack: float = 1,
    ) -> Line:
        """Draw a book. Quantities and then orders are cut to stay within `most_tasks` tasks.

        `slack` multiplies the time that orders may spend in queues.
        """
        if orders is not None and orders < 1:
            raise InputError(f"a book of {orders} orders cannot be drawn; ask for 1 or more")
        # Netting may leave a component a lot that fits no shift, which only the whole book shows.
        for _ in range(MOST_TRIES):
            book = self._draw(rng, orders, most_tasks, slack)
            if not (self._components and line_faults(book)):
                return with_limits_that_can_hold(book)
        return self.line

    def _draw(self, rng: Generator, orders: int | None, most_tasks: int, slack: float) -> Line:
        line = self.line
        widest = max(len(line.stations), len(line.resources))
        room = min(most_tasks, MAX_TASKS, MAX_TABLE_CELLS // widest) - len(line.tasks)
        count = max(0, (orders or len(line.orders)) - len(self._kept))
        drawn = [self._order(rng, f"{self._prefix}{i + 1}") for i in range(count)]
        book = [*self._kept, *self._within(drawn, room - self._tasks(self._kept))]
        stretch = DateScaler(self._work, self._work.load(book) / self._load if self._load else 1)
        parts = stretch.other_dates() | {"orders": self._dated(book, stretch, slack, rng)}
        demand = _consumed(dated := line.model_copy(update=parts))
        resources = [
            self._supplied(resource, demand[resource.id], stretch) for resource in line.resources
        ]
        return dated.model_copy(update={"resources": resources})

    def _order(self, rng: Generator, name: str) -> Order:
        """Take the product and lot size of an order in the file, and vary the number of lots."""
        orders = self.line.orders
        like, other = (orders[i] for i in rng.integers(len(orders), size=2))
        product = like.product
        if self._unordered and rng.random() < UNORDERED_SHARE:
            product = self._unordered[rng.integers(len(self._unordered))]
        sized = other if rng.random() < 0.5 else like
        lots = sized.quantity / sized.lot * _factor(rng, QUANTITY_SPREAD)
        is_whole = is_made_in_one_lot(self._products[like.product]) and like.lot == like.quantity
        is_one_lot = self._whole_lots or is_whole
        if sized.quantity % sized.lot == 0 and not is_one_lot:
            lots = max(1, round(lots))
        quantity = min(max(1, round(lots * like.lot)), self._most_units)
        lot = quantity if is_one_lot else like.lot
        if not self._fits(product, min(lot, quantity)):
            product, lot = like.product, min(like.lot, like.quantity)
        return Order.model_construct(
            id=name, product=product, quantity=quantity, lot=lot, for_stock=like.for_stock
        )

    def _lot_fits(self, product: str, size: int) -> bool:
        """Whether shifts, loads, buffers and tools allow a lot that the file may not have."""
        if any(o.product == product and min(o.lot, o.quantity) >= size for o in self.line.orders):
            return True
        order = Order.model_construct(id="o", product=product, quantity=size, lot=size)
        resources = [
            r.model_copy(update={"stock": MAX_NUMBER}) if r.kind == "consumable" else r
            for r in self.line.resources
        ]
        products = [p for p in self.line.products if p.id == product or p.id in self._components]
        alone = {"orders": [order], "products": products, "tasks": []}
        return not line_faults(self.line.model_copy(update=alone | {"resources": resources}))

    def _tasks(self, orders: list[Order]) -> int:
        return sum(order.lots * self._tasks_a_lot[order.product] for order in orders)

    def _within(self, orders: list[Order], room: int) -> list[Order]:
        if (tasks := self._tasks(orders)) <= room:
            return orders
        cut = []
        for order in orders:
            quantity = min(order.quantity, order.lot * max(1, order.lots * room // max(tasks, 1)))
            cut.append(order.model_copy(update={"quantity": quantity}))
        fitting = np.searchsorted(np.cumsum([self._tasks([order]) for order in cut]), room, "right")
        return cut[: max(1, int(fitting))]

    def _dated(
        self, book: list[Order], stretch: DateScaler, factor: float, rng: Generator
    ) -> list[Order]:
        """Give the book the dates of the file's orders in turn, so that it is about as tight."""
        orders, tightness = self.line.orders, factor * _factor(rng, BOOK_TIGHTNESS_SPREAD)
        rounds = ceil(len(book) / len(orders))
        lenders = np.concatenate([rng.permutation(len(orders)) for _ in range(rounds)])
        dated = []
        for order, lender in zip(book, rng.permutation(lenders[: len(book)]), strict=True):
            like = orders[lender]
            early, slack = (_factor(rng, ORDER_TIGHTNESS_SPREAD) for _ in range(2))
            dates = stretch.order_dates(order, like, early, slack * tightness)
            # A rush order is often a heavy one too, so half of the weights stay with their dates.
            weight = (like if rng.random() < 0.5 else orders[rng.integers(len(orders))]).weight
            dated.append(order.model_copy(update=dates | {"weight": weight}))
        return dated

    def _supplied(self, resource: Resource, demand: int, stretch: DateScaler) -> Resource:
        """Scale the stock and each delivery to cover the same share of demand as in the file."""
        if resource.kind == "reusable" or not demand:
            return resource
        if not (before := self._demand[resource.id]):
            return resource.model_copy(update={"stock": max(resource.stock, from_milli(demand))})

        def scaled(amount: float) -> float:
            step = MILLI if amount == int(amount) else 1
            return min(
                MAX_NUMBER, from_milli(-(-to_milli(amount) * demand // (before * step)) * step)
            )

        deliveries = [(stretch.moment(at), scaled(amount)) for at, amount in resource.deliveries]
        supply = {"stock": scaled(resource.stock), "deliveries": deliveries}
        return resource.model_copy(update=supply)


def _consumed(line: Line) -> Counter[str]:
    """The thousandths of each resource that the line's tasks need."""
    units: Counter[str] = Counter()
    for lot in lots_of(line).lots:
        units[lot.product.id] += lot.size
    work = [(task, 1) for task in line.tasks]
    work += [(task, units[product.id]) for product in line.products for task in product.tasks]
    needed: Counter[str] = Counter()
    for task, count in work:
        needed.update({name: count * to_milli(amount) for name, amount in task.needs.items()})
    return needed


def _most_tasks_a_lot(line: Line) -> dict[str, int]:
    """For each product, its tasks and those of all that may be made for it."""
    bills, below = bills_of_materials(line), dict[str, set[str]]()
    for name in TopologicalSorter(bills).static_order():
        below[name] = {name}.union(*(below[part] for part in bills[name]))
    sizes = {product.id: len(product.tasks) for product in line.products}
    return {name: sum(sizes[part] for part in parts) for name, parts in below.items()}


def _factor(rng: Generator, spread: float) -> float:
    """Draw a random factor whose mean is 1."""
    return float(rng.lognormal(-(spread**2) / 2, spread))
