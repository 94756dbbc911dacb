"""Which tasks of a schedule share a colour."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.lines.precedence import linked_groups
from albp_rllib.plots.canvas import FILLS, printable
from albp_rllib.plots.views import Colouring

PALETTE = (*FILLS, "#5b9bd5", "#f0913f", "#5cb270", "#a783d1", "#d4b21f", "#e377ad")
NEUTRAL = "#fbfbf8"
_MOST_CREW_MIXES = 8


class Colours(NamedTuple):
    fills: list[str]
    """The fill of each task."""
    legend: dict[str, str]
    """What each fill stands for."""


def colours_of(line: ExpandedLine, colour: Colouring | None = None) -> Colours:
    orders = [order for order in line.orders if order.product is not None]
    if not orders:
        return _without_orders(line)
    if colour is None:
        colour = "order" if len(orders) <= len(PALETTE) else "product"
    names = [order.id if colour == "order" else order.product for order in orders]
    by_order = dict(enumerate(names))
    groups = [None if task.order is None else by_order.get(task.order) for task in line.tasks]
    return _named(groups, names, "one-off tasks")


def _without_orders(line: ExpandedLine) -> Colours:
    families = [task.family for task in line.tasks]
    if len(set(families)) > 1:
        return _named(families, families, "no family")
    groups = linked_groups(line.tasks)
    if len(groups) == 1:
        reusable = [resource.id for resource in line.resources if resource.kind == "reusable"]
        held = [" + ".join(r for r in reusable if task.needs.get(r)) or None for task in line.tasks]
        if 1 < len(set(held)) <= _MOST_CREW_MIXES:
            return _named(held, held, "no crew or tool")
    fills = {task: FILLS[n % len(FILLS)] for n, group in enumerate(groups) for task in group}
    return Colours([fills[task] for task in range(len(line.tasks))], {})


def _named(groups: Sequence[str | None], names: Iterable[str | None], rest: str) -> Colours:
    """Colour tasks by their names in `groups`, None being `rest`. Colours repeat if too few."""
    known = [name for name in dict.fromkeys(names) if name is not None]
    fills = {name: PALETTE[number % len(PALETTE)] for number, name in enumerate(known)}
    legend = {
        fill: printable(", ".join(known[number :: len(PALETTE)]), 28)
        for number, fill in enumerate(PALETTE[: len(known)])
    }
    legend |= {NEUTRAL: rest} if None in groups else {}
    return Colours([NEUTRAL if name is None else fills[name] for name in groups], legend)
