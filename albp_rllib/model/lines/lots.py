"""The lots that a line makes: those of its orders, and those of components that stock lacks."""

from collections import defaultdict, deque
from collections.abc import Iterator
from datetime import datetime
from graphlib import TopologicalSorter
from math import inf
from typing import NamedTuple, Protocol

from albp_rllib.model.dates import WallClock, time_of
from albp_rllib.model.fields import MILLI, to_milli
from albp_rllib.model.keys import components_of
from albp_rllib.model.limits import MAX_NUMBER, MAX_TASKS
from albp_rllib.model.lines.parts import Order, Product, Task


class Work(Protocol):
    """What netting reads of a line."""

    products: list[Product]
    orders: list[Order]
    tasks: list[Task]

    @property
    def clock(self) -> WallClock | None: ...


class Lot(NamedTuple):
    """Units of a product that are made together. Its task ids are the product's, after `prefix`."""

    prefix: str
    owner: Order | Task
    """The order or, for a component, perhaps the one-off task that it is made for."""
    number: int
    """Its number among the owner's lots, from 1. A component has that of the lot that needs it."""
    product: Product
    size: int
    is_component: bool = False

    @property
    def component_prefix(self) -> str:
        """The prefix of the ids of the components that are made for it."""
        return self.prefix or f"{self.owner.id}/1/"

    @property
    def last_tasks(self) -> list[str]:
        followed = {name for task in self.product.tasks for name in task.after}
        return [self.prefix + task.id for task in self.product.tasks if task.id not in followed]


class Lots(NamedTuple):
    lots: list[Lot]
    """The lots in the order of the file, each after the components that are made for it."""
    sources: dict[str, list[Lot]]
    """By task: the lots that its components come from."""
    too_large: Lot | None = None
    """The lot at which netting stopped, because the line got too many tasks or units."""


def lots_of(line: Work) -> Lots:
    """The lots to make: those of the orders, and those of components after netting against stock.

    Orders of unknown products are left out. No product may be a component of itself.
    """
    ordered = ordered_lots(line)
    if not (components := components_of(line)):
        return Lots(ordered, {})
    one_off = [lot_of_task(task) for task in line.tasks if not components.isdisjoint(task.needs)]
    roots = [*ordered, *one_off]
    turns = sorted(range(len(roots)), key=lambda place: due_of(line, roots[place].owner))
    stores = _Stores(line, components, [roots[place] for place in turns])
    made: list[list[Lot]] = [[] for _ in roots]
    tasks = len(line.tasks) + sum(len(lot.product.tasks) for lot in ordered)
    for place in turns:
        for lot in stores.serve(roots[place]):
            tasks += len(lot.product.tasks)
            if tasks > MAX_TASKS or lot.size > MAX_NUMBER:
                return Lots(ordered, {}, lot)
            made[place].insert(0, lot)
    for group, lot in zip(made, ordered, strict=False):
        group.append(lot)
    return Lots([lot for group in made for lot in group], dict(stores.sources))


def ordered_lots(line: Work) -> list[Lot]:
    products = {product.id: product for product in line.products}
    return [
        lot
        for order in line.orders
        if order.product in products
        for lot in _lots_of_order(order, products[order.product])
    ]


def lot_of_task(task: Task) -> Lot:
    """A one-off task as a lot of one unit, whose only task keeps its id."""
    return Lot("", task, 1, Product.model_construct(id=task.id, tasks=[task]), 1)


def awaited_lots(lots: Lots) -> dict[str, list[Lot]]:
    """By task: the other lots that must end before it starts."""
    of_order, awaited = lots_by_order(lots), dict(lots.sources)
    for lot in lots.lots:
        if isinstance(lot.owner, Order) and lot.owner.after:
            earlier = [other for name in dict.fromkeys(lot.owner.after) for other in of_order[name]]
            for name in first_tasks(lot, lots):
                awaited[name] = [*awaited.get(name, ()), *earlier]
    return awaited


def lots_by_order(lots: Lots) -> dict[str, list[Lot]]:
    """Each order's lots, without those of components."""
    by_order = defaultdict(list)
    for lot in (lot for lot in lots.lots if not lot.is_component):
        by_order[lot.owner.id].append(lot)
    return by_order


def first_tasks(lot: Lot, lots: Lots) -> list[str]:
    """The lot's tasks that follow no other task of its order."""
    names = (lot.prefix + task.id for task in lot.product.tasks if not task.after)
    return [name for name in names if not any(s.is_component for s in lots.sources.get(name, ()))]


def bills_of_materials(line: Work) -> dict[str, list[str]]:
    """Each product's components, as the names that its tasks need."""
    components = components_of(line)
    return {
        product.id: [name for task in product.tasks for name in task.needs if name in components]
        for product in line.products
    }


def _lots_of_order(order: Order, product: Product) -> Iterator[Lot]:
    for number in range(1, order.lots + 1):
        size = min(order.lot, order.quantity - order.lot * (number - 1))
        yield Lot(f"{order.id}/{number}/", order, number, product, size)


def due_of(line: Work, owner: Order | Task) -> float:
    """The owner's due date as a number, or infinity if it has none.

    A date on a line without a start counts as none here, and validation refuses it.
    """
    if owner.due is None or (isinstance(owner.due, datetime) and not line.clock):
        return inf
    return time_of(owner.due, line.clock)


class _Stores:
    """What is left of each component, in thousandths: its stock, then its lots made for stock."""

    def __init__(self, line: Work, components: set[str], in_turn: list[Lot]) -> None:
        self.sources: dict[str, list[Lot]] = defaultdict(list)
        self._products = {
            product.id: product for product in line.products if product.id in components
        }
        parts_first = TopologicalSorter(bills_of_materials(line)).static_order()
        self._level = {name: level for level, name in enumerate(parts_first)}
        self._left: dict[str, deque[tuple[Lot | None, int]]] = {
            name: deque([(None, to_milli(product.stock))])
            for name, product in self._products.items()
        }
        for lot in in_turn:
            if (
                isinstance(lot.owner, Order)
                and lot.owner.for_stock
                and lot.product.id in components
            ):
                self._left[lot.product.id].append((lot, lot.size * MILLI))

    def serve(self, root: Lot) -> Iterator[Lot]:
        """Yield the component lots to make for `root`, each after all products that need it."""
        prefix = root.component_prefix
        wanted: dict[str, list[tuple[str, int]]] = defaultdict(list)
        self._ask(root, wanted)
        while wanted:
            name = max(wanted, key=self._level.__getitem__)
            lacking = [(task, self._draw(task, name, amount)) for task, amount in wanted.pop(name)]
            if missing := sum(amount for _, amount in lacking):
                size, product = -(-missing // MILLI), self._products[name]
                yield (lot := Lot(f"{prefix}{name}/", root.owner, root.number, product, size, True))
                for task in (task for task, amount in lacking if amount):
                    self.sources[task].append(lot)
                self._ask(lot, wanted)

    def _ask(self, lot: Lot, wanted: dict[str, list[tuple[str, int]]]) -> None:
        for task in lot.product.tasks:
            for name in (name for name in task.needs if name in self._products):
                wanted[name].append((lot.prefix + task.id, lot.size * to_milli(task.needs[name])))

    def _draw(self, task: str, name: str, amount: int) -> int:
        """Take what there is, and return what is still missing."""
        left = self._left[name]
        while amount and left:
            lot, there = left.popleft()
            if there > amount:
                left.appendleft((lot, there - amount))
            if lot is not None:
                self.sources[task].append(lot)
            amount = max(0, amount - there)
        return amount
