"""The keys of the `albp-state` document, before it is known to be possible on a line."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from albp_rllib.model.dates import Moment
from albp_rllib.model.fields import Count, Document, Id, Number, Versioned, exact_number
from albp_rllib.model.parsing import MAPPING, SCALAR


class DoneTask(Document):
    """Where and when a task ended, which lags, transport and tardiness depend on."""

    id: Id
    """The task's id."""
    station: Id
    """The station that did the task."""
    end: Moment
    """The time at which it ended."""


class RunningTask(Document):
    """A task that has started and not ended. It stays on its station."""

    id: Id
    """The task's id."""
    station: Id
    """The station that is doing the task."""
    remaining: Number
    """The working time that it still needs. With pauses it may end later."""
    crew: dict[Id, list[Id]] | None = None
    """For each skill that the task needs, the resources that fill it. They stay on the task."""


class DownStation(Document):
    """A station that has broken down, and starts nothing until it is repaired."""

    station: Id
    """The station's id."""
    until: Moment | None = None
    """The time at which it is back. None means never."""


class Changeover(Document):
    """A set-up for the next task, which has begun or, with nothing remaining, is complete."""

    station: Id
    """The station that is being set up."""
    family: Id | None
    """The family that it is being set up for."""
    remaining: Number
    """The station's open time that the set-up still needs."""


class PinnedTask(Document):
    """A task that every plan must have on a given station and, optionally, at a given time."""

    id: Id
    """The task's id."""
    station: Id
    """The station that must do the task."""
    start: Moment | None = None
    """Its exact start. None leaves the time open."""


def _signed_number(value: Any) -> float:
    is_negative = isinstance(value, int | float) and value < 0
    return -exact_number(-value) if is_negative else exact_number(value)


Pieces = Annotated[int, BeforeValidator(_signed_number)]


class Actual(Document):
    """One row of the floor's reports: work on one step of one lot. A step may have many."""

    order: Id | None = None
    """The id of the order that the work is for."""
    task: Id | None = None
    """The step's id in the order's product. That of a component is `PRODUCT/TASK`."""
    lot: Count = 1
    """The number of the order's lot."""
    id: Id | None = None
    """The task's id in a schedule, in place of `order`, `task` and `lot`."""
    station: Id | None = None
    """The station that did the work."""
    start: Moment | None = None
    """The time at which the work began."""
    end: Moment | None = None
    """The time at which the work stopped. None means that it is running."""
    good: Pieces | None = None
    """The number of good units. A negative count takes back an earlier one. With an `end`, None
    stands for all that were not scrapped."""
    scrap: Pieces = 0
    """The number of scrapped units."""
    units_in: Annotated[Pieces, Field(ge=0)] | None = None
    """The number of units that went into the step. By default it follows from the line and other
    rows."""
    crew: list[Id] = []
    """The resources that fill the skills of a running task."""

    @property
    def task_id(self) -> str:
        """The id that the task has in a schedule."""
        return f"{self.order}/{self.lot}/{self.task}" if self.order else str(self.id or self.task)

    @model_validator(mode="after")
    def _name_one_task(self) -> Self:
        if self.id and (self.order or self.task or self.lot > 1):
            raise ValueError(
                "it has 'id' beside 'order', 'task' or 'lot'; keep one of the two ways"
            )
        if not (self.id or self.task):
            raise ValueError("it names no task; give 'order' and 'task', or 'id'")
        return self


Done = Annotated[
    Annotated[Id, Tag(SCALAR)] | Annotated[DoneTask, Tag(MAPPING)],
    Discriminator(lambda value: MAPPING if isinstance(value, dict | DoneTask) else SCALAR),
]


class StateFields(Versioned):
    format: Literal["albp-state/1", "albp-state/2", "albp-state/3"] = "albp-state/1"
    """The oldest version of the document that can hold it."""
    now: Moment = 0
    """The time of the state. Nothing new starts before it."""
    done: list[Done] = []
    """The tasks that have ended. A bare id stands for one that ended long ago."""
    running: list[RunningTask] = []
    """The tasks that are under way. An interrupted task is neither done nor running."""
    down: list[DownStation] = []
    """The stations that have broken down."""
    families: dict[Id, Id | None] = {}
    """For each station, the family of its last task, or None if that had none."""
    changeovers: list[Changeover] = []
    """The set-ups that have begun."""
    pinned: list[PinnedTask] = []
    """The tasks that stay where a planner has put them. A pin ends when its task begins."""
    actuals: list[Actual] = []
    """The work that the floor has reported. What contradicts the line gets a note, not a
    refusal."""
    stock: dict[Id, Number] = {}
    """The amount on hand now of each resource or component."""

    @property
    def has_reports(self) -> bool:
        """Whether the state has `actuals` or `stock`."""
        return bool(self.actuals or self.stock)

    @property
    def done_ids(self) -> list[str]:
        """The ids of the tasks that are done."""
        return [entry if isinstance(entry, str) else entry.id for entry in self.done]

    def _format_needed(self) -> str:
        if self.pinned or self.has_reports or any(run.crew for run in self.running):
            return "albp-state/3"
        moments = (self.now, *(outage.until for outage in self.down))
        dated = any(isinstance(moment, datetime) for moment in moments)
        detailed = not all(isinstance(entry, str) for entry in self.done)
        is_new = dated or detailed or self.families or self.changeovers
        return "albp-state/2" if is_new else "albp-state/1"
