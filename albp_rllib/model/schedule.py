"""The `albp-schedule/1` document."""

from typing import Any, Literal

from albp_rllib.model.fields import Document, Id, Instant, Text
from albp_rllib.model.parsing import parse_document

Status = Literal["optimal", "feasible", "infeasible", "not_found"]


class ScheduledTask(Document):
    id: Id
    station: Id
    start: Instant
    end: Instant


class LateTask(Document):
    id: Id
    deadline: Instant
    end: Instant


class Schedule(Document):
    format: Literal["albp-schedule/1"] = "albp-schedule/1"
    line: Text = "line"
    method: Text = "unknown"
    status: Status = "feasible"
    makespan: Instant | None = None
    lower_bound: Instant | None = None
    seconds: float = 0.0
    tasks: list[ScheduledTask] = []
    late: list[LateTask] = []
    """Tasks past their deadline or the horizon, where lateness was allowed."""
    conflict: list[Id] = []
    """Tasks whose deadlines cannot all hold, where the line is infeasible."""
    notes: list[Text] = []

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")

    @classmethod
    def from_dict(cls, data: Any, source: object = None) -> "Schedule":
        return parse_document(cls, data, source)

    def to_dict(self) -> dict[str, Any]:
        unused = {key for key in ("late", "conflict", "notes") if not getattr(self, key)}
        return self.model_dump(mode="json", exclude=unused)

    def with_note(self, note: str) -> "Schedule":
        return self.model_copy(update={"notes": [*self.notes, note]})
