"""The keys of the `albp-line` document, before it is known that they fit together."""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import Field

from albp_rllib.model.dates import (
    Date,
    Moment,
    TimeOfDay,
    Unit,
    WallClock,
    WholeDay,
    at_time_of_day,
)
from albp_rllib.model.fields import Text, Versioned
from albp_rllib.model.keys import SINCE_VERSION_3, UNCERTAINTY, VERSION_1, components_of, keys_used
from albp_rllib.model.lines.lots import lots_of
from albp_rllib.model.lines.part_values import Variation
from albp_rllib.model.lines.parts import (
    Calendar,
    Objective,
    Order,
    Product,
    Resource,
    Station,
    Task,
)

Dated = TypeVar("Dated", Task, Order)


class LineFields(Versioned):
    format: Literal["albp-line/1", "albp-line/2", "albp-line/3"] = "albp-line/1"
    """The oldest version of the document that can hold it."""
    name: Text = "line"
    """The name shown in charts and results."""
    start: Date | None = None
    """The date of time 0. With it and `unit`, a date may stand for any point in time."""
    unit: Unit | None = None
    """The unit of every duration and every numeric time."""
    due_time: TimeOfDay | None = None
    """The time of day, such as "16:00", of a due date or deadline that is given as a day."""
    horizon: Moment | None = None
    """The time by which every task must end."""
    objective: Objective | None = None
    """The weights that define the cost. By default makespan weighs 1 and tardiness 10."""
    variation: Variation = 0
    """The standard deviation of a log-normal factor with mean 1, by which simulations multiply each
    task's time. Plans do not allow for it."""
    calendars: list[Calendar] = []
    """The weekly hours that stations and reusable resources can name."""
    resources: list[Resource] = []
    """What tasks use up, or hold while they run."""
    stations: Annotated[list[Station], Field(min_length=1)]
    """The machines and workplaces that do the tasks. A line has at least one."""
    products: list[Product] = []
    """The products, each with the tasks that make one unit of it."""
    orders: list[Order] = []
    """The orders, each for units of one product."""
    tasks: list[Task] = []
    """The one-off tasks, which belong to no order."""

    @property
    def clock(self) -> WallClock | None:
        """The converter between dates and times. It is None without `start` and `unit`."""
        return WallClock(self.start, self.unit) if self.start and self.unit else None

    @property
    def task_count(self) -> int:
        """The number of tasks: one-off ones, and those of every lot of an order or component."""
        if components_of(self):
            return len(self.tasks) + sum(len(lot.product.tasks) for lot in lots_of(self).lots)
        sizes = {product.id: len(product.tasks) for product in self.products}
        return len(self.tasks) + sum(o.lots * sizes.get(o.product, 0) for o in self.orders)

    def to_dict(self) -> dict[str, Any]:
        """The document as plain data in its published format, without the defaults."""
        data = super().to_dict()
        if self.format != "albp-line/3":
            return data
        products = {product.id: product for product in self.products}
        for order, written in zip(self.orders, data.get("orders", ()), strict=True):
            # The default of `lot` depends on the product, so only what was stated is written.
            if order.stated_lot is None:
                written.pop("lot", None)
            elif products[order.product].usual_lot(order.quantity) != order.lot:
                written["lot"] = order.lot
        steps = (task for product in data.get("products", ()) for task in product["tasks"])
        for task in (*data.get("tasks", ()), *steps):
            if "fixed" in task and task["duration"] == 0:
                del task["duration"]
        for resource in (r for r in data.get("resources", ()) if "staffing" in r):
            del resource["stock"]
        return data

    def _derive(self) -> None:
        if any(order.stated_lot is None for order in self.orders):
            self.__dict__["orders"] = self._with_usual_lots()
        if at := self.due_time:
            self.__dict__["orders"] = [_due_at(at, order) for order in self.orders]
            self.__dict__["tasks"] = [_due_at(at, task) for task in self.tasks]
            self.__dict__["products"] = [
                product.model_copy(update={"tasks": [_due_at(at, task) for task in product.tasks]})
                for product in self.products
            ]
        super()._derive()

    def _with_usual_lots(self) -> list[Order]:
        """The orders with default lot sizes, still marked as unset so they follow later changes."""
        products, orders = {product.id: product for product in self.products}, []
        for order in self.orders:
            product = None if order.stated_lot else products.get(order.product)
            if product and (lot := product.usual_lot(order.quantity)) != order.lot:
                order = order.model_copy()
                order.__dict__["lot"] = lot
            orders.append(order)
        return orders

    def _format_needed(self) -> str:
        if (keys := keys_used(self)) & (SINCE_VERSION_3 | UNCERTAINTY):
            return "albp-line/3"
        return "albp-line/1" if keys <= VERSION_1 else "albp-line/2"


def _due_at(time_of_day: str, item: Dated) -> Dated:
    days = {key: getattr(item, key) for key in ("due", "deadline")}
    moments = {
        key: at_time_of_day(day, time_of_day)
        for key, day in days.items()
        if isinstance(day, WholeDay)
    }
    return item.model_copy(update=moments) if moments else item
