"""The kinds of value in the parts of a line: times, set-up tables, weeks, families and spans."""

import reprlib
from typing import Annotated, Any, Final, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    PlainValidator,
    Tag,
    WithJsonSchema,
)

from albp_rllib.model.dates import Moment
from albp_rllib.model.fields import (
    AS_IS,
    NUMBER_SCHEMA,
    Id,
    Number,
    exact_number,
)
from albp_rllib.model.lines.week import parse_days, parse_span
from albp_rllib.model.parsing import MAPPING, SCALAR

ANY_FAMILY = "*"
FORBIDDEN: Final = "never"
"""The set-up time that forbids a changeover."""
MOST_VARIATION = 3

_NUMBER_OR_MAP = Discriminator(lambda value: MAPPING if isinstance(value, dict) else SCALAR)
_MAP_SCHEMA = {"type": "object", "additionalProperties": NUMBER_SCHEMA}
Times = Annotated[
    Annotated[Number, Tag(SCALAR)] | Annotated[dict[Id, Number], Tag(MAPPING)],
    _NUMBER_OR_MAP,
    AS_IS,
    WithJsonSchema({"anyOf": [NUMBER_SCHEMA, _MAP_SCHEMA]}),
]
"""One time for all, or a map by id."""


def _setup_time(value: Any) -> float | str:
    if isinstance(value, str) and value != FORBIDDEN:
        fix = f"write one such as 4 or 2.5, or {FORBIDDEN} to forbid the change"
        raise ValueError(f"{reprlib.repr(value)} is not a number; {fix}")
    return value if isinstance(value, str) else exact_number(value)


_SETUP_SCHEMA = {"anyOf": [NUMBER_SCHEMA, {"const": FORBIDDEN}]}
_ROW_SCHEMA = {"type": "object", "additionalProperties": _SETUP_SCHEMA}
SetupTime = Annotated[float | Literal["never"], PlainValidator(_setup_time)]
SetupTimes = Annotated[
    Annotated[SetupTime, Tag(SCALAR)] | Annotated[dict[Id, dict[Id, SetupTime]], Tag(MAPPING)],
    _NUMBER_OR_MAP,
    AS_IS,
    WithJsonSchema(
        {"anyOf": [_SETUP_SCHEMA, {"type": "object", "additionalProperties": _ROW_SCHEMA}]}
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


def _valid_variation(value: float) -> float:
    if value > MOST_VARIATION:
        fix = "give it as a share of the time, such as 0.2 for 20%"
        raise ValueError(f"{value} is above {MOST_VARIATION}; {fix}")
    return value


def _valid_time_up(value: float) -> float:
    if not value:
        raise ValueError("a station that fails at once never works; give a mean time above 0")
    return value


Variation = Annotated[
    Number,
    AfterValidator(_valid_variation),
    WithJsonSchema(NUMBER_SCHEMA | {"maximum": MOST_VARIATION}),
]
TimeUp = Annotated[
    Number, AfterValidator(_valid_time_up), WithJsonSchema(NUMBER_SCHEMA | {"exclusiveMinimum": 0})
]
Family = Annotated[Id, AfterValidator(_valid_family)]
ClosedSpans = list[tuple[Moment, Moment | None]]
OpenSpans = list[tuple[Moment, Moment]]
Week = Annotated[
    dict[str, Annotated[list[str], BeforeValidator(_as_list)]], AfterValidator(_valid_week)
]


def setup_between(setup: SetupTimes, before: str | None, after: str | None) -> SetupTime:
    """What a station's `setup` says of a change from one family to another."""
    if not isinstance(setup, dict):
        return setup if before != after else 0
    pairs = [(before, after)]
    if before != after:
        pairs += [(before, ANY_FAMILY), (ANY_FAMILY, after), (ANY_FAMILY, ANY_FAMILY)]
    for source, target in pairs:
        if source in setup and target in setup[source]:
            return setup[source][target]
    return 0
