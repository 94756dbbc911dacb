"""The `albp-state` document: where a line stands in the middle of a shift."""

from typing import Any

from albp_rllib.model.line import Line
from albp_rllib.model.parsing import parse_document
from albp_rllib.model.state_faults import state_faults
from albp_rllib.model.state_fields import (
    Changeover,
    Done,
    DoneTask,
    DownStation,
    RunningTask,
    StateFields,
)

__all__ = ["Changeover", "Done", "DoneTask", "DownStation", "RunningTask", "State"]


class State(StateFields):
    """What is done, what runs and what is down at the time `now`."""

    @classmethod
    def from_dict(cls, data: Any, source: object = None, line: Line | None = None) -> "State":
        """Validate plain data and, given its line, that the state is possible there."""
        return parse_document(cls, data, source, lambda s: state_faults(line, s) if line else [])
