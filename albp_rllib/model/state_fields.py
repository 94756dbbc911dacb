"""The keys of the `albp-state` document, before it is known to be possible on a line."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import Discriminator, Tag

from albp_rllib.model.dates import Moment
from albp_rllib.model.fields import Document, Id, Number, Versioned
from albp_rllib.model.parsing import MAPPING, SCALAR


class DoneTask(Document):
    """This says where and when a task ended, which lags, transport and tardiness depend on."""

    id: Id
    """The task has this id."""
    station: Id
    """This station did the task."""
    end: Moment
    """The task ended at this time."""


class RunningTask(Document):
    """This task has started and not ended. It stays on its station."""

    id: Id
    """The task has this id."""
    station: Id
    """This station is doing the task."""
    remaining: Number
    """The task needs this much more working time, so a pausable one may end later."""
    crew: dict[Id, list[Id]] | None = None
    """This maps each skill that the task needs to the resources that fill it. They stay on it."""


class DownStation(Document):
    """This station has broken down, and starts nothing until it is repaired."""

    station: Id
    """The station has this id."""
    until: Moment | None = None
    """The station is back at this time. None means never."""


class Changeover(Document):
    """A set-up for the next task has begun or, with nothing remaining, is complete."""

    station: Id
    """This station is being set up."""
    family: Id | None
    """The station is being set up for this family."""
    remaining: Number
    """The set-up needs this much more of the station's open time."""


class PinnedTask(Document):
    """Every plan must have this task on this station and, if it is given, at this time."""

    id: Id
    """The task has this id."""
    station: Id
    """This station is to do the task."""
    start: Moment | None = None
    """The task is to start at exactly this time. None leaves the time open."""


Done = Annotated[
    Annotated[Id, Tag(SCALAR)] | Annotated[DoneTask, Tag(MAPPING)],
    Discriminator(lambda value: MAPPING if isinstance(value, dict | DoneTask) else SCALAR),
]


class StateFields(Versioned):
    format: Literal["albp-state/1", "albp-state/2", "albp-state/3"] = "albp-state/1"
    """The format names the oldest version of the document that can hold it."""
    now: Moment = 0
    """The state holds at this time, and nothing new starts before it."""
    done: list[Done] = []
    """These tasks have ended. A bare id ended long ago."""
    running: list[RunningTask] = []
    """These tasks are under way. An interrupted task is neither done nor running."""
    down: list[DownStation] = []
    """These stations have broken down."""
    families: dict[Id, Id | None] = {}
    """This maps a station to the family of its last task, or to None if that had none."""
    changeovers: list[Changeover] = []
    """These set-ups have begun."""
    pinned: list[PinnedTask] = []
    """These tasks stay where a planner has put them. A pin ends when its task begins."""

    @property
    def done_ids(self) -> list[str]:
        """This lists the ids of the tasks that are done."""
        return [entry if isinstance(entry, str) else entry.id for entry in self.done]

    def _format_needed(self) -> str:
        if self.pinned or any(run.crew for run in self.running):
            return "albp-state/3"
        moments = (self.now, *(outage.until for outage in self.down))
        dated = any(isinstance(moment, datetime) for moment in moments)
        detailed = not all(isinstance(entry, str) for entry in self.done)
        is_new = dated or detailed or self.families or self.changeovers
        return "albp-state/2" if is_new else "albp-state/1"
