"""The keys of the `albp-state` document, before it is known to be possible on a line."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from albp_rllib.model.dates import Moment
from albp_rllib.model.fields import Count, Document, Id, Number, Versioned, exact_number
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


def _signed_number(value: Any) -> float:
    is_negative = isinstance(value, int | float) and value < 0
    return -exact_number(-value) if is_negative else exact_number(value)


Pieces = Annotated[int, BeforeValidator(_signed_number)]


class Actual(Document):
    """This is one row of the floor's reports: work on one step of one lot. A step may have many."""

    order: Id | None = None
    """The work is for this order."""
    task: Id | None = None
    """The step has this id in the order's product. That of a component is `PRODUCT/TASK`."""
    lot: Count = 1
    """This is the number of the order's lot."""
    id: Id | None = None
    """In place of `order`, `task` and `lot`, this is the task's id in a schedule."""
    station: Id | None = None
    """This station did the work."""
    start: Moment | None = None
    """The work began at this time."""
    end: Moment | None = None
    """The work stopped at this time. None means that it is running."""
    good: Pieces | None = None
    """This many units came out good. A negative count takes back an earlier one. With an `end`,
    None stands for all that were not scrapped."""
    scrap: Pieces = 0
    """This many units were scrapped."""
    units_in: Annotated[Pieces, Field(ge=0)] | None = None
    """This many units went into the step. By default that follows from the line and other rows."""
    crew: list[Id] = []
    """These resources fill the skills of a running task."""

    @property
    def task_id(self) -> str:
        """This gives the id that the task has in a schedule."""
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
    actuals: list[Actual] = []
    """The floor has reported this work. What contradicts the line gets a note, not a refusal."""
    stock: dict[Id, Number] = {}
    """This maps a resource or a component to how much of it is on hand now."""

    @property
    def has_reports(self) -> bool:
        """This is true if the state has `actuals` or `stock`."""
        return bool(self.actuals or self.stock)

    @property
    def done_ids(self) -> list[str]:
        """This lists the ids of the tasks that are done."""
        return [entry if isinstance(entry, str) else entry.id for entry in self.done]

    def _format_needed(self) -> str:
        if self.pinned or self.has_reports or any(run.crew for run in self.running):
            return "albp-state/3"
        moments = (self.now, *(outage.until for outage in self.down))
        dated = any(isinstance(moment, datetime) for moment in moments)
        detailed = not all(isinstance(entry, str) for entry in self.done)
        is_new = dated or detailed or self.families or self.changeovers
        return "albp-state/2" if is_new else "albp-state/1"
