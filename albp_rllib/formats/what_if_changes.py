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
    """For a crew with `staffing`, the shift that is short of people."""


class Delivery(Document):
    resource: Id
    time: Moment
    amount: Number | None = None
    instead_of: Moment | None = None
    """The time of the delivery that this one replaces, by default with the same amount."""


class ChangedOrder(Document):
    """Changes to an order. Keys that are left out keep their values."""

    id: Id
    quantity: Count = 1
    release: Moment = 0
    due: Moment | None = None
    weight: Number = 1
    cancelled: StrictBool = False


class LineChanges(Document):
    """The changes of a what-if that alter the line itself."""

    orders: list[dict[str, Any]] = []
    shifts: list[dict[str, str | None]] = []
    breakdowns: list[Breakdown] = []
    overtime: list[Overtime] = []
    absences: list[Absence] = []
    deliveries: list[Delivery] = []
    changed_orders: list[ChangedOrder] = []

    def arguments(self) -> dict[str, Any]:
        """The changes as keyword arguments of `what_if`."""
        return self.model_dump(include={*LineChanges.model_fields}, exclude_unset=True)


class WhatIfChanges(LineChanges):
    """All changes of a what-if. The keys are the arguments of `what_if`."""

    now: Moment | None = None
    down: dict[Id, Moment | None] = {}

    @field_validator("down", mode="before")
    @classmethod
    def _as_in_a_state(cls, value: Any) -> Any:
        if not isinstance(value, list):
            return value
        for entry in value:
            if not (
                isinstance(entry, dict) and {"station"} <= entry.keys() <= {"station", "until"}
            ):
                raise ValueError(f"{entry!r} is no outage; give each a 'station' and an 'until'")
        outages = [DownStation.model_validate(entry) for entry in value]
        if len(down := {outage.station: outage.until for outage in outages}) < len(outages):
            raise ValueError("a station is listed twice; give its later outage under 'breakdowns'")
        return down


def read_changes(path: str | Path) -> WhatIfChanges:
    return parse_document(WhatIfChanges, read_document(path), path)
