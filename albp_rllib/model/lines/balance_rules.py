"""Constraints on a balance beyond precedence and cycle time: line options and task restrictions."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field

from albp_rllib.model.errors import InputError, repeated_ids
from albp_rllib.model.fields import Count, Document, Id, Number, exact_number, to_milli
from albp_rllib.model.limits import MAX_STATIONS
from albp_rllib.model.parsing import parse_document

Layout = Literal["straight", "u", "two-sided"]
RestrictionKey = Literal["side", "station", "together", "apart", "machine"]
RESTRICTION_KEYS: tuple[RestrictionKey, ...] = get_args(RestrictionKey)

MOST_PARALLEL, MOST_MODELS = 20, 50

_SPAN = re.compile(r"(\d{1,9})(?:-(\d{1,9}))?", re.ASCII)


def parse_places(value: Any) -> list[int]:
    """Parse 3, "1-4", "2 5" or a list of those as places along the line, counted from 1."""
    items = value if isinstance(value, list | tuple | set | range) else [value]
    text = re.sub(r"\s*(?:[-–—]|\.\.)\s*", "-", " ".join(map(str, items)))
    places: set[int] = set()
    for part in filter(None, re.split(r"[\s,;/|]+", text)):
        span = _SPAN.fullmatch(re.sub(r"\.0$", "", part))
        first, last = (int(span[1]), int(span[2] or span[1])) if span else (0, 0)
        if not 1 <= first <= last <= MAX_STATIONS:
            raise ValueError(
                f"{part[:40]!r} is not a place from 1 to {MAX_STATIONS:,} along the line; write "
                "3, 1-4 or 2 5"
            )
        places.update(range(first, last + 1))
    return sorted(places)


def places_text(places: list[int]) -> str:
    """Write places as `parse_places` reads them."""
    firsts = [place for place in places if place - 1 not in places]
    lasts = [place for place in places if place + 1 not in places]
    return " ".join(f"{a}-{b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True))


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int | float) else value


def _as_models(value: Any) -> Any:
    """Parse A,B or A=60,B=40 from the command line, or a list of models without demands."""
    if isinstance(value, str):
        parts = [part.partition("=") for part in value.split(",")]
        pairs = [(name.strip(), _demand(text) if mark else None) for name, mark, text in parts]
    elif isinstance(value, list | tuple):
        pairs = [(str(name), None) for name in value]
    else:
        return value
    if not all(name for name, _ in pairs):
        raise ValueError(f"{value!r} lacks a name; write A,B or A=60,B=40")
    for fault in repeated_ids("model", (name for name, _ in pairs)):
        raise ValueError(fault)
    return dict(pairs)


def _demand(text: str) -> float:
    if not re.fullmatch(r"\d*\.?\d+", number := text.strip().removesuffix("%").strip(), re.ASCII):
        raise ValueError(f"{text.strip()[:40]!r} is not a demand; write A=60,B=40")
    return exact_number(float(number))


def _valid_models(models: dict[str, float | None]) -> dict[str, float | None]:
    without = [name for name, demand in models.items() if demand is None]
    if 0 < len(without) < len(models):
        raise ValueError(f"{without[0]!r} has no demand; give every model one, or none")
    if models and not without and not any(models.values()):
        raise ValueError("every demand is 0; give a model one above 0")
    if len(models) > MOST_MODELS:
        raise ValueError(f"there are {len(models)}; group them into at most {MOST_MODELS}")
    return models


def _above_zero(value: float) -> float:
    if not value:
        raise ValueError("0 is too little; use a number above 0")
    return value


Labels = Annotated[list[Id], BeforeValidator(_as_list), AfterValidator(lambda x: sorted(set(x)))]
Positive = Annotated[Number, AfterValidator(_above_zero)]
Models = Annotated[
    dict[Id, Number | None], BeforeValidator(_as_models), AfterValidator(_valid_models)
]


class Restriction(Document):
    """A restriction on where one task of a paced line may be done."""

    side: Literal["L", "R", "E"] | None = None
    """The task's side: left, right or either."""
    station: Annotated[list[int], BeforeValidator(parse_places)] = []
    """The places along the line, counted from 1, that may take the task. If it is empty, any
    may."""
    together: Labels = []
    """Labels. Tasks that have one of them in common must share a station."""
    apart: Labels = []
    """Labels. Tasks that have one of them in common must not share a station."""
    machine: Labels = []
    """The kinds of machine that the task needs."""


Restrictions = Mapping[str, Restriction]
"""Restrictions by task id."""


def parse_restrictions(data: Mapping[str, Any] | None) -> dict[str, Restriction]:
    """Validate plain data, keyed by task id, and drop the entries that restrict nothing."""
    parsed, faults = {}, []
    for name, entry in (data or {}).items():
        try:
            parsed[str(name)] = parse_document(Restriction, entry)
        except InputError as error:
            faults += [f"task {str(name)!r}: {fault}" for fault in error.faults]
    if faults:
        raise InputError(faults)
    return {name: rule for name, rule in parsed.items() if rule != Restriction()}


def keys_of(restrictions: Restrictions) -> list[RestrictionKey]:
    """The kinds of restriction that some task has."""
    return [k for k in RESTRICTION_KEYS if any(getattr(r, k) for r in restrictions.values())]


def tasks_by_label(restrictions: Restrictions, key: RestrictionKey) -> dict[str, list[str]]:
    """The tasks that have each label of `together`, `apart` or `machine`."""
    groups: dict[str, list[str]] = {}
    for name, restriction in restrictions.items():
        for label in getattr(restriction, key):
            groups.setdefault(label, []).append(name)
    return groups


class BalanceOptions(Document):
    """Options that say what kind of line is balanced."""

    layout: Layout = "straight"
    """The line's shape: straight, a U or two-sided."""
    parallel: Annotated[Count, Field(le=MOST_PARALLEL)] = 1
    """The most operators that may share a station."""
    models: Models = {}
    """The demand for each model. Without demands, every model must fit the cycle."""
    peak: Positive | None = None
    """With demands, the most cycles that one model may take at a station."""
    machines: Count | None = None
    """The most kinds of machine at one station."""
    demand: Positive | None = None
    """The number of units to make in the `available` time."""
    available: Positive | None = None
    """The time in which to make `demand`. Their quotient is the exact cycle time, which
    `cycle_time` rounds down."""

    @classmethod
    def of(cls, **options: Any) -> Self:
        """Validate the options. One that is None keeps its default."""
        return parse_document(
            cls, {key: value for key, value in options.items() if value is not None}
        )

    def option_values(self) -> dict[str, Any]:
        """The options alone, also of a document that holds more."""
        return {key: getattr(self, key) for key in BalanceOptions.model_fields}

    @property
    def by_demand(self) -> bool:
        """Whether the models have demands."""
        return any(demand is not None for demand in self.models.values())

    @property
    def takt(self) -> Fraction | None:
        """The available time over the demand, in thousandths."""
        if self.demand is None or self.available is None:
            return None
        return Fraction(1000 * to_milli(self.available), to_milli(self.demand))
