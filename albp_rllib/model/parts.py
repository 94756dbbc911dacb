"""The parts of a line document."""

from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    StrictBool,
    Tag,
    WithJsonSchema,
)

from albp_rllib.model.dates import Day, Moment
from albp_rllib.model.fields import AS_IS, NUMBER_SCHEMA, Count, Document, Id, Number, Text
from albp_rllib.model.parsing import MAPPING, SCALAR
from albp_rllib.model.week import parse_days, parse_span

ANY_FAMILY = "*"

_NUMBER_OR_MAP = Discriminator(lambda value: MAPPING if isinstance(value, dict) else SCALAR)
_MAP_SCHEMA = {"type": "object", "additionalProperties": NUMBER_SCHEMA}
Times = Annotated[
    Annotated[Number, Tag(SCALAR)] | Annotated[dict[Id, Number], Tag(MAPPING)],
    _NUMBER_OR_MAP,
    AS_IS,
    WithJsonSchema({"anyOf": [NUMBER_SCHEMA, _MAP_SCHEMA]}),
]
"""One time for all, or a map by id."""
SetupTimes = Annotated[
    Annotated[Number, Tag(SCALAR)] | Annotated[dict[Id, dict[Id, Number]], Tag(MAPPING)],
    _NUMBER_OR_MAP,
    AS_IS,
    WithJsonSchema(
        {"anyOf": [NUMBER_SCHEMA, {"type": "object", "additionalProperties": _MAP_SCHEMA}]}
    ),
]


def _valid_week(week: dict[str, list[str]]) -> dict[str, list[str]]:
    opened = {day for days, spans in week.items() for day in parse_days(days) if spans}
    for days, spans in week.items():
        for span in spans:
            parse_span(span)
        if not spans and opened.intersection(parse_days(days)):
            raise ValueError(f"{days!r} is closed, and another entry opens it; split that range")
    if not opened:
        raise ValueError('it never opens; give a day a span, as in mon-fri: ["06:00-14:00"]')
    return week


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _valid_family(name: str) -> str:
    if name == ANY_FAMILY:
        raise ValueError("'*' stands for any family in a set-up table; choose another name")
    return name


Family = Annotated[Id, AfterValidator(_valid_family)]
ClosedSpans = list[tuple[Moment, Moment | None]]


class Calendar(Document):
    """A calendar gives the open hours that repeat every week, less holidays."""

    id: Id
    """Stations and resources name the calendar by this id."""
    week: Annotated[
        dict[str, Annotated[list[str], BeforeValidator(_as_list)]], AfterValidator(_valid_week)
    ]
    """This maps days such as "sat" or "mon-fri" to open spans such as "06:00-14:00"."""
    holidays: list[Day] = []
    """No span begins on these days."""


class Resource(Document):
    """A resource is a part that tasks use up, or a tool or crew that they hold while they run."""

    id: Id
    """A task's `needs` name the resource by this id."""
    kind: Literal["consumable", "reusable"] = "consumable"
    """A consumable leaves the stock when a task starts. A reusable one returns when it ends."""
    stock: Number
    """This much is there at time 0."""
    calendar: Id | None = None
    """A reusable resource works only in the hours of this calendar."""
    closed: ClosedSpans = []
    """A reusable resource is away in these spans. An end of None means for ever."""
    deliveries: list[tuple[Moment, Number]] = []
    """Each pair of a time and an amount adds to a consumable's stock."""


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
    stands for any."""
    transport: Times = 0
    """A part needs this long to reach another station: one time, or a map by destination."""


class Task(Document):
    """A task is one-off work or, in a product, a step of the work on one unit."""

    id: Id
    """The id is unique among the one-off tasks, or within the product."""
    name: Text | None = None
    """Tables and charts show this caption."""
    duration: Times
    """The task takes this long: one time on any station, or a map of those that can do it."""
    after: list[Id] = []
    """These tasks must end before it starts."""
    release: Moment = 0
    """The task starts no earlier than this."""
    deadline: Moment | None = None
    """The task must end by this time."""
    needs: dict[Id, Number] = {}
    """The task takes this much of each resource."""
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

    def duration_on(self, station_id: str) -> float | None:
        """This looks up how long the task takes on one station.

        Args:
            station_id: The station has this id.

        Returns:
            The duration is None where that station cannot do the task.
        """
        return self.duration.get(station_id) if isinstance(self.duration, dict) else self.duration


class Product(Document):
    """A product lists the tasks that make one unit."""

    id: Family
    """Orders name the product by this id."""
    tasks: Annotated[list[Task], Field(min_length=1)]
    """Their durations and consumables are those of one unit."""


class Order(Document):
    """An order asks for `quantity` units of a product, which are made in lots of `lot`."""

    id: Id
    """The order's tasks get the ids `ORDER/LOT/TASK`, with lots counted from 1."""
    product: Id
    """The order is for the product with this id."""
    quantity: Count = 1
    """The order asks for this many units."""
    lot: Count = 1
    """This many units go through the plant together. The last lot may be smaller."""
    release: Moment = 0
    """None of its tasks starts before this time."""
    due: Moment | None = None
    """The order should end by this time, and costs tardiness if it does not."""
    deadline: Moment | None = None
    """All of its tasks must end by this time."""
    weight: Number = 1
    """The order's tardiness is multiplied by this."""

    @property
    def lots(self) -> int:
        """The order is made in this many lots."""
        return -(-self.quantity // self.lot)


class Objective(Document):
    """The objective says what a unit of time costs in each part of the cost."""

    makespan: Number = 0
    """This weighs the end of the last task."""
    tardiness: Number = 0
    """This weighs the sum over the orders of weight times tardiness."""
    setup: Number = 0
    """This weighs the total set-up time."""


DEFAULT_OBJECTIVE = Objective(makespan=1, tardiness=10)
