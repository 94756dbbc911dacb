"""Keeps a drawn book feasible, by relaxing each hard limit that a reference plan breaks."""

from collections import defaultdict
from typing import Any

import numpy as np

from albp_rllib.model.dates import time_of
from albp_rllib.model.lines.line import Line, Order
from albp_rllib.model.lines.lots import lots_of
from albp_rllib.model.problem import NEVER, Problem

MARGIN = 1.05
"""The factor by which a limit lies beyond the plan's end, so that more than one plan keeps it."""


def with_limits_that_can_hold(book: Line) -> Line:
    """Relax deadlines, the horizon and permanent closures until a reference plan keeps them."""
    tasks = [*book.tasks, *(task for product in book.products for task in product.tasks)]
    closed = [s.closed for s in book.stations] + [r.closed for r in book.resources]
    closings = (end is None for spans in closed for _, end in spans)
    limits = [book.horizon, *(o.deadline for o in book.orders), *(t.deadline for t in tasks)]
    if all(limit is None for limit in limits) and not any(closings):
        return book
    ends = _ends_of_a_plan(book)
    if ends is None:
        if (ends := _ends_of_a_plan(_closing_from(book, None))) is None:
            return book
        book = _closing_from(book, max(ends.values()))

    def later(limit: Any, *names: str) -> Any:
        end = max((ends[name] for name in names), default=0)
        return limit if limit is None or time_of(limit, book.clock) >= end else end

    def held(item: Any, names: list[str]) -> Any:
        return item.model_copy(update={"deadline": later(item.deadline, *names)})

    lots: dict[str, list[str]] = {product.id: [] for product in book.products}
    products = {product.id: product for product in book.products}
    tasks_of: dict[tuple[type, str], list[str]] = defaultdict(list)
    for made in lots_of(book).lots:
        lots[made.product.id].append(made.prefix)
        tasks_of[type(made.owner), made.owner.id] += made.last_tasks
    orders = [held(order, tasks_of[Order, order.id]) for order in book.orders]
    for name, product in products.items():
        steps = [held(task, [lot + task.id for lot in lots[name]]) for task in product.tasks]
        products[name] = product.model_copy(update={"tasks": steps})
    parts = {"orders": orders, "tasks": [held(task, [task.id]) for task in book.tasks]}
    horizon = later(book.horizon, *ends)
    return book.model_copy(update=parts | {"products": [*products.values()], "horizon": horizon})


def _ends_of_a_plan(book: Line) -> dict[str, float] | None:
    """Each task's end with the margin, in a plan that takes the nearest deadlines first."""
    # The builder loads Numba, which reading a line from a file must not wait for.
    from albp_rllib.model.timing.builder import build, in_order_of

    problem = Problem.of(book)
    latest, earliest = problem.deadline.copy(), problem.release.copy()
    for task in reversed(problem.order):
        for before in problem.predecessors[task]:
            start = latest[task] - problem.shortest[task] * (latest[task] < NEVER)
            latest[before] = min(latest[before], start)
    for task in problem.order:
        earliest[task] = earliest[[task, *problem.predecessors[task]]].max()
    if (plan := build(problem, in_order_of(problem, latest, earliest))) is None:
        return None
    ends = np.ceil(plan.end * MARGIN)
    return {t.id: problem.to_time(end) for t, end in zip(problem.expanded.tasks, ends, strict=True)}


def _closing_from(book: Line, time: float | None) -> Line:
    """Delay each permanent closure to `time` at the earliest, or with None remove it."""

    def moved(holder: Any) -> Any:
        closed = [span for span in holder.closed if span[1] is not None]
        if time is not None:
            starts = (time_of(start, book.clock) for start, end in holder.closed if end is None)
            closed += [(max(start, time), None) for start in starts]
        return holder.model_copy(update={"closed": closed})

    parts = {"stations": [*map(moved, book.stations)], "resources": [*map(moved, book.resources)]}
    return book.model_copy(update=parts)
