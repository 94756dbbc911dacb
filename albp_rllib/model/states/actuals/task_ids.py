"""The tasks that a line can have under any netting, found by their ids."""

from typing import NamedTuple

from albp_rllib.model.errors import suggestion
from albp_rllib.model.keys import components_of
from albp_rllib.model.lines.line import Line
from albp_rllib.model.lines.lots import Lot, bills_of_materials, lot_of_task, ordered_lots
from albp_rllib.model.lines.parts import Product


class Place(NamedTuple):
    root: int
    """The position in `TaskIds.roots` of its lot, or of the lot that its component is made for."""
    component: str | None = None


class TaskIds:
    def __init__(self, line: Line) -> None:
        self.products = {product.id: product for product in line.products}
        self.components = components_of(line)
        self.bills = bills_of_materials(line)
        self.roots = [*ordered_lots(line), *map(lot_of_task, line.tasks)]
        self._orders = {order.id: order for order in line.orders}
        self._root_tasks = {
            lot.prefix + task.id: Place(position)
            for position, lot in enumerate(self.roots)
            for task in lot.product.tasks
        }
        self._by_prefix = {lot.component_prefix: i for i, lot in enumerate(self.roots)}
        self._steps: dict[int, dict[str, str | None]] = {}

    def place(self, name: str) -> Place | None:
        if name in self._root_tasks:
            return self._root_tasks[name]
        for cut in (i + 1 for i, letter in enumerate(name) if letter == "/"):
            root = self._by_prefix.get(name[:cut])
            if root is not None and (component := self.steps(self.roots[root]).get(name[cut:])):
                return Place(root, component)
        return None

    def steps(self, root: Lot) -> dict[str, str | None]:
        """What may follow the lot's prefix in an id, each with its component if it has one."""
        if (key := id(root.product)) not in self._steps:
            direct: dict[str, str | None] = {task.id: None for task in root.product.tasks}
            self._steps[key] = direct | {
                f"{name}/{task.id}": name
                for name in self._components_below(root.product)
                for task in self.products[name].tasks
            }
        return self._steps[key]

    def why_unknown(self, order_id: str, lot: int, step: str) -> str:
        """For a step of an order that the line has."""
        order = self._orders[order_id]
        if lot > order.lots:
            return (
                f"order {order_id!r} has no lot {lot}, as its {order.quantity} units make "
                f"{order.lots}; if its quantity was lowered since, that lot's pieces are spare"
            )
        steps = self.steps(self.roots[self._by_prefix[f"{order_id}/1/"]])
        return f"order {order_id!r} has no step {step!r}; {suggestion(step, steps)}"

    def _components_below(self, product: Product) -> list[str]:
        needs = (name for task in product.tasks for name in task.needs)
        below = [*dict.fromkeys(name for name in needs if name in self.components)]
        for name in below:
            below += [part for part in dict.fromkeys(self.bills[name]) if part not in below]
        return below
