"""The changes of a what-if, as a file or a request gives them."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, StrictBool, field_validator

from albp_rllib.formats.documents import read_document
from albp_rllib.model.dates import Day, Moment
from albp_rllib.model.fields import Count, Document, Id, Number
from albp_rllib.model.parsing import parse_document
from albp_rllib.model.states.state import DownStation


class Breakdown(Document):
    station: Id
    start: Moment
    end: Moment | None = None


class Overtime(Document):
    stations: Annotated[list[Id], Field(min_length=1)]
    start: Moment
    end: Moment


class Absence(Document):
    operator: Id
    first_day: Day
    last_day: Day | None = None
    count: Count = 1
    calendar: Id | None = None
    """Of a crew with `staffing`, the shift that is short."""


class Delivery(Document):
    resource: Id
    time: Moment
    amount: Number | None = None
    instead_of: Moment | None = None
    """It takes the place of the delivery at this time, by default with the same amount."""


class ChangedOrder(Document):
    """Only the keys that are given change."""

    id: Id
    quantity: Count = 1
    release: Moment = 0
    due: Moment | None = None
    weight: Number = 1
    cancelled: StrictBool = False


class LineChanges(Document):
    """The changes that make another line."""

    orders: list[dict[str, Any]] = []
    shifts: list[dict[str, str | None]] = []
    breakdowns: list[Breakdown] = []
    overtime: list[Overtime] = []
    absences: list[Absence] = []
    deliveries: list[Delivery] = []
    changed_orders: list[ChangedOrder] = []

    def arguments(self) -> dict[str, Any]:
        """As `what_if` takes them."""
        return self.model_dump(include={*LineChanges.model_fields}, exclude_unset=True)


class WhatIfChanges(LineChanges):
    """The keys are the arguments of `what_if`."""

    now: Moment | None = None
    down: dict[Id, Moment | None] = {}

    @field_validator("down", mode="before")
    @classmethod
    def _as_in_a_state(cls, given: Any) -> Any:
        if not isinstance(given, list):
            return given
        for own in given:
            if not (isinstance(own, dict) and {"station"} <= own.keys() <= {"station", "until"}):
                raise ValueError(f"{own!r} is no outage; give each a 'station' and an 'until'")
        outages = [DownStation.model_validate(own) for own in given]
        if len(down := {own.station: own.until for own in outages}) < len(outages):
            raise ValueError("a station is listed twice; give its later outage under 'breakdowns'")
        return down


def read_changes(path: str | Path) -> WhatIfChanges:
    return parse_document(WhatIfChanges, read_document(path), path)
