"""The `albp-state` document: where a line stands in the middle of a shift."""

from typing import Any

from albp_rllib.model.lines.line import Line
from albp_rllib.model.parsing import parse_document
from albp_rllib.model.states.actuals.settling import settle
from albp_rllib.model.states.faults import date_faults, state_faults
from albp_rllib.model.states.fields import (
    Actual,
    Changeover,
    Done,
    DoneTask,
    DownStation,
    PinnedTask,
    RunningTask,
    StateFields,
)

__all__ = [
    "Actual",
    "Changeover",
    "Done",
    "DoneTask",
    "DownStation",
    "PinnedTask",
    "RunningTask",
    "State",
]


class State(StateFields):
    """What is done, what is running and what is down at the time `now`."""

    @classmethod
    def from_dict(cls, data: Any, source: object = None, line: Line | None = None) -> "State":
        """Validate plain data, such as that of a JSON file, and make a state of it.

        Args:
            data: A mapping with the keys of the document.
            source: Where the data came from, for error messages.
            line: A line on which the state must be possible, if given.

        Returns:
            The validated state.

        Raises:
            InputError: The data has faults. The error lists every one, with its fix.
        """
        return parse_document(cls, data, source, lambda s: _faults(line, s) if line else [])


def _faults(line: Line, state: StateFields) -> list[str]:
    if state.has_reports and (faults := list(date_faults(line.clock, state))):
        return faults
    settled = settle(line, state)
    return state_faults(settled.line, settled.state)
