"""Matches the names in a state's tables with a line's ids, which may differ in case or zeros."""

from albp_rllib.formats.tables.cells.quantities import BLANKS
from albp_rllib.formats.tables.cells.references import Ids, loosely
from albp_rllib.model.lines.line import Line
from albp_rllib.model.states.actuals.task_ids import TaskIds


class LineNames:
    def __init__(self, line: Line) -> None:
        self.tasks = TaskIds(line)
        resources, products = (
            [item.id for item in line.resources],
            [item.id for item in line.products],
        )
        self.ids = {
            "order": Ids("order", (order.id for order in line.orders)),
            "station": Ids("station", (station.id for station in line.stations)),
            "product": Ids("product", products),
            "crew": Ids("resource", resources),
            "item": Ids("resource or product", [*resources, *products]),
            "id": Ids("task", (task.id for task in line.tasks)),
        }
        self._product_of = {order.id: order.product for order in line.orders}
        self._steps = {
            product.id: Ids("step", (task.id for task in product.tasks))
            for product in line.products
        }
        self._any_step = {loosely(task.id) for product in line.products for task in product.tasks}

    def known(self, role: str, cell: str) -> str | None:
        """The line's id or, where it has none like it, the cell. A dash is no name."""
        name = self.ids[role].match(cell)
        return name or (None if cell.casefold() in BLANKS else str(cell))

    def step(self, order: str, product: str | None, cell: str) -> str:
        """The id of the step that the cell gives by id or name, with any component's prefix."""
        if (ordered := self._product_of.get(order)) is None:
            return str(cell)
        is_component = product in self.tasks.components and product != ordered
        made = self.tasks.products[product if product and is_component else ordered]
        named = [
            task.id for task in made.tasks if task.name and loosely(task.name) == loosely(cell)
        ]
        step = self._steps[made.id].match(cell) or (named[0] if len(named) == 1 else cell)
        return f"{made.id}/{step}" if is_component else str(step)

    def fits(self, role: str, cell: str) -> bool:
        """Whether a column with this cell may well have the role."""
        try:
            if role == "task":
                is_task = self.tasks.place(cell) or self.ids["id"].match(cell)
                return bool(is_task) or loosely(cell) in self._any_step
            return role in self.ids and self.ids[role].match(cell) is not None
        except ValueError:
            return True
