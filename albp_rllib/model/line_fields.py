"""The keys of the `albp-line` document, before it is known that they fit together."""

from typing import Annotated, Literal

from pydantic import Field

from albp_rllib.model.dates import Date, Moment, Unit, WallClock
from albp_rllib.model.fields import Text, Versioned
from albp_rllib.model.keys import VERSION_1, keys_used
from albp_rllib.model.parts import Calendar, Objective, Order, Product, Resource, Station, Task


class LineFields(Versioned):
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

    @property
    def clock(self) -> WallClock | None:
        """What turns dates into times and back, if the line has `start` and `unit`."""
        return WallClock(self.start, self.unit) if self.start and self.unit else None

    @property
    def task_count(self) -> int:
        """The one-off tasks, and those of every lot of every order."""
        sizes = {product.id: len(product.tasks) for product in self.products}
        return len(self.tasks) + sum(o.lots * sizes.get(o.product, 0) for o in self.orders)

    def _format_needed(self) -> str:
        return "albp-line/1" if keys_used(self) <= VERSION_1 else "albp-line/2"
