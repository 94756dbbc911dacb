"""The orders that a stream draws from: many like those of a plant's past books."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from functools import cache
from itertools import cycle
from typing import NamedTuple

from numpy.random import Generator

from albp_rllib.model.dates import time_of
from albp_rllib.model.errors import InputError
from albp_rllib.model.generators.books import Books
from albp_rllib.model.keys import components_of, keys_used
from albp_rllib.model.limits import MAX_NUMBER
from albp_rllib.model.lines.faults.line import line_faults
from albp_rllib.model.lines.line import Line, Order
from albp_rllib.model.lines.parts import DEFAULT_OBJECTIVE

PATTERN_TASKS = 6000
"""Books are drawn until their orders have this many tasks."""
_ONLY_IN_ONE_BOOK = {
    "parts are always in stock": {"resource.deliveries", "resource.lead_time", "consumables"},
    "components are made for each order": {"product.stock", "order.for_stock"},
    "deadlines count as due dates": {"order.deadline"},
    "no order waits for another": {"order.after"},
    "one-off tasks are left out": {"tasks"},
    "the horizon and the dates of single steps are left out": {"horizon", "step dates"},
}


class Patterns(NamedTuple):
    line: Line
    """The plant with the patterns as its orders, each released and due at time 0."""
    dates: list[tuple[float, float] | None]
    """Each pattern's release and due date in its book, as times in the weeks of `line`."""


def patterns_like(books: Sequence[Line], rng: Generator | None) -> Patterns:
    """Draw patterns for the plant of the last book. Without `rng`, use the books' orders."""
    plant = _steady(books[-1])
    steady = [_in_plant(book, plant) for book in books]
    if not (steady := [book for book in steady if book.orders]):
        fix = "add orders for its products, or give past books that have some"
        raise InputError(f"a stream has no orders to draw from; {fix}", f"line {plant.name!r}")
    orders, dates = [], []
    for book in _until_enough(steady, rng):
        offset = _offset_in_the_week(book, plant)
        for order in book.orders:
            release = max(0, time_of(order.release, book.clock)) + offset
            due = None if order.due is None else time_of(order.due, book.clock) + offset
            dates.append(None if due is None else (release, max(release, due)))
            orders.append(order)
    objective = plant.objective or DEFAULT_OBJECTIVE
    if not (any(dates) and (objective.tardiness or objective.late_orders)):
        # Tardiness from the arrival on is the flow time.
        objective = objective.model_copy(update={"tardiness": 1, "late_orders": 0})
        dates = [(0, 0)] * len(dates)
    patterns = [
        order.model_copy(update={"id": f"p{n}", "release": 0, "due": 0 if dated else None})
        for n, (order, dated) in enumerate(zip(orders, dates, strict=True))
    ]
    return Patterns(plant.model_copy(update={"orders": patterns, "objective": objective}), dates)


def stream_notes(line: Line) -> list[str]:
    """What a stream does with those parts of a line that hold for one book only."""
    keys = set(keys_used(line))
    steps = [task for product in line.products for task in product.tasks]
    if any(resource.kind == "consumable" for resource in line.resources):
        keys.add("consumables")
    if any(task.release or task.deadline is not None for task in steps):
        keys.add("step dates")
    changes = [words for words, affected in _ONLY_IN_ONE_BOOK.items() if affected & keys]
    notes = [f"in a stream of orders {', '.join(changes)}"] if changes else []
    objective = line.objective or DEFAULT_OBJECTIVE
    has_dates = any(o.due is not None or o.deadline is not None for o in line.orders)
    if not (has_dates and (objective.tardiness or objective.late_orders)):
        notes.append("no due date has a cost, so each order counts as due when it arrives")
    return notes


def _steady(line: Line) -> Line:
    """The plant without what holds for one book only."""
    supplied = {"stock": MAX_NUMBER, "deliveries": [], "lead_time": None}
    resources = [
        resource.model_copy(update=supplied) if resource.kind == "consumable" else resource
        for resource in line.resources
    ]
    products = []
    for product in line.products:
        tasks = [task.model_copy(update={"release": 0, "deadline": None}) for task in product.tasks]
        products.append(product.model_copy(update={"stock": 0, "tasks": tasks}))
    parts = {"resources": resources, "products": products, "orders": [], "tasks": []}
    return line.model_copy(update=parts | {"horizon": None})


def _in_plant(book: Line, plant: Line) -> Line:
    """The book's orders in that plant, without those of products that it no longer makes."""
    products, components = {product.id for product in plant.products}, components_of(plant)
    is_new = components or book.products != plant.products

    @cache
    def fitting_lot(product: str, size: int) -> int:
        """Halve the lot until it fits: unstocked components may overfill a shift or a load."""
        order = Order.model_construct(id="o", product=product, quantity=size, lot=size)
        if not (is_new and (faults := line_faults(plant.model_copy(update={"orders": [order]})))):
            return size
        if size == 1:
            raise InputError([f"in a stream, {fault}" for fault in faults], f"line {book.name!r}")
        return fitting_lot(product, (size + 1) // 2)

    orders = []
    for order in book.orders:
        if order.product in products and not (order.for_stock and order.product in components):
            due = order.deadline if order.due is None else order.due
            lot = fitting_lot(order.product, min(order.lot, order.quantity))
            alone: dict[str, object] = {"deadline": None, "after": [], "for_stock": False}
            orders.append(order.model_copy(update={"lot": lot, "due": due, **alone}))
    return plant.model_copy(update={"orders": orders, "start": book.start or plant.start})


def _until_enough(books: list[Line], rng: Generator | None) -> Iterator[Line]:
    """Yield books, the newest first, until they have `PATTERN_TASKS` tasks."""
    tasks = 0
    drawers = [Books(book) for book in reversed(books)] if rng else []
    for book in (drawer.draw(rng) for drawer in cycle(drawers)) if rng else reversed(books):
        yield book
        if (tasks := tasks + book.task_count) >= PATTERN_TASKS:
            return


def _offset_in_the_week(book: Line, plant: Line) -> float:
    """How much later in the week a past book starts than the plant's newest."""
    if not (book.start and plant.start and plant.clock):
        return 0
    return time_of(plant.start + (book.start - plant.start) % timedelta(weeks=1), plant.clock)
