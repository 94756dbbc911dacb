"""The `albp-state/1` document: where a line stands in the middle of a shift."""

from typing import Any, Literal

from albp_rllib.model.fields import Document, Id, Number
from albp_rllib.model.line import Line
from albp_rllib.model.parsing import parse_document
from albp_rllib.model.state_faults import state_faults


class RunningTask(Document):
    id: Id
    station: Id
    remaining: Number


class DownStation(Document):
    station: Id
    until: Number | None = None


class State(Document):
    format: Literal["albp-state/1"] = "albp-state/1"
    now: Number = 0
    done: list[Id] = []
    running: list[RunningTask] = []
    down: list[DownStation] = []

    @classmethod
    def from_dict(cls, data: Any, source: object = None, line: Line | None = None) -> "State":
        """Validate plain data and, given its line, that the state is possible there."""
        return parse_document(cls, data, source, lambda s: state_faults(line, s) if line else [])
