"""The `albp-line/1` document."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import AS_IS, NUMBER_SCHEMA, Document, Id, Number, Text, exact_number
from albp_rllib.model.limits import document_size_faults
from albp_rllib.model.line_faults import line_faults
from albp_rllib.model.parsing import STRUCTURE_ONLY, UNION_TAGS, parse_document

_ONE_NUMBER, _BY_STATION = UNION_TAGS
Duration = Annotated[
    Annotated[Number, Tag(_ONE_NUMBER)] | Annotated[dict[Id, Number], Tag(_BY_STATION)],
    Discriminator(lambda value: _BY_STATION if isinstance(value, dict) else _ONE_NUMBER),
    AS_IS,
    WithJsonSchema(
        {"anyOf": [NUMBER_SCHEMA, {"type": "object", "additionalProperties": NUMBER_SCHEMA}]}
    ),
]


class Resource(Document):
    id: Id
    kind: Literal["consumable", "reusable"] = "consumable"
    stock: Number


class Station(Document):
    id: Id
    capacity: Annotated[int, Field(ge=1), BeforeValidator(lambda value: exact_number(value))] = 1
    buffer: dict[Id, Number] = {}
    closed: list[tuple[Number, Number | None]] = []


class Task(Document):
    id: Id
    name: Text | None = None
    duration: Duration
    after: list[Id] = []
    release: Number = 0
    deadline: Number | None = None
    needs: dict[Id, Number] = {}

    def duration_on(self, station_id: str) -> float | None:
        """The duration there, or None where that station cannot do the task."""
        return self.duration.get(station_id) if isinstance(self.duration, dict) else self.duration


class Line(Document):
    format: Literal["albp-line/1"] = "albp-line/1"
    name: Text = "line"
    horizon: Number | None = None
    resources: list[Resource] = []
    stations: Annotated[list[Station], Field(min_length=1)]
    tasks: Annotated[list[Task], Field(min_length=1)]

    @model_validator(mode="after")
    def _hold_together(self, info: ValidationInfo) -> Self:
        if info.context is not STRUCTURE_ONLY and (faults := line_faults(self)):
            raise InputError(faults)
        return self

    @classmethod
    def from_dict(cls, data: Any, source: object = None) -> "Line":
        """Validate plain data. The InputError lists every fault by name, under `source`."""
        if isinstance(data, dict) and (faults := document_size_faults(data)):
            raise InputError(faults, source)
        return parse_document(cls, data, source, line_faults)

    def without_deadlines(self) -> "Line":
        tasks = [task.model_copy(update={"deadline": None}) for task in self.tasks]
        return self.model_copy(update={"tasks": tasks, "horizon": None})
