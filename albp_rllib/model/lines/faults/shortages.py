"""A consumable of which the work needs more than there will be."""

from collections import Counter
from typing import Self

from albp_rllib.model.errors import listing
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.fields import LineFields
from albp_rllib.model.lines.lots import Lots, due_of
from albp_rllib.model.lines.parts import Resource


class Shortage(str):
    """A fault that also says what a delivery would have to bring."""

    resource: str
    missing: float
    has_dates: bool

    @classmethod
    def of(cls, line: LineFields, lots: Lots, resource: Resource, total: int, supply: int) -> Self:
        """Describe a shortage. `total` and `supply` are in thousandths."""
        what, fix = "stock is", "or set kind: reusable if it comes back"
        if resource.deliveries or line.orders:
            what, fix = "stock and deliveries come to", "add a delivery, or order less"
        short = _orders_without(line, lots, resource.id, total - supply)
        orders = f", which leaves {listing(short)} short, as due last" if short else ""
        fault = cls(
            f"resource {resource.id!r}: the tasks consume {from_milli(total)} and the {what} "
            f"{from_milli(supply)}{orders}; raise the stock, {fix}"
        )
        fault.resource, fault.missing = resource.id, from_milli(total - supply)
        fault.has_dates = line.clock is not None
        return fault


def _orders_without(line: LineFields, lots: Lots, resource: str, missing: int) -> list[str]:
    """The orders that go short if all are served in the order of their due dates."""
    needs = Counter[str]()
    for lot in sorted(lots.lots, key=lambda lot: due_of(line, lot.owner)):
        each = sum(to_milli(task.needs.get(resource, 0)) for task in lot.product.tasks)
        needs[lot.owner.id] += each * lot.size
    short: list[str] = []
    for order, need in reversed(needs.items()):
        if need and missing > 0:
            short.insert(0, order)
            missing -= need
    return short
