"""The keys of the `albp-state` document, before it is known to be possible on a line."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import Discriminator, Tag

from albp_rllib.model.dates import Moment
from albp_rllib.model.fields import Document, Id, Number, Versioned
from albp_rllib.model.parsing import MAPPING, SCALAR


class DoneTask(Document):
    """Where and when a task ended, which lags, transport and tardiness depend on."""

    id: Id
    station: Id
    end: Moment


class RunningTask(Document):
    id: Id
    station: Id
    remaining: Number
    """Working time, so a pausable task may end later than this after `now`."""


class DownStation(Document):
    station: Id
    until: Moment | None = None


class Changeover(Document):
    """A set-up for the next task that has begun or, with nothing remaining, is complete."""

    station: Id
    family: Id | None
    remaining: Number


Done = Annotated[
    Annotated[Id, Tag(SCALAR)] | Annotated[DoneTask, Tag(MAPPING)],
    Discriminator(lambda value: MAPPING if isinstance(value, dict | DoneTask) else SCALAR),
]


class StateFields(Versioned):
    format: Literal["albp-state/1", "albp-state/2"] = "albp-state/1"
    now: Moment = 0
    done: list[Done] = []
    running: list[RunningTask] = []
    down: list[DownStation] = []
    families: dict[Id, Id | None] = {}
    """The family of each station's last task; None if that task had none."""
    changeovers: list[Changeover] = []

    @property
    def done_ids(self) -> list[str]:
        return [entry if isinstance(entry, str) else entry.id for entry in self.done]

    def _format_needed(self) -> str:
        moments = (self.now, *(outage.until for outage in self.down))
        dated = any(isinstance(moment, datetime) for moment in moments)
        detailed = not all(isinstance(entry, str) for entry in self.done)
        is_new = dated or detailed or self.families or self.changeovers
        return "albp-state/2" if is_new else "albp-state/1"
