"""The parts of a line document."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import (
    ConfigDict,
    Field,
    StrictBool,
    model_validator,
)

from albp_rllib.model.dates import Day, Moment
from albp_rllib.model.fields import (
    Count,
    Document,
    Id,
    Number,
    Text,
    from_milli,
    to_milli,
)
from albp_rllib.model.lines.part_values import (
    FORBIDDEN,
    ClosedSpans,
    Family,
    OpenSpans,
    SetupTimes,
    Times,
    TimeUp,
    Variation,
    Week,
)


def _zero_beside(data: Any, key: str, other: str) -> Any:
    """Default `key` to 0 where `other` is given."""
    return {key: 0} | data if isinstance(data, dict) and data.get(other) not in (None, {}) else data


def _needing_one_of(key: str, other: str) -> Callable[[dict[str, Any]], None]:
    def loosen(schema: dict[str, Any]) -> None:
        schema["required"].remove(key)
        schema["anyOf"] = [{"required": [key]}, {"required": [other]}]

    return loosen


class Calendar(Document):
    """Open hours that repeat every week, less holidays."""

    id: Id
    """The id by which stations and resources name it."""
    week: Week
    """A map from days such as "sat" or "mon-fri" to open spans such as "06:00-14:00"."""
    holidays: list[Day] = []
    """Days on which no span begins."""
    overtime: OpenSpans = []
    """Extra open spans, which count on a holiday too."""


class Resource(Document):
    """A part that tasks use up, or a tool or crew that they hold while they run."""

    model_config = ConfigDict(json_schema_extra=_needing_one_of("stock", "staffing"))

    id: Id
    """The id by which a task's `needs` name it."""
    kind: Literal["consumable", "reusable"] = "consumable"
    """A consumable leaves the stock when a task starts. A reusable one returns when it ends."""
    stock: Number
    """The amount at time 0. It is left out beside `staffing`."""
    calendar: Id | None = None
    """The id of the calendar in whose hours a reusable resource works."""
    closed: ClosedSpans = []
    """Spans in which a reusable resource is away. An end of None means for ever."""
    deliveries: list[tuple[Moment, Number]] = []
    """Pairs of a time and an amount, which add to a consumable's stock."""
    overtime: OpenSpans = []
    """Extra spans in which a reusable resource works, unless it is `closed`."""
    staffing: dict[Id, Number] = {}
    """A reusable resource's count in each calendar, in place of `stock` and `calendar`. At any
    moment it has the sum of those that are open."""
    lead_time: Number | None = None
    """The time from now until a purchase arrives. With it, what the work lacks of a consumable is
    bought."""
    skills: list[Id] = []
    """A reusable resource's skills. A task that needs one of them may be given a unit of it."""

    @model_validator(mode="before")
    @classmethod
    def _with_stock(cls, data: Any) -> Any:
        return _zero_beside(data, "stock", "staffing")


class Breakdowns(Document):
    """Random failures and repairs of a station.

    Both times are exponential, and pass only while the station is open.
    """

    every: TimeUp
    """The mean time from a repair to the next failure, busy or idle."""
    repair: Number
    """The mean time of a repair."""


class Station(Document):
    """A machine or a workplace, which runs up to `capacity` tasks at once."""

    id: Id
    """The id by which durations and schedules name it."""
    capacity: Count = 1
    """The most tasks that it runs at once."""
    buffer: dict[Id, Number] = {}
    """The most of each resource that its running tasks may hold together."""
    closed: ClosedSpans = []
    """Spans in which it does no work. An end of None means for ever."""
    calendar: Id | None = None
    """The id of the calendar in whose hours it works."""
    family: Family | None = None
    """The family that it is set up for at time 0."""
    setup: SetupTimes = 0
    """The time of a change of family: one time, or a map from family to family, where "*" stands
    for any. A time of "never" forbids the change."""
    transport: Times = 0
    """The time that a part needs to reach another station: one time, or a map by destination."""
    overtime: OpenSpans = []
    """Extra spans in which it works, unless it is `closed`."""
    batch: Count | None = None
    """The most units in one load. With it, the station works on one load at a time: tasks of one
    family that start and end together."""
    breakdowns: Breakdowns | None = None
    """Its random failures in simulations. Plans do not allow for them."""

    @property
    def forbids_changes(self) -> bool:
        """Whether any set-up time is "never"."""
        if not isinstance(self.setup, dict):
            return self.setup == FORBIDDEN
        return any(FORBIDDEN in row.values() for row in self.setup.values())


class Task(Document):
    """One-off work or, in a product, a step of the work on one unit."""

    model_config = ConfigDict(json_schema_extra=_needing_one_of("duration", "fixed"))

    id: Id
    """An id that is unique among the one-off tasks, or within the product."""
    name: Text | None = None
    """A caption for tables and charts."""
    duration: Times
    """The processing time: one time on any station, or a map of those that can do the task. In a
    product it is the time for each unit. It may be left out beside `fixed`."""
    fixed: Times = 0
    """Extra time for each lot, whatever its size: one time, or a map by station. If `duration` is
    not a map, only the stations of this map can do the task."""
    after: list[Id] = []
    """The tasks that must end before it starts."""
    release: Moment = 0
    """Its earliest start."""
    deadline: Moment | None = None
    """The time by which it must end."""
    needs: dict[Id, Number] = {}
    """The amount that it takes of each resource and of each product that is a component, and the
    number of units that it needs with each skill."""
    family: Family | None = None
    """Its set-up family. By default it is the task's product."""
    lag: Times = 0
    """The least wait after its predecessors: one time, or a map by predecessor."""
    pausable: StrictBool = False
    """Whether it may stop while its station or crew is closed, and then resume."""
    due: Moment | None = None
    """The due date of a one-off task, after which it costs tardiness."""
    weight: Number = 1
    """The weight of its tardiness."""
    transfer: Count | None = None
    """The size of its transfer lots. It passes on that many units at a time, so its successors in
    the lot can overlap it."""
    variation: Variation | None = None
    """The standard deviation of its time in simulations, as a share of that time. By default it is
    the line's."""

    @model_validator(mode="before")
    @classmethod
    def _with_duration(cls, data: Any) -> Any:
        return _zero_beside(data, "duration", "fixed")

    def duration_on(self, station_id: str, size: int = 1) -> float | None:
        """The task's duration on one station, its time per lot included.

        Args:
            station_id: The station's id.
            size: The number of units in the lot.

        Returns:
            The duration, or None if that station cannot do the task.
        """
        each, fixed = self.duration, self.fixed
        able = each if isinstance(each, dict) else fixed
        if isinstance(able, dict) and station_id not in able:
            return None
        each = each[station_id] if isinstance(each, dict) else each
        fixed = fixed.get(station_id, 0) if isinstance(fixed, dict) else fixed
        return _lot_time(fixed, each, size)

    def lot_duration(self, size: int = 1) -> float | dict[str, float]:
        """The duration of a whole lot, its time per lot included.

        Args:
            size: The number of units in the lot.

        Returns:
            One time for any station, or a map of those that can do the task.
        """
        each, fixed = self.duration, self.fixed
        if size == 1 and not fixed:
            return each
        if isinstance(each, dict):
            fixed = fixed if isinstance(fixed, dict) else dict.fromkeys(each, fixed)
            return {name: _lot_time(fixed.get(name, 0), each[name], size) for name in each}
        if isinstance(fixed, dict):
            return {name: _lot_time(fixed[name], each, size) for name in fixed}
        return _lot_time(fixed, each, size)


def lot_times(task: Task, size: int = 1) -> list[float]:
    """What a lot takes on any station, or on each that can do the task."""
    times = task.lot_duration(size)
    return list(times.values()) if isinstance(times, dict) else [times]


def can_be_milestone(task: Task) -> bool:
    return 0 in lot_times(task)


def _lot_time(fixed: float, each: float, size: int) -> float:
    return from_milli(to_milli(fixed) + size * to_milli(each))


class Product(Document):
    """A product, with the tasks that make one unit."""

    id: Family
    """The id by which orders name it."""
    tasks: Annotated[list[Task], Field(min_length=1)]
    """Its tasks, with the durations and consumables of one unit."""
    lot: Count | None = None
    """The lot size of orders that state no `lot`."""
    stock: Number = 0
    """The units in stock at time 0, for the tasks that need the product as a component."""

    def usual_lot(self, quantity: int) -> int:
        """The lot size of an order that states none.

        Args:
            quantity: The number of units ordered.

        Returns:
            The product's `lot`. Without that, the whole quantity if a task has a time per lot or a
            transfer lot, and else 1.
        """
        return self.lot or (quantity if is_made_in_one_lot(self) else 1)


def is_made_in_one_lot(product: Product) -> bool:
    """Whether an order is one lot where neither it nor the product states a size."""
    return any(task.fixed or task.transfer for task in product.tasks)


class Order(Document):
    """An order for `quantity` units of a product, which are made in lots of `lot`."""

    id: Id
    """The order's id. Its tasks get the ids `ORDER/LOT/TASK`, with lots counted from 1."""
    product: Id
    """The id of the product to make."""
    quantity: Count = 1
    """The number of units ordered."""
    lot: Count = 1
    """The number of units that go through the plant together. The last lot may be smaller. The
    default is the product's `lot`, or else the whole quantity if a task has `fixed` or `transfer`,
    or else 1."""
    release: Moment = 0
    """The earliest start of its tasks."""
    due: Moment | None = None
    """Its due date, after which it costs tardiness."""
    deadline: Moment | None = None
    """The time by which all of its tasks must end."""
    weight: Number = 1
    """The weight of its tardiness."""
    for_stock: StrictBool = False
    """Whether tasks that need the product as a component draw on its lots."""
    after: list[Id] = []
    """The orders that must end before any of its tasks starts."""

    @property
    def stated_lot(self) -> int | None:
        """The `lot` that was given, or None if it is the default, which follows the product."""
        return self.lot if "lot" in self.model_fields_set else None

    @property
    def lots(self) -> int:
        """The number of lots."""
        return -(-self.quantity // self.lot)


class Objective(Document):
    """The weight of each part of the cost."""

    makespan: Number = 0
    """The weight of the end of the last task."""
    tardiness: Number = 0
    """The weight of the sum over the orders of weight times tardiness."""
    setup: Number = 0
    """The weight of the total set-up time."""
    late_orders: Number = 0
    """The weight of the weighted number of orders that end after their due date."""


DEFAULT_OBJECTIVE = Objective(makespan=1, tardiness=10)
