"""The orders as a table, for the report and the terminal."""

from collections.abc import Iterable, Mapping, Sequence

from albp_rllib.model.lines.expansion import ExpandedOrder
from albp_rllib.model.schedules.schedule import ScheduledOrder
from albp_rllib.model.wording import Wording

OrderResult = tuple[ExpandedOrder, ScheduledOrder]


def order_table(outcomes: Iterable[OrderResult], words: Wording) -> list[Sequence[object]]:
    """A header, then a row for each order."""
    pairs = list(outcomes)
    weighted = any(order.weight != 1 for order, _ in pairs)
    heading = "order" if any(order.product for order, _ in pairs) else "task"
    return filled_columns(
        {
            heading: [order.id for order, _ in pairs],
            "product": [order.product for order, _ in pairs],
            "quantity": [order.quantity if order.product else None for order, _ in pairs],
            "weight": [order.weight if weighted else None for order, _ in pairs],
            "end": [
                "done" if outcome.end is None else words.moment(outcome.end) for _, outcome in pairs
            ],
            "due": [
                None if outcome.due is None else words.moment(outcome.due) for _, outcome in pairs
            ],
            "late by": [words.elapsed(outcome.tardiness) or None for _, outcome in pairs],
        }
    )


def filled_columns(columns: Mapping[str, Sequence[object]]) -> list[Sequence[object]]:
    """A header and rows, without the columns that are empty."""
    shown = {head: cells for head, cells in columns.items() if any(c is not None for c in cells)}
    return [list(shown), *zip(*shown.values(), strict=True)] if shown else []
