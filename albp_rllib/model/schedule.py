"""The `albp-schedule` document."""

from typing import Any, Literal

from albp_rllib.model.dates import Date
from albp_rllib.model.fields import Cost, Document, Id, Instant, SignedInstant, Text, Versioned
from albp_rllib.model.parsing import parse_document

Status = Literal["optimal", "feasible", "infeasible", "not_found"]


class ScheduledTask(Document):
    id: Id
    station: Id
    start: Instant
    end: Instant
    setup: Instant | None = None
    """The changeover before it, in the station's open time."""
    start_at: Date | None = None
    end_at: Date | None = None


class ScheduledOrder(Document):
    id: Id
    end: SignedInstant | None = None
    """None if all its tasks ended long ago."""
    due: SignedInstant | None = None
    tardiness: Instant = 0
    """Not weighted."""
    end_at: Date | None = None
    due_at: Date | None = None


class LateTask(Document):
    id: Id
    deadline: Instant
    end: Instant


class Schedule(Versioned):
    """Where and when each task runs or, by its `status`, why there is no such plan."""

    format: Literal["albp-schedule/1", "albp-schedule/2"] = "albp-schedule/1"
    line: Text = "line"
    method: Text = "unknown"
    status: Status = "feasible"
    makespan: Instant | None = None
    cost: Cost | None = None
    tardiness: Cost | None = None
    """The sum of weight x tardiness."""
    setup_time: Instant | None = None
    lower_bound: Cost | None = None
    """On the cost."""
    seconds: float = 0.0
    orders: list[ScheduledOrder] = []
    due_tasks: list[ScheduledOrder] = []
    """The one-off tasks that have a due date."""
    tasks: list[ScheduledTask] = []
    late: list[LateTask] = []
    """Tasks past their deadline or the horizon, where lateness was allowed."""
    conflict: list[Id] = []
    """Tasks whose deadlines cannot all hold, where the line is infeasible."""
    notes: list[Text] = []

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def cost_or_makespan(self) -> float | None:
        """What was minimised. Version 1 has no `cost`, since there it is the makespan."""
        return self.makespan if self.cost is None else self.cost

    @classmethod
    def from_dict(cls, data: Any, source: object = None) -> "Schedule":
        return parse_document(cls, data, source)

    def to_dict(self) -> dict[str, Any]:
        unused = {
            key for key in ("due_tasks", "late", "conflict", "notes") if not getattr(self, key)
        }
        if self.format == "albp-schedule/1":
            unused |= {"cost", "tardiness", "setup_time", "orders"}
        data = self.model_dump(mode="json", exclude=unused)
        for entry in (*data["tasks"], *data.get("orders", ()), *data.get("due_tasks", ())):
            for key in ("setup", "start_at", "end_at", "due_at"):
                if entry.get(key, 0) is None:
                    del entry[key]
        return data

    def with_note(self, note: str) -> "Schedule":
        return self.model_copy(update={"notes": [*self.notes, note]})

    def _format_needed(self) -> str:
        figures = (self.cost, self.tardiness, self.setup_time)
        is_new = any(figure is not None for figure in figures) or bool(
            self.orders or self.due_tasks
        )
        is_new = is_new or any(e.setup is not None or e.start_at or e.end_at for e in self.tasks)
        return "albp-schedule/2" if is_new else self.format
