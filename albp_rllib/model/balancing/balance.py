"""The `albp-balance` document: which station of a paced line does which tasks."""

from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

from albp_rllib.model.fields import Count, Document, Id, Instant, Text, Versioned, to_milli
from albp_rllib.model.lines.balance_rules import BalanceOptions, RestrictionKey
from albp_rllib.model.lines.line import Line
from albp_rllib.model.parsing import parse_document
from albp_rllib.model.schedules.result import Origin, Result
from albp_rllib.model.schedules.schedule import Status

if TYPE_CHECKING:
    import pandas as pd

Objective = Literal["stations", "cycle_time"]

_LINE_KEYS = (*BalanceOptions.model_fields, "restrictions", "conflict")
_STATION_KEYS = ("operators", "place", "side", "back", "finish", "models")


class StationLoad(Document):
    """The work of one station of a paced line."""

    id: Id
    """The station's id."""
    tasks: list[Id]
    """Its tasks, in an order in which they can be done."""
    load: Instant = 0
    """Its working time on one unit. With models it is their mean by demand, or else the largest."""
    operators: Count = 1
    """The number of operators. They take the units in turn, so each has as many cycles for one."""
    place: Count | None = None
    """On a two-sided line, its place along the line, counted from 1."""
    side: Literal["L", "R"] | None = None
    """On a two-sided line, its side."""
    back: list[Id] | None = None
    """In a U, those of its tasks that lie on the way back. If it is None, precedence decides."""
    finish: Instant | None = None
    """On a two-sided line, the load plus the waiting for the other side."""
    models: dict[Id, Instant] = {}
    """The time that each model spends at the station, with any waiting."""


class Balance(BalanceOptions, Result, Versioned):
    """An assignment of a paced line's tasks to stations or, by its `status`, why there is none.

    In a notebook it shows its Yamazumi chart.
    """

    format: Literal["albp-balance/1", "albp-balance/2"] = "albp-balance/1"
    """The oldest version of the document that can hold it."""
    line: Text = "line"
    """The line's name."""
    objective: Objective = "stations"
    """What was minimised, which `lower_bound` and `status` refer to. Where a station may have
    several operators, "stations" stands for the operators."""
    status: Status = "feasible"
    """Either "optimal" at a proven bound, or "feasible". Without a balance it is "infeasible" if
    that is proven, and else "not_found"."""
    cycle_time: Instant | None = None
    """The time between two units leaving the line."""
    operators: Count | None = None
    """The number of operators. It is None in version 1, where `headcount` gives it."""
    lower_bound: Instant | None = None
    """A proven lower bound on the objective."""
    efficiency: float | None = None
    """The sum of the loads, over the number of operators times the cycle time."""
    idle_time: Instant | None = None
    """The total idle time of all operators in one cycle."""
    smoothness: float | None = None
    """The root of the summed squares of each operator's distance from the largest load."""
    seconds: float = 0.0
    """The solving time in seconds."""
    restrictions: list[RestrictionKey] = []
    """The kinds of task restriction that the balance keeps to."""
    stations: list[StationLoad] = []
    """The stations, in their order along the line."""
    conflict: list[Id] = []
    """On an infeasible line, tasks whose restrictions cannot all hold."""
    notes: list[Text] = []
    """Remarks for the reader, with the reason if there is no balance."""

    @property
    def found(self) -> bool:
        """Whether there is a balance."""
        return self.status in ("optimal", "feasible")

    @property
    def headcount(self) -> int:
        """The number of operators, also where version 1 does not state it."""
        return sum(station.operators for station in self.stations)

    @property
    def size_in_words(self) -> str:
        """A text such as "4 stations" or "5 operators at 3 places"."""
        places = len({station.place or k + 1 for k, station in enumerate(self.stations)})
        operators = f"{self.headcount} operator{'s' * (self.headcount != 1)}"
        if self.layout == "two-sided":
            return f"{operators} at {places} place{'s' * (places != 1)}"
        stations = f"{len(self.stations)} station{'s' * (len(self.stations) != 1)}"
        return stations if self.headcount == len(self.stations) else f"{operators} at {stations}"

    @property
    def exact_cycle(self) -> Fraction:
        """The cycle time in thousandths, without the rounding of time over demand."""
        stated = to_milli(self.cycle_time or 0)
        return self.takt if self.takt and int(self.takt) == stated else Fraction(stated)

    @classmethod
    def from_dict(cls, data: Any, source: object = None) -> "Balance":
        """Validate plain data, such as that of a JSON file, and make a balance of it.

        Args:
            data: A mapping with the keys of the document.
            source: Where the data came from, for error messages.

        Returns:
            The validated balance.

        Raises:
            InputError: The data has faults. The error lists every one, with its fix.
        """
        return parse_document(cls, data, source)

    def to_dict(self) -> dict[str, Any]:
        """The document as plain data in its published format, ready for `json.dump`."""
        is_old = self.format == "albp-balance/1"
        always = set() if is_old else {"operators", "layout"}
        unused = _defaults(self, (*_LINE_KEYS, "operators", "notes")) - always
        data = self.model_dump(mode="json", exclude=unused)
        for station, entry in zip(self.stations, data["stations"], strict=True):
            for key in _defaults(station, _STATION_KEYS) - always:
                del entry[key]
        return {"format": self.format, "line": self.line} | data

    def to_pandas(self, table: Literal["tasks", "stations"] = "tasks") -> "pd.DataFrame":
        """The tasks or the stations as a table, like the sheets of the balance's workbook.

        Args:
            table: With "tasks", the columns are `station` and `id` and, if the balance knows its
                line, `name` and `duration` or one `duration:MODEL` for each model. With "stations",
                they are `station`, `load`, `idle` and `tasks`. Shared stations, models, a U and two
                sides add their own.

        Returns:
            A row for each task or for each station, in their order along the line. The table is
            empty if there is no balance.

        Raises:
            InputError: There is no table of that name.
        """
        return type(self)._as_frame(self, table)

    def with_line(self, line: Line) -> "Balance":
        """An equal balance that knows its line, which charts and full tables need.

        A balance from `balance` or `review_balance` knows its line already.

        Args:
            line: The line that the balance was made for.

        Returns:
            An unchecked copy. `review_balance` checks it.
        """
        return self._with_origin(Origin(line))

    def _format_needed(self) -> str:
        is_old = len(_defaults(self, _LINE_KEYS)) == len(_LINE_KEYS) and all(
            len(_defaults(station, _STATION_KEYS)) == len(_STATION_KEYS)
            for station in self.stations
        )
        return "albp-balance/1" if is_old and self.operators is None else "albp-balance/2"


class BalanceRange(Result):
    """The shortest cycle for each number of operators that a range of cycle times calls for."""

    format: Literal["albp-balance-range/1"] = "albp-balance-range/1"
    """The version of the document."""
    line: Text = "line"
    """The line's name."""
    cycle_times: tuple[Instant, Instant]
    """The two ends of the range."""
    balances: list[Balance] = []
    """The balances, from the fewest operators to the most. If none was found, the only entry says
    why."""

    @property
    def found(self) -> bool:
        """Whether at least one balance was found."""
        return bool(self.balances) and self.balances[0].found

    def to_dict(self) -> dict[str, Any]:
        """The document as plain data in its published format, ready for `json.dump`."""
        heading = self.model_dump(mode="json", exclude={"balances"})
        return heading | {"balances": [balance.to_dict() for balance in self.balances]}

    def to_pandas(self) -> "pd.DataFrame":
        """A table with each balance's operators, cycle time, bound and efficiency."""
        return type(self)._as_frame(self, "balances")

    def with_line(self, line: Line) -> "BalanceRange":
        """An equal range that knows its line, as one from `balance_range` does.

        Args:
            line: The line that the balances were made for.
        """
        balances = [balance.with_line(line) for balance in self.balances]
        return self.model_copy(update={"balances": balances})._with_origin(Origin(line))


def _defaults(document: Document, keys: tuple[str, ...]) -> set[str]:
    fields = type(document).model_fields
    return {key for key in keys if getattr(document, key) == fields[key].default}
