"""The `albp-line` document."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, model_validator

from albp_rllib.model.dates import Date, Moment, Unit, WallClock
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import Text, Versioned
from albp_rllib.model.keys import VERSION_1, keys_used
from albp_rllib.model.limits import document_size_faults
from albp_rllib.model.line_faults import line_faults
from albp_rllib.model.parsing import STRUCTURE_ONLY, parse_document
from albp_rllib.model.parts import Calendar, Objective, Order, Product, Resource, Station, Task

__all__ = ["Calendar", "Line", "Objective", "Order", "Product", "Resource", "Station", "Task"]


class Line(Versioned):
    """A plant and its work, as the user gave it. `expansion.expand` turns its orders into tasks."""

    format: Literal["albp-line/1", "albp-line/2"] = "albp-line/1"
    name: Text = "line"
    start: Date | None = None
    unit: Unit | None = None
    horizon: Moment | None = None
    objective: Objective | None = None
    calendars: list[Calendar] = []
    resources: list[Resource] = []
    stations: Annotated[list[Station], Field(min_length=1)]
    products: list[Product] = []
    orders: list[Order] = []
    tasks: list[Task] = []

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

    @property
    def clock(self) -> WallClock | None:
        """What turns dates into times and back, if the line has `start` and `unit`."""
        return WallClock(self.start, self.unit) if self.start and self.unit else None

    @property
    def task_count(self) -> int:
        """The one-off tasks, and those of every lot of every order."""
        sizes = {product.id: len(product.tasks) for product in self.products}
        return len(self.tasks) + sum(o.lots * sizes.get(o.product, 0) for o in self.orders)

    def without_deadlines(self) -> "Line":
        def freed(items: list[Any]) -> list[Any]:
            return [item.model_copy(update={"deadline": None}) for item in items]

        products = [p.model_copy(update={"tasks": freed(p.tasks)}) for p in self.products]
        parts = {"tasks": freed(self.tasks), "orders": freed(self.orders), "products": products}
        return self.model_copy(update=parts | {"horizon": None})

    def _format_needed(self) -> str:
        return "albp-line/1" if keys_used(self) <= VERSION_1 else "albp-line/2"
