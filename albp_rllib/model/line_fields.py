"""The keys of the `albp-line` document, before it is known that they fit together."""

from typing import Annotated, Literal

from pydantic import Field

from albp_rllib.model.dates import Date, Moment, Unit, WallClock
from albp_rllib.model.fields import Text, Versioned
from albp_rllib.model.keys import VERSION_1, keys_used
from albp_rllib.model.parts import Calendar, Objective, Order, Product, Resource, Station, Task


class LineFields(Versioned):
    format: Literal["albp-line/1", "albp-line/2"] = "albp-line/1"
    """The format names the oldest version of the document that can hold it."""
    name: Text = "line"
    """Charts and results carry this name."""
    start: Date | None = None
    """Time 0 is this date. With it and `unit`, a date may stand for any point in time."""
    unit: Unit | None = None
    """Every duration and every numeric time counts in this unit."""
    horizon: Moment | None = None
    """Every task must end by this time."""
    objective: Objective | None = None
    """These weights define the cost. By default makespan weighs 1 and tardiness 10."""
    calendars: list[Calendar] = []
    """Stations and reusable resources name these as their weekly hours."""
    resources: list[Resource] = []
    """Tasks use these up, or hold them while they run."""
    stations: Annotated[list[Station], Field(min_length=1)]
    """These do the tasks. A line has at least one."""
    products: list[Product] = []
    """Each product lists the tasks that make one unit of it."""
    orders: list[Order] = []
    """Each order asks for units of a product."""
    tasks: list[Task] = []
    """These one-off tasks belong to no order."""

    @property
    def clock(self) -> WallClock | None:
        """The clock turns dates into times and back. It is None without `start` and `unit`."""
        return WallClock(self.start, self.unit) if self.start and self.unit else None

    @property
    def task_count(self) -> int:
        """This counts the one-off tasks, and those of every lot of every order."""
        sizes = {product.id: len(product.tasks) for product in self.products}
        return len(self.tasks) + sum(o.lots * sizes.get(o.product, 0) for o in self.orders)

    def _format_needed(self) -> str:
        return "albp-line/1" if keys_used(self) <= VERSION_1 else "albp-line/2"
