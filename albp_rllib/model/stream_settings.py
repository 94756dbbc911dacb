"""The settings of a stream of orders."""

from collections.abc import Iterator
from dataclasses import dataclass

MOST_ORDERS = 100_000_000


@dataclass
class StreamSettings:
    load: float = 0.85
    """The share of its time that the busiest station or crew needs for the orders that arrive."""
    orders: int = 400
    """The number of orders that a run measures."""
    warm_up: int | None = None
    """The number of orders that arrive first, to fill the plant. None is a quarter of `orders`."""
    allowance: float = 1.0
    """A factor on the time from an order's arrival to its due date."""

    @property
    def warm_up_orders(self) -> int:
        return self.orders // 4 if self.warm_up is None else self.warm_up

    def faults(self, prefix: str = "") -> Iterator[str]:
        if not 0.01 <= self.load < 1:
            why = ", at which queues grow for ever" if self.load >= 1 else ""
            yield f"{prefix}load is {self.load}{why}; use 0.01 to below 1, such as 0.85"
        if not 2 <= self.orders <= MOST_ORDERS:
            yield f"{prefix}orders is {self.orders}; use 2 to {MOST_ORDERS:,}"
        if not 0 <= self.warm_up_orders <= MOST_ORDERS and self.warm_up is not None:
            yield f"{prefix}warm_up is {self.warm_up}; use 0 to {MOST_ORDERS:,} orders"
        if not 0 <= self.allowance <= 1000:
            yield f"{prefix}allowance is {self.allowance}; use a factor from 0 to 1000, such as 1.5"
