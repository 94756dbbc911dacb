"""The changes of a what-if, as a file or a request gives them."""

from pathlib import Path
from typing import Any

from pydantic import field_validator

from albp_rllib.formats.documents import read_document
from albp_rllib.model.dates import Moment
from albp_rllib.model.fields import Document, Id
from albp_rllib.model.parsing import parse_document
from albp_rllib.model.state import DownStation


class WhatIfChanges(Document):
    """The keys are the arguments of `what_if`."""

    now: Moment | None = None
    down: dict[Id, Moment | None] = {}
    orders: list[dict[str, Any]] = []
    shifts: list[dict[str, str | None]] = []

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
            raise ValueError("a station is listed twice; list it once, with its last repair")
        return down


def read_changes(path: str | Path) -> WhatIfChanges:
    return parse_document(WhatIfChanges, read_document(path), path)
