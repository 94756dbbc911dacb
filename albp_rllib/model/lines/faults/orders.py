"""Faults in a line's orders, and in the components that they need."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter

from albp_rllib.model.errors import unknown_ids
from albp_rllib.model.fields import LONGEST_ID
from albp_rllib.model.limits import MAX_NUMBER, MAX_ORDERED_LINKS, MAX_TASKS
from albp_rllib.model.lines.fields import LineFields
from albp_rllib.model.lines.lots import Lot, Lots, bills_of_materials, first_tasks, lots_by_order
from albp_rllib.model.lines.parts import Order, Task, lot_times

SizedTask = tuple[str, Task, int]
"""A task's location for messages, the task, and the size of a lot."""


def largest_lots(line: LineFields, lots: Lots) -> Iterator[SizedTask]:
    """Every task that is to be done, with the size of its largest lot."""
    yield from ((f"task {task.id!r}", task, 1) for task in line.tasks)
    largest: dict[str, Lot] = {}
    for lot in lots.lots:
        if lot.size > largest.setdefault(lot.product.id, lot).size:
            largest[lot.product.id] = lot
    for product in (product for product in line.products if product.id in largest):
        lot = largest[product.id]
        which = f" in a lot of {lot.size} ({'for ' * lot.is_component}{_owner(lot)})"
        for task in product.tasks:
            yield (
                f"product {product.id!r}: task {task.id!r}{which * (lot.size > 1)}",
                task,
                lot.size,
            )


def order_size_faults(line: LineFields) -> Iterator[str]:
    """Check the orders' size. It runs first, so that no huge order is ever expanded."""
    tasks = {product.id: len(product.tasks) for product in line.products}
    links = {p.id: sum(len(task.after) for task in p.tasks) for p in line.products}
    for what, each, limit in (("tasks", tasks, MAX_TASKS), ("links", links, MAX_ORDERED_LINKS)):
        sizes = [(order.lots * each.get(order.product, 0), order) for order in line.orders]
        if (total := sum(size for size, _ in sizes)) > limit:
            size, order = max(sizes, key=lambda pair: pair[0])
            yield (
                f"order {order.id!r}: {order.quantity:,} units in lots of {order.lot:,} make "
                f"{size:,} of the orders' {total:,} {what}, and the limit is {limit:,}; raise "
                "'lot', or plan fewer units at once"
            )
            return


def circles(line: LineFields) -> Iterator[str]:
    if circle := _circle(bills_of_materials(line)):
        yield (
            f"the components form a circle: product {' needs '.join(map(repr, circle))}; remove "
            "one of them from the 'needs' of that product's tasks"
        )


def component_size_faults(lots: Lots) -> Iterator[str]:
    if (lot := lots.too_large) and lot.size > MAX_NUMBER:
        yield (
            f"{_owner(lot)}: needs {lot.size:,} units of {lot.product.id!r} in one lot, and the "
            f"limit is {MAX_NUMBER:,}; check the amounts in 'needs', which are for each unit"
        )
    elif lot:
        yield (
            f"{_owner(lot)}: with the {lot.product.id!r} that is made for it, the line has over "
            f"{MAX_TASKS:,} tasks, which is the limit; raise 'lot', make components in orders with "
            "for_stock: true, or plan fewer orders at once"
        )
    elif (links := _links(lots)) > MAX_ORDERED_LINKS:
        yield (
            f"the lots have {links:,} links, with those to components and to earlier orders, and "
            f"the limit is {MAX_ORDERED_LINKS:,}; raise 'lot', or plan fewer orders at once"
        )


def _links(lots: Lots) -> int:
    products = {lot.product.id: lot for lot in lots.lots}
    within = {name: sum(len(t.after) for t in lot.product.tasks) for name, lot in products.items()}
    last = {name: len(lot.last_tasks) for name, lot in products.items()}
    ends = {k: len(group) * last[group[0].product.id] for k, group in lots_by_order(lots).items()}
    links = sum(last[source.product.id] for group in lots.sources.values() for source in group)
    for lot in lots.lots:
        links += within[lot.product.id]
        if isinstance(lot.owner, Order) and lot.owner.after:
            links += len(first_tasks(lot, lots)) * sum(ends.get(k, 0) for k in lot.owner.after)
    return links


def order_faults(line: LineFields, lots: Lots, largest: list[SizedTask]) -> Iterator[str]:
    products = {product.id: product for product in line.products}
    orders = dict.fromkeys(order.id for order in line.orders)
    if not line.tasks and not line.orders:
        yield "there is no work: 'tasks' is missing or empty; add a task, or an order of a product"
    for order in line.orders:
        yield from unknown_ids(f"order {order.id!r}", "product", [order.product], products)
        yield from unknown_ids(f"order {order.id!r}: after", "order", order.after, orders)
    yield from _long_ids(lots)
    yield from _orders_in_a_circle(line, lots)
    for product in line.products:
        for task in (task for task in product.tasks if task.due is not None or task.weight != 1):
            yield (
                f"product {product.id!r}: task {task.id!r}: only an order or a one-off task has "
                "'due' and 'weight'; move them to the orders"
            )
    for place, task, size in largest:
        if (size > 1 or task.fixed) and max(lot_times(task, size), default=0) > MAX_NUMBER:
            yield f"{place}: takes more than {MAX_NUMBER:,}; use smaller lots or a larger unit"


def _long_ids(lots: Lots) -> Iterator[str]:
    products = {lot.product.id: lot.product for lot in lots.lots}
    step = {name: max((t.id for t in product.tasks), key=len) for name, product in products.items()}
    too_long = {
        _owner(lot): name
        for lot in lots.lots
        if len(name := lot.prefix + step[lot.product.id]) > LONGEST_ID
    }
    for owner, name in too_long.items():
        yield (
            f"{owner}: the id {name!r} of one of its tasks has over {LONGEST_ID} characters; "
            "shorten the order's id or the task's"
        )


def _orders_in_a_circle(line: LineFields, lots: Lots) -> Iterator[str]:
    if not any(order.after for order in line.orders):
        return
    awaited = defaultdict(list, {order.id: list(order.after) for order in line.orders})
    for lot in (lot for lot in lots.lots if isinstance(lot.owner, Order)):
        sources = (s for t in lot.product.tasks for s in lots.sources.get(lot.prefix + t.id, ()))
        awaited[lot.owner.id] += [source.owner.id for source in sources if not source.is_component]
    if circle := _circle(awaited):
        yield (
            f"the orders form a circle: order {' waits for '.join(map(repr, circle))}, by 'after' "
            "or for its components; remove one of these from 'after'"
        )


def _circle(awaited: Mapping[str, Collection[str]]) -> list[str]:
    """A cycle of names in which each awaits the next, or an empty list."""
    try:
        TopologicalSorter(awaited).prepare()
    except CycleError as error:
        return list(reversed(error.args[1]))
    return []


def _owner(lot: Lot) -> str:
    return f"{'order' if isinstance(lot.owner, Order) else 'task'} {lot.owner.id!r}"
