"""A line with its orders expanded to tasks, and every date as a number."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from albp_rllib.model.dates import WallClock, time_of
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.keys import VERSION_1, keys_used
from albp_rllib.model.line import Line
from albp_rllib.model.parts import (
    DEFAULT_OBJECTIVE,
    Calendar,
    ClosedSpans,
    Objective,
    Order,
    Product,
    Task,
)

Span = tuple[float, float | None]


class ExpandedTask(NamedTuple):
    """With the durations and consumables of its whole lot, and the dates of its order."""

    id: str
    name: str | None
    duration: float | dict[str, float]
    after: list[str]
    release: float
    deadline: float | None
    needs: dict[str, float]
    family: str | None
    lag: dict[str, float]
    """By predecessor, for those that have one."""
    pausable: bool
    order: int | None
    """Its place in `ExpandedLine.orders`."""

    def duration_on(self, station_id: str) -> float | None:
        return self.duration.get(station_id) if isinstance(self.duration, dict) else self.duration


class ExpandedOrder(NamedTuple):
    """An order or, without a product, a one-off task that has a due date."""

    id: str
    product: str | None
    quantity: int
    due: float | None
    """Negative if it was due before the start."""
    weight: float


class ExpandedStation(NamedTuple):
    id: str
    capacity: int
    buffer: dict[str, float]
    closed: list[Span]
    calendar: Calendar | None
    family: str | None
    setup: float | dict[str, dict[str, float]]
    transport: float | dict[str, float]


class ExpandedResource(NamedTuple):
    id: str
    kind: str
    stock: float
    closed: list[Span]
    calendar: Calendar | None
    deliveries: list[tuple[float, float]]
    """Times and amounts, the earliest first."""


class ExpandedLine(NamedTuple):
    name: str
    clock: WallClock | None
    horizon: float | None
    objective: Objective
    resources: list[ExpandedResource]
    stations: list[ExpandedStation]
    orders: list[ExpandedOrder]
    tasks: list[ExpandedTask]
    """The one-off tasks, then the lots of each order."""
    keys: frozenset[str]
    """The optional keys that the document uses."""

    @property
    def has_cost(self) -> bool:
        """Whether its schedules report a cost beside the makespan."""
        return not self.keys <= VERSION_1


def expand(line: Line | ExpandedLine) -> ExpandedLine:
    if isinstance(line, ExpandedLine):
        return line
    clock, calendars = line.clock, {calendar.id: calendar for calendar in line.calendars}
    resources = [
        ExpandedResource(
            *(r.id, r.kind, r.stock, _spans(r.closed, clock), calendars.get(r.calendar or "")),
            sorted((max(0, time_of(time, clock)), amount) for time, amount in r.deliveries),
        )
        for r in line.resources
    ]
    stations = [
        ExpandedStation(
            *(s.id, s.capacity, s.buffer, _spans(s.closed, clock), calendars.get(s.calendar or "")),
            *(s.family, s.setup, s.transport),
        )
        for s in line.stations
    ]
    orders = [
        ExpandedOrder(o.id, o.product, o.quantity, _optional(o.due, clock), o.weight)
        for o in line.orders
    ]
    tasks = []
    for task in line.tasks:
        tasks.append(_as_given(task, clock, None if task.due is None else len(orders)))
        if task.due is not None:
            orders.append(ExpandedOrder(task.id, None, 1, time_of(task.due, clock), task.weight))
    products = {product.id: product for product in line.products}
    consumables = {resource.id for resource in resources if resource.kind == "consumable"}
    for number, order in enumerate(line.orders):
        tasks += _lots(order, number, products[order.product], consumables, clock)
    horizon, objective = _optional(line.horizon, clock), line.objective or DEFAULT_OBJECTIVE
    return ExpandedLine(
        line.name, clock, horizon, objective, resources, stations, orders, tasks, keys_used(line)
    )


def _optional(moment: float | datetime | None, clock: WallClock | None) -> float | None:
    return None if moment is None else time_of(moment, clock)


def _spans(closed: ClosedSpans, clock: WallClock | None) -> list[Span]:
    spans = ((max(0, time_of(start, clock)), _optional(end, clock)) for start, end in closed)
    return [(start, end) for start, end in spans if end is None or end > start]


def _as_given(task: Task, clock: WallClock | None, order: int | None) -> ExpandedTask:
    lag = task.lag
    if not isinstance(lag, dict):
        lag = dict.fromkeys(task.after, lag) if lag else {}
    release, deadline = max(0, time_of(task.release, clock)), _optional(task.deadline, clock)
    return ExpandedTask(
        *(task.id, task.name, task.duration, task.after, release, deadline, task.needs),
        *(task.family, lag, task.pausable, order),
    )


def _lots(
    order: Order, number: int, product: Product, consumables: set[str], clock: WallClock | None
) -> Iterator[ExpandedTask]:
    units = []
    for task in (_as_given(task, clock, number) for task in product.tasks):
        limits = [t for t in (task.deadline, _optional(order.deadline, clock)) if t is not None]
        release = max(task.release, time_of(order.release, clock))
        family, deadline = task.family or product.id, min(limits, default=None)
        units.append(task._replace(release=release, deadline=deadline, family=family))
    last_size = order.quantity - order.lot * (order.lots - 1)
    sized = {n: [_times(task, n, consumables) for task in units] for n in {order.lot, last_size}}
    for lot in range(1, order.lots + 1):
        prefix = f"{order.id}/{lot}/"
        for task in sized[last_size if lot == order.lots else order.lot]:
            yield task._replace(
                id=prefix + task.id,
                after=[prefix + name for name in task.after],
                lag={prefix + name: lag for name, lag in task.lag.items()},
            )


def _times(task: ExpandedTask, size: int, consumables: set[str]) -> ExpandedTask:
    def scaled(value: float) -> float:
        return from_milli(to_milli(value) * size)

    own = task.duration
    return task._replace(
        duration={s: scaled(t) for s, t in own.items()} if isinstance(own, dict) else scaled(own),
        needs={r: scaled(need) if r in consumables else need for r, need in task.needs.items()},
    )
