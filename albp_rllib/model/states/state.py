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
    """A state says what is done, what runs and what is down at the time `now`."""

    @classmethod
    def from_dict(cls, data: Any, source: object = None, line: Line | None = None) -> "State":
        """This validates plain data, such as that of a JSON file, and makes a state of it.

        Args:
            data: The data is a mapping with the keys of the document.
            source: An error names this as the place that the data came from.
            line: If it is given, the state must be possible on this line.

        Returns:
            The state has passed validation.

        Raises:
            InputError: The data has faults. The error lists every one, with its fix.
        """
        return parse_document(cls, data, source, lambda s: _faults(line, s) if line else [])


def _faults(line: Line, state: StateFields) -> list[str]:
    if state.has_reports and (faults := list(date_faults(line.clock, state))):
        return faults
    settled = settle(line, state)
    return state_faults(settled.line, settled.state)
