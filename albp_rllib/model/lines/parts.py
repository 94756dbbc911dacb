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
    """`key` may be left out where `other` is given."""
    return {key: 0} | data if isinstance(data, dict) and data.get(other) not in (None, {}) else data


def _needing_one_of(key: str, other: str) -> Callable[[dict[str, Any]], None]:
    def loosen(schema: dict[str, Any]) -> None:
        schema["required"].remove(key)
        schema["anyOf"] = [{"required": [key]}, {"required": [other]}]

    return loosen


class Calendar(Document):
    """A calendar gives the open hours that repeat every week, less holidays."""

    id: Id
    """Stations and resources name the calendar by this id."""
    week: Week
    """This maps days such as "sat" or "mon-fri" to open spans such as "06:00-14:00"."""
    holidays: list[Day] = []
    """No span begins on these days."""
    overtime: OpenSpans = []
    """The calendar is also open in these spans, on a holiday too."""


class Resource(Document):
    """A resource is a part that tasks use up, or a tool or crew that they hold while they run."""

    model_config = ConfigDict(json_schema_extra=_needing_one_of("stock", "staffing"))

    id: Id
    """A task's `needs` name the resource by this id."""
    kind: Literal["consumable", "reusable"] = "consumable"
    """A consumable leaves the stock when a task starts. A reusable one returns when it ends."""
    stock: Number
    """This much is there at time 0. It is left out beside `staffing`."""
    calendar: Id | None = None
    """A reusable resource works only in the hours of this calendar."""
    closed: ClosedSpans = []
    """A reusable resource is away in these spans. An end of None means for ever."""
    deliveries: list[tuple[Moment, Number]] = []
    """Each pair of a time and an amount adds to a consumable's stock."""
    overtime: OpenSpans = []
    """A reusable resource also works in these spans, unless it is `closed`."""
    staffing: dict[Id, Number] = {}
    """In place of `stock` and `calendar`, a reusable resource has this many in each of these
    calendars, and at any moment the sum of those that are open."""
    lead_time: Number | None = None
    """What the work lacks of a consumable is bought, and arrives this long after now."""
    skills: list[Id] = []
    """A task that needs one of these skills may be given a unit of this reusable resource."""

    @model_validator(mode="before")
    @classmethod
    def _with_stock(cls, data: Any) -> Any:
        return _zero_beside(data, "stock", "staffing")


class Breakdowns(Document):
    """A station fails and is repaired at random. Both times are exponential, and pass only while
    the station is open."""

    every: TimeUp
    """The station works this long on average from a repair to its next failure, busy or idle."""
    repair: Number
    """A repair takes this long on average."""


class Station(Document):
    """A station is a machine or a workplace, which runs up to `capacity` tasks at once."""

    id: Id
    """Durations and schedules name the station by this id."""
    capacity: Count = 1
    """The station runs at most this many tasks at once."""
    buffer: dict[Id, Number] = {}
    """Its running tasks together hold at most this much of each resource."""
    closed: ClosedSpans = []
    """The station does no work in these spans. An end of None means for ever."""
    calendar: Id | None = None
    """The station works only in the hours of this calendar."""
    family: Family | None = None
    """The station is set up for this family at time 0."""
    setup: SetupTimes = 0
    """A change of family takes this long: one time, or a map from family to family, where "*"
    stands for any. A time of "never" forbids the change."""
    transport: Times = 0
    """A part needs this long to reach another station: one time, or a map by destination."""
    overtime: OpenSpans = []
    """The station also works in these spans, unless it is `closed`."""
    batch: Count | None = None
    """The station works on one load at a time: tasks of one family that start and end together,
    with at most this many units in all."""
    breakdowns: Breakdowns | None = None
    """The station fails this often in simulations. Plans do not allow for it."""

    @property
    def forbids_changes(self) -> bool:
        """This is true if a set-up time is "never"."""
        if not isinstance(self.setup, dict):
            return self.setup == FORBIDDEN
        return any(FORBIDDEN in row.values() for row in self.setup.values())


class Task(Document):
    """A task is one-off work or, in a product, a step of the work on one unit."""

    model_config = ConfigDict(json_schema_extra=_needing_one_of("duration", "fixed"))

    id: Id
    """The id is unique among the one-off tasks, or within the product."""
    name: Text | None = None
    """Tables and charts show this caption."""
    duration: Times
    """The task takes this long: one time on any station, or a map of those that can do it.
    In a product it is the time for each unit. It may be left out beside `fixed`."""
    fixed: Times = 0
    """The task takes this much more for each lot, whatever its size: one time, or a map by
    station. If `duration` is no map, only the stations of this map can do the task."""
    after: list[Id] = []
    """These tasks must end before it starts."""
    release: Moment = 0
    """The task starts no earlier than this."""
    deadline: Moment | None = None
    """The task must end by this time."""
    needs: dict[Id, Number] = {}
    """The task takes this much of each resource and of each product that is a component, and this
    many units with each skill."""
    family: Family | None = None
    """Set-ups depend on this family. By default it is the task's product."""
    lag: Times = 0
    """The task waits this long after its predecessors: one time, or a map by predecessor."""
    pausable: StrictBool = False
    """A pausable task stops while its station or crew is closed, and then resumes."""
    due: Moment | None = None
    """A one-off task should end by this time, and costs tardiness if it does not."""
    weight: Number = 1
    """The task's tardiness is multiplied by this."""
    transfer: Count | None = None
    """The task passes its lot on this many units at a time, so its successors in the lot can
    overlap it."""
    variation: Variation | None = None
    """In simulations its time varies with this standard deviation, as a share of that time. By
    default it is the line's."""

    @model_validator(mode="before")
    @classmethod
    def _with_duration(cls, data: Any) -> Any:
        return _zero_beside(data, "duration", "fixed")

    def duration_on(self, station_id: str, size: int = 1) -> float | None:
        """This works out how long the task takes on one station, its time per lot included.

        Args:
            station_id: The station has this id.
            size: The lot has this many units.

        Returns:
            The duration is None where that station cannot do the task.
        """
        each, fixed = self.duration, self.fixed
        able = each if isinstance(each, dict) else fixed
        if isinstance(able, dict) and station_id not in able:
            return None
        each = each[station_id] if isinstance(each, dict) else each
        fixed = fixed.get(station_id, 0) if isinstance(fixed, dict) else fixed
        return _lot_time(fixed, each, size)

    def lot_duration(self, size: int = 1) -> float | dict[str, float]:
        """This works out how long a lot takes, its time per lot included.

        Args:
            size: The lot has this many units.

        Returns:
            It is one time for any station, or a map of those that can do the task.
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
    """A product lists the tasks that make one unit."""

    id: Family
    """Orders name the product by this id."""
    tasks: Annotated[list[Task], Field(min_length=1)]
    """Their durations and consumables are those of one unit."""
    lot: Count | None = None
    """An order without a `lot` of its own is made in lots of this many units."""
    stock: Number = 0
    """This many units are there at time 0, for the tasks that need the product as a component."""

    def usual_lot(self, quantity: int) -> int:
        """This gives the lot size of an order that states none.

        Args:
            quantity: The order asks for this many units.

        Returns:
            It is the product's `lot`. Without that, it is the whole quantity if a task has a time
            per lot or a transfer lot, and else 1.
        """
        return self.lot or (quantity if is_made_in_one_lot(self) else 1)


def is_made_in_one_lot(product: Product) -> bool:
    """Whether an order is one lot where neither it nor the product states a size."""
    return any(task.fixed or task.transfer for task in product.tasks)


class Order(Document):
    """An order asks for `quantity` units of a product, which are made in lots of `lot`."""

    id: Id
    """The order's tasks get the ids `ORDER/LOT/TASK`, with lots counted from 1."""
    product: Id
    """The order is for the product with this id."""
    quantity: Count = 1
    """The order asks for this many units."""
    lot: Count = 1
    """This many units go through the plant together. The last lot may be smaller. The default
    is the product's `lot`, or else the whole quantity if a task has `fixed` or `transfer`, or
    else 1."""
    release: Moment = 0
    """None of its tasks starts before this time."""
    due: Moment | None = None
    """The order should end by this time, and costs tardiness if it does not."""
    deadline: Moment | None = None
    """All of its tasks must end by this time."""
    weight: Number = 1
    """The order's tardiness is multiplied by this."""
    for_stock: StrictBool = False
    """Tasks that need the product as a component draw on this order's lots."""
    after: list[Id] = []
    """None of its tasks starts before these orders have ended."""

    @property
    def lots(self) -> int:
        """The order is made in this many lots."""
        return -(-self.quantity // self.lot)


class Objective(Document):
    """The objective says how much each part of the cost weighs."""

    makespan: Number = 0
    """This weighs the end of the last task."""
    tardiness: Number = 0
    """This weighs the sum over the orders of weight times tardiness."""
    setup: Number = 0
    """This weighs the total set-up time."""
    late_orders: Number = 0
    """This weighs the sum of the weights of the orders that end after their due date."""


DEFAULT_OBJECTIVE = Objective(makespan=1, tardiness=10)
