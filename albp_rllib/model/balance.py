"""The `albp-balance` document: which station of a paced line does which tasks."""

from fractions import Fraction
from typing import Any, Literal

from albp_rllib.model.balance_rules import BalanceOptions, RestrictionKey
from albp_rllib.model.fields import Count, Document, Id, Instant, Text, Versioned, to_milli
from albp_rllib.model.parsing import parse_document
from albp_rllib.model.schedule import Status

Objective = Literal["stations", "cycle_time"]

_LINE_KEYS = (*BalanceOptions.model_fields, "restrictions", "conflict")
_STATION_KEYS = ("operators", "place", "side", "back", "finish", "models")


class StationLoad(Document):
    id: Id
    tasks: list[Id]
    """In an order in which they can be done."""
    load: Instant = 0
    """The work on one unit. With models it is their mean by demand, or else the largest."""
    operators: Count = 1
    """Each takes a unit in turn, and so has that many cycles for it."""
    place: Count | None = None
    """On a two-sided line, where it stands, counted from 1."""
    side: Literal["L", "R"] | None = None
    back: list[Id] | None = None
    """In a U, those of its tasks that lie on the way back. Without it, precedence decides."""
    finish: Instant | None = None
    """On a two-sided line, the load with the waiting for the other side."""
    models: dict[Id, Instant] = {}
    """Each model's time at the station, with any waiting."""


class Balance(BalanceOptions, Versioned):
    """The stations with their tasks or, by its `status`, why there are none."""

    format: Literal["albp-balance/1", "albp-balance/2"] = "albp-balance/1"
    line: Text = "line"
    objective: Objective = "stations"
    """What was minimised, and so what `lower_bound` and `status` refer to. Where a station may
    have several operators, `stations` stands for the operators."""
    status: Status = "feasible"
    cycle_time: Instant | None = None
    operators: Count | None = None
    """The total."""
    lower_bound: Instant | None = None
    efficiency: float | None = None
    """The sum of the loads, over the number of operators times the cycle time."""
    idle_time: Instant | None = None
    smoothness: float | None = None
    """The root of the summed squares of each operator's distance from the largest load."""
    seconds: float = 0.0
    restrictions: list[RestrictionKey] = []
    """The kinds of restriction on tasks that it keeps to."""
    stations: list[StationLoad] = []
    """In their order along the line."""
    conflict: list[Id] = []
    """Tasks whose restrictions cannot all hold, where the line is infeasible."""
    notes: list[Text] = []

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def headcount(self) -> int:
        """The operators of its stations, also where version 1 does not state them."""
        return sum(station.operators for station in self.stations)

    @property
    def size_in_words(self) -> str:
        """For example "4 stations" or "5 operators at 3 places"."""
        places = len({station.place or k + 1 for k, station in enumerate(self.stations)})
        operators = f"{self.headcount} operator{'s' * (self.headcount != 1)}"
        if self.layout == "two-sided":
            return f"{operators} at {places} place{'s' * (places != 1)}"
        stations = f"{len(self.stations)} station{'s' * (len(self.stations) != 1)}"
        return stations if self.headcount == len(self.stations) else f"{operators} at {stations}"

    @property
    def exact_cycle(self) -> Fraction:
        """The cycle time in thousandths, without the rounding of available time over demand."""
        stated = to_milli(self.cycle_time or 0)
        return self.takt if self.takt and int(self.takt) == stated else Fraction(stated)

    @classmethod
    def from_dict(cls, data: Any, source: object = None) -> "Balance":
        return parse_document(cls, data, source)

    def to_dict(self) -> dict[str, Any]:
        is_old = self.format == "albp-balance/1"
        always = set() if is_old else {"operators", "layout"}
        unused = _defaults(self, (*_LINE_KEYS, "operators", "notes")) - always
        data = self.model_dump(mode="json", exclude=unused)
        for station, entry in zip(self.stations, data["stations"], strict=True):
            for key in _defaults(station, _STATION_KEYS) - always:
                del entry[key]
        return {"format": self.format, "line": self.line} | data

    def _format_needed(self) -> str:
        is_old = len(_defaults(self, _LINE_KEYS)) == len(_LINE_KEYS) and all(
            len(_defaults(station, _STATION_KEYS)) == len(_STATION_KEYS)
            for station in self.stations
        )
        return "albp-balance/1" if is_old and self.operators is None else "albp-balance/2"


class BalanceRange(Document):
    """For each number of operators that a range of cycle times calls for, the shortest cycle."""

    format: Literal["albp-balance-range/1"] = "albp-balance-range/1"
    line: Text = "line"
    cycle_times: tuple[Instant, Instant]
    balances: list[Balance] = []
    """From the fewest operators to the most. Without any, it holds the one that says why."""

    @property
    def found(self) -> bool:
        return bool(self.balances) and self.balances[0].found

    def to_dict(self) -> dict[str, Any]:
        heading = self.model_dump(mode="json", exclude={"balances"})
        return heading | {"balances": [balance.to_dict() for balance in self.balances]}


def _defaults(document: Document, keys: tuple[str, ...]) -> set[str]:
    fields = type(document).model_fields
    return {key for key in keys if getattr(document, key) == fields[key].default}
