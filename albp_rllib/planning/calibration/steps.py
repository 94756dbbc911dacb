"""Finds the step of the line that each row is about, though its order may be long gone."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from albp_rllib.formats.tables.cells.references import loosely
from albp_rllib.formats.tables.states.history import Booking
from albp_rllib.model.lines.line import Line, Task
from albp_rllib.planning.calibration.omissions import Omissions

_WHOLE_ID = re.compile(r"(.+?)/(\d{1,9})/(.+)", re.ASCII)


class Step(NamedTuple):
    product: str | None
    """None for a one-off task."""
    task: str

    def __str__(self) -> str:
        return f"{self.product}/{self.task}" if self.product else self.task


def tasks_by_step(line: Line) -> dict[Step, Task]:
    tasks = {Step(product.id, task.id): task for product in line.products for task in product.tasks}
    return tasks | {Step(None, task.id): task for task in line.tasks}


def with_steps(
    line: Line, bookings: Sequence[Booking], omissions: Omissions
) -> Iterator[tuple[Step, Booking]]:
    """Pair each row with its step of the line. An id ORDER/LOT/TASK is split into its parts."""
    finder, products = _Finder(line), {product.id for product in line.products}
    rows = [_split(row, finder) for row in bookings]
    # An export may name the item on an order's first row only.
    ordered = {row.order: row.product for row in reversed(rows) if row.order and row.product}
    ordered |= {order.id: order.product for order in line.orders}
    for row in rows:
        product = row.product if row.product in products else ordered.get(row.order or "")
        product = (product or row.product) if products else None
        if row.task is None:
            omissions.add("no step is named", [row.place])
        elif product and product not in products:
            omissions.add("the line has no product", [row.place], product)
        elif len(steps := finder.steps(product, row.task)) == 1:
            yield steps[0], row
        elif steps:
            reason = "no product is named, the line lacks the order, and several have the step"
            omissions.add(reason, [row.place], row.task)
        else:
            omissions.add("the line has no step", [row.place], str(Step(product, row.task)))


def _split(row: Booking, finder: "_Finder") -> Booking:
    parts = _WHOLE_ID.fullmatch(row.task or "")
    if not parts or finder.steps(None, parts[0]):
        return row
    return row._replace(order=parts[1], lot=parts[2], task=parts[3])


class _Finder:
    def __init__(self, line: Line) -> None:
        self._by_id: dict[str, list[Step]] = defaultdict(list)
        self._by_name: dict[str, list[Step]] = defaultdict(list)
        self._by_path: dict[str, list[Step]] = defaultdict(list)
        for step, task in tasks_by_step(line).items():
            self._by_id[loosely(task.id)].append(step)
            self._by_path[loosely(str(step))].append(step)
            if task.name:
                self._by_name[loosely(task.name)].append(step)

    def steps(self, product: str | None, text: str) -> list[Step]:
        """The steps that a text may mean: by id, by name, or as PRODUCT/TASK for a component."""
        key = loosely(text)
        for known in (self._by_id, self._by_name):
            if matches := [step for step in known.get(key, ()) if product in (None, step.product)]:
                return [step for step in matches if step.task == text] or matches
        return self._by_path.get(key, []) if "/" in text else []
