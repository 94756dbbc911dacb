"""The `albp-balance/1` document: which station of a paced line does which tasks."""

from typing import Any, Literal

from albp_rllib.model.fields import Document, Id, Instant, Text
from albp_rllib.model.parsing import parse_document
from albp_rllib.model.schedule import Status

Objective = Literal["stations", "cycle_time"]


class StationLoad(Document):
    id: Id
    tasks: list[Id]
    """In an order in which they can be done."""
    load: Instant


class Balance(Document):
    format: Literal["albp-balance/1"] = "albp-balance/1"
    line: Text = "line"
    objective: Objective = "stations"
    """What was minimised, and so what `lower_bound` and `status` refer to."""
    status: Status = "feasible"
    cycle_time: Instant | None = None
    lower_bound: Instant | None = None
    efficiency: float | None = None
    """The sum of the loads, over the number of stations times the cycle time."""
    idle_time: Instant | None = None
    smoothness: float | None = None
    """The root of the summed squares of each load's distance from the largest; 0 is even."""
    seconds: float = 0.0
    stations: list[StationLoad] = []
    """In their order along the line."""
    notes: list[Text] = []

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")

    @classmethod
    def from_dict(cls, data: Any, source: object = None) -> "Balance":
        return parse_document(cls, data, source)

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude=set() if self.notes else {"notes"})
