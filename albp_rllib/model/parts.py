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
    """The hours that repeat every week, less holidays."""

    id: Id
    week: Annotated[
        dict[str, Annotated[list[str], BeforeValidator(_as_list)]], AfterValidator(_valid_week)
    ]
    holidays: list[Day] = []


class Resource(Document):
    """Parts that tasks use up, or tools and crews that they hold while they run."""

    id: Id
    kind: Literal["consumable", "reusable"] = "consumable"
    stock: Number
    calendar: Id | None = None
    closed: ClosedSpans = []
    deliveries: list[tuple[Moment, Number]] = []


class Station(Document):
    """A place that runs up to `capacity` tasks at once."""

    id: Id
    capacity: Count = 1
    buffer: dict[Id, Number] = {}
    closed: ClosedSpans = []
    calendar: Id | None = None
    family: Family | None = None
    setup: SetupTimes = 0
    transport: Times = 0


class Task(Document):
    """One-off work or, in a product, the work on one unit."""

    id: Id
    name: Text | None = None
    duration: Times
    after: list[Id] = []
    release: Moment = 0
    deadline: Moment | None = None
    needs: dict[Id, Number] = {}
    family: Family | None = None
    lag: Times = 0
    pausable: StrictBool = False
    due: Moment | None = None
    weight: Number = 1

    def duration_on(self, station_id: str) -> float | None:
        """The duration there, or None where that station cannot do the task."""
        return self.duration.get(station_id) if isinstance(self.duration, dict) else self.duration


class Product(Document):
    """The tasks that make one unit."""

    id: Family
    tasks: Annotated[list[Task], Field(min_length=1)]


class Order(Document):
    """`quantity` units of a product, made in lots of `lot`."""

    id: Id
    product: Id
    quantity: Count = 1
    lot: Count = 1
    release: Moment = 0
    due: Moment | None = None
    deadline: Moment | None = None
    weight: Number = 1

    @property
    def lots(self) -> int:
        return -(-self.quantity // self.lot)


class Objective(Document):
    """What a unit of time costs in each part of the cost."""

    makespan: Number = 0
    tardiness: Number = 0
    setup: Number = 0


DEFAULT_OBJECTIVE = Objective(makespan=1, tardiness=10)
