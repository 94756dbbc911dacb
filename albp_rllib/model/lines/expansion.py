"""A line with its orders expanded to tasks, and every date as a number."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

from albp_rllib.model.dates import WallClock, time_of
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.keys import REPORTS, SINCE_VERSION_3, UNCERTAINTY, VERSION_1, keys_used
from albp_rllib.model.lines.hours import OpenHours
from albp_rllib.model.lines.line import Line
from albp_rllib.model.lines.lots import Lot, Lots, awaited_lots, lots_of
from albp_rllib.model.lines.part_values import ClosedSpans, OpenSpans, SetupTimes
from albp_rllib.model.lines.parts import (
    DEFAULT_OBJECTIVE,
    Calendar,
    Objective,
    Order,
    Resource,
    Task,
)
from albp_rllib.model.lines.plant_hours import PlantHours
from albp_rllib.model.lines.skills import Crew, members_of

Span = tuple[float, float | None]


class ExpandedTask(NamedTuple):
    """A task with the durations and consumables of its whole lot, and the dates of its order."""

    id: str
    name: str | None
    duration: float | dict[str, float]
    after: list[str]
    release: float
    deadline: float | None
    needs: dict[str, float]
    family: str | None
    lag: dict[str, float]
    """The lags by predecessor, for those that have one."""
    pausable: bool
    order: int | None
    """The index of its order in `ExpandedLine.orders`."""
    lot: int | None = None
    product: str | None = None
    """What the task makes, which may be a component of its order's product."""
    step: str | None = None
    """Its id within that product."""
    quantity: int | None = None
    skills: dict[str, int] = {}
    """The number of people needed with each skill. `needs` has only resources named by id."""
    unit_time: float | dict[str, float] = 0
    """The part of its duration that each unit of the lot adds."""
    transfer: int | None = None
    """How many units it passes on at a time, if that is less than its lot."""

    def duration_on(self, station_id: str) -> float | None:
        return self.duration.get(station_id) if isinstance(self.duration, dict) else self.duration

    def unit_time_on(self, station_id: str) -> float:
        each = self.unit_time
        return each.get(station_id, 0) if isinstance(each, dict) else each

    def passes_on_to(self, successor: "ExpandedTask") -> bool:
        """Whether it passes transfer lots on to the successor, which must be of the same lot."""
        if not (self.transfer and self.step and successor.step):
            return False
        return self.id.removesuffix(self.step) == successor.id.removesuffix(successor.step)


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
    setup: SetupTimes
    transport: float | dict[str, float]
    overtime: OpenSpans
    batch: int | None

    def hours(self, plant: PlantHours) -> OpenHours:
        return plant.of(self.calendar, self.overtime, self.closed)


class ExpandedResource(NamedTuple):
    id: str
    kind: str
    stock: float
    """The initial stock or, with `staffing`, the highest count."""
    closed: list[Span]
    calendar: Calendar | None
    deliveries: list[tuple[float, float]]
    """Times and amounts, the earliest first."""
    overtime: OpenSpans
    staffing: list[tuple[Calendar, float]]
    lead_time: float | None
    skills: list[str]
    purchase: tuple[float, float] | None = None
    """The delivery that is still to be bought. `with_purchases` adds it."""

    def hours(self, plant: PlantHours) -> OpenHours:
        return plant.of(self.calendar, self.overtime, self.closed, self.staffing)


class ExpandedLine(NamedTuple):
    name: str
    clock: WallClock | None
    horizon: float | None
    objective: Objective
    resources: list[ExpandedResource]
    stations: list[ExpandedStation]
    orders: list[ExpandedOrder]
    tasks: list[ExpandedTask]
    """The one-off tasks, then the lots of each order, each after its components."""
    keys: frozenset[str]
    """The optional keys that the document uses."""

    @property
    def has_cost(self) -> bool:
        """Whether its schedules report a cost beside the makespan."""
        return not self.keys <= VERSION_1

    @property
    def is_version_3(self) -> bool:
        return REPORTS in self.keys or bool(self.keys & SINCE_VERSION_3)

    def with_crews(self, crews: Mapping[str, Crew | None]) -> "ExpandedLine":
        """The line in which each of these tasks also needs the members of its crew by name."""
        known = {resource.id for resource in self.resources if resource.skills}

        def manned(task: ExpandedTask) -> ExpandedTask:
            members = members_of(crews.get(task.id) if task.skills else None)
            added = {
                k: round(task.needs.get(k, 0) + n, 3) for k, n in members.items() if k in known
            }
            return task._replace(needs=task.needs | added) if added else task

        return self._replace(tasks=[*map(manned, self.tasks)]) if known else self


def expand(line: Line | ExpandedLine, lots: Lots | None = None) -> ExpandedLine:
    """Expand the orders to tasks. `lots` takes the place of the line's own netting."""
    if isinstance(line, ExpandedLine):
        return line
    clock, calendars = line.clock, {calendar.id: calendar for calendar in line.calendars}
    hours = PlantHours(clock)
    resources = [_resource(resource, calendars, hours, clock) for resource in line.resources]
    stations = [
        ExpandedStation(
            *(s.id, s.capacity, s.buffer, _spans(s.closed, clock), calendars.get(s.calendar or "")),
            *(s.family, s.setup, s.transport, s.overtime, s.batch),
        )
        for s in line.stations
    ]
    owners: list[Order | Task] = [*line.orders, *(t for t in line.tasks if t.due is not None)]
    places = {(type(owner), owner.id): place for place, owner in enumerate(owners)}
    orders = [
        ExpandedOrder(o.id, o.product, o.quantity, _optional(o.due, clock), o.weight)
        if isinstance(o, Order)
        else ExpandedOrder(o.id, None, 1, _optional(o.due, clock), o.weight)
        for o in owners
    ]
    kinds = {skill: "skill" for resource in line.resources for skill in resource.skills}
    kinds |= {resource.id: resource.kind for resource in line.resources}
    tasks = [
        _expanded_task(task, 1, kinds, clock, places.get((Task, task.id))) for task in line.tasks
    ]
    lots, keys = lots or lots_of(line), keys_used(line) - UNCERTAINTY
    tasks += _tasks_of_lots(lots.lots, places, kinds, line)
    if keys & {"task.components", "order.after"}:
        tasks = _linked_across_lots(tasks, lots)
    horizon, objective = _optional(line.horizon, clock), line.objective or DEFAULT_OBJECTIVE
    return ExpandedLine(
        line.name, clock, horizon, objective, resources, stations, orders, tasks, keys
    )


def _resource(
    resource: Resource, calendars: dict[str, Calendar], hours: PlantHours, clock: WallClock | None
) -> ExpandedResource:
    staffing = [(calendars[name], count) for name, count in resource.staffing.items()]
    stock = from_milli(hours.staffing(staffing).most) if staffing else resource.stock
    closed, calendar = _spans(resource.closed, clock), calendars.get(resource.calendar or "")
    deliveries = sorted((max(0, time_of(at, clock)), amount) for at, amount in resource.deliveries)
    return ExpandedResource(
        *(resource.id, resource.kind, stock, closed, calendar, deliveries),
        *(resource.overtime, staffing, resource.lead_time, resource.skills),
    )


def _optional(moment: float | datetime | None, clock: WallClock | None) -> float | None:
    return None if moment is None else time_of(moment, clock)


def _spans(closed: ClosedSpans, clock: WallClock | None) -> list[Span]:
    spans = ((max(0, time_of(start, clock)), _optional(end, clock)) for start, end in closed)
    return [(start, end) for start, end in spans if end is None or end > start]


def _expanded_task(
    task: Task, size: int, kinds: dict[str, str], clock: WallClock | None, order: int | None
) -> ExpandedTask:
    """Expand a task for a lot of `size`.

    `kinds` has only the resources and skills, so the components that it needs are left out.
    """
    lag = task.lag
    if not isinstance(lag, dict):
        lag = dict.fromkeys(task.after, lag) if lag else {}
    release, deadline = max(0, time_of(task.release, clock)), _optional(task.deadline, clock)
    needs = {
        name: from_milli(size * to_milli(need)) if size > 1 and kind == "consumable" else need
        for name, need in task.needs.items()
        if (kind := kinds.get(name)) and kind != "skill"
    }
    skills = {k: int(need) for k, need in task.needs.items() if need and kinds.get(k) == "skill"}
    return ExpandedTask(
        *(task.id, task.name, task.lot_duration(size), task.after, release, deadline, needs),
        *(task.family, lag, task.pausable, order),
        skills=skills,
        unit_time=task.duration,
        transfer=task.transfer if task.transfer and task.transfer < size else None,
    )


def _tasks_of_lots(
    lots: list[Lot], places: dict[tuple[type, str], int], kinds: dict[str, str], line: Line
) -> Iterator[ExpandedTask]:
    """Yield the tasks of each lot. `places` has the index of its owner among the orders."""
    clock, routings = line.clock, dict[tuple[str, int], list[ExpandedTask]]()
    for prefix, owner, number, product, size, _ in lots:
        if (key := (product.id, size)) not in routings:
            routings[key] = [
                _expanded_task(task, size, kinds, clock, None) for task in product.tasks
            ]
        order, limit = places.get((type(owner), owner.id)), _optional(owner.deadline, clock)
        # The release of a one-off task does not hold back the components that are made for it.
        earliest = time_of(owner.release, clock) if isinstance(owner, Order) else 0
        for task in routings[key]:
            after = [prefix + name for name in task.after]
            lag = {prefix + name: lag for name, lag in task.lag.items()}
            release, deadline = max(task.release, earliest), _sooner(task.deadline, limit)
            # This is several times quicker than `_replace`, and there may be 20,000.
            yield ExpandedTask(
                *(prefix + task.id, task.name, task.duration, after, release, deadline, task.needs),
                *(task.family or product.id, lag, task.pausable, order, number, product.id),
                *(task.id, size, task.skills, task.unit_time, task.transfer),
            )


def _sooner(first: float | None, second: float | None) -> float | None:
    return second if first is None else first if second is None else min(first, second)


def _linked_across_lots(tasks: list[ExpandedTask], lots: Lots) -> list[ExpandedTask]:
    """Make tasks follow the lots of their components, and orders follow their earlier orders."""
    awaited = awaited_lots(lots)
    return [
        task._replace(after=[*task.after, *(t for lot in sources for t in lot.last_tasks)])
        if (sources := awaited.get(task.id))
        else task
        for task in tasks
    ]
