"""A schedule's figures, recomputed from its entries and compared with those that it states."""

from collections.abc import Iterable, Iterator
from math import isclose
from typing import NamedTuple

from albp_rllib.model.checking.case import Case
from albp_rllib.model.checking.sequence import Setup
from albp_rllib.model.dates import as_given
from albp_rllib.model.fields import MILLI, from_milli, quotient, to_milli
from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.schedules.needed_purchases import purchases_of
from albp_rllib.model.schedules.schedule import Purchase, Schedule, ScheduledOrder


class Figures(NamedTuple):
    makespan: float
    cost: float
    tardiness: float
    setup_time: float
    orders: list[ScheduledOrder]
    """One for each of `ExpandedLine.orders`."""
    late_orders: float
    purchases: list[Purchase]


def figures_of(case: Case, setups: list[Setup], schedule: Schedule) -> Figures:
    """Recompute the figures. The cost includes that of the changes that the schedule lists."""
    line, ends = case.line, [(entry.id, entry.end) for entry in case.entries]
    makespan = max((end for _, end in ends), default=case.state.now)
    ends += [(name, ending.end) for name, ending in case.state.done.items() if ending]
    last = order_ends(line, ends)
    orders, tardiness, late_orders = [], 0, 0
    for number, order in enumerate(line.orders):
        late = 0
        if number in last and order.due is not None:
            late = max(0, to_milli(last[number]) - to_milli(order.due))
        tardiness += to_milli(order.weight) * late
        late_orders += to_milli(order.weight) if late else 0
        orders.append(
            ScheduledOrder(
                id=order.id, end=last.get(number), due=order.due, tardiness=from_milli(late)
            )
        )
    setup_time, weights = sum(to_milli(setup.time) for setup in setups), line.objective
    cost = to_milli(weights.makespan) * to_milli(makespan) + to_milli(weights.setup) * setup_time
    cost += to_milli(weights.late_orders) * late_orders
    cost += MILLI * to_milli(schedule.change_cost or 0) * len(schedule.changes)
    cost = MILLI * cost + to_milli(weights.tardiness) * tardiness
    totals = quotient(cost, MILLI**3), quotient(tardiness, MILLI**2), from_milli(setup_time)
    purchases = list(purchases_of(line, case.state, case.entries))
    return Figures(makespan, *totals, orders, from_milli(late_orders), purchases)


def order_ends(line: ExpandedLine, ends: Iterable[tuple[str, float]]) -> dict[int, float]:
    """The latest of these task ends for each order that has any, by the order's index."""
    orders = {task.id: task.order for task in line.tasks} if line.orders else {}
    last: dict[int, float] = {}
    for name, end in ends if orders else ():
        if (number := orders.get(name)) is not None:
            last[number] = max(last.get(number, end), end)
    return last


def figure_faults(case: Case, schedule: Schedule, setups: list[Setup]) -> Iterator[str]:
    true = figures_of(case, setups, schedule)
    last_end = max((entry.end for entry in schedule.tasks), default=true.makespan)
    if schedule.makespan is not None and schedule.makespan != last_end:
        yield f"the makespan is given as {schedule.makespan} but the last task ends at {last_end}"
    for key in ("cost", "tardiness", "setup_time", "late_orders"):
        stated, actual = getattr(schedule, key), getattr(true, key)
        # Another program may have added these up as floats, or rounded them like times.
        if stated is not None and not isclose(stated, actual, rel_tol=1e-12, abs_tol=6e-4):
            yield f"the {key} is given as {stated} but the tasks come to {actual}"
    if schedule.lower_bound is not None and schedule.lower_bound > true.cost:
        what = "cost" if case.line.has_cost else "makespan"
        yield f"the lower bound {schedule.lower_bound} is above the {what} {true.cost}"
    yield from _order_faults(case, schedule, true)
    yield from _entry_faults(case, setups)
    for bought in schedule.purchases:
        yield from _purchase_faults(bought, true.purchases)


def _purchase_faults(listed: Purchase, true: list[Purchase]) -> Iterator[str]:
    actual = next((purchase for purchase in true if purchase.resource == listed.resource), None)
    stated = f"the purchase of {listed.amount} of {listed.resource!r}, needed at {listed.needed},"
    if actual is None:
        yield f"{stated} is listed although nothing of it is missing"
    elif (listed.amount, listed.needed) != (actual.amount, actual.needed):
        yield f"{stated} should be one of {actual.amount}, needed at {actual.needed}"


def _order_faults(case: Case, schedule: Schedule, true: Figures) -> Iterator[str]:
    are_one_off = [order.product is None for order in case.line.orders]
    known = {
        (one_off, outcome.id): outcome
        for one_off, outcome in zip(are_one_off, true.orders, strict=True)
    }
    for one_off, entries in ((False, schedule.orders), (True, schedule.due_tasks)):
        for entry in entries:
            name = f"{'due task' if one_off else 'order'} {entry.id!r}"
            if (actual := known.get((one_off, entry.id))) is None:
                yield f"{name} is not in the line"
                continue
            for key in sorted(entry.model_fields_set & {"end", "due", "tardiness"}):
                stated, real = getattr(entry, key), getattr(actual, key)
                if stated != real:
                    yield f"{name}: its {key} is given as {stated} but is {real}"


def _entry_faults(case: Case, setups: list[Setup]) -> Iterator[str]:
    clock, times = case.line.clock, {setup.entry.id: setup.time for setup in setups}
    for entry in case.entries:
        if entry.setup is not None and entry.setup != (time := times.get(entry.id, 0)):
            yield f"task {entry.id!r}: its set-up is given as {entry.setup} but takes {time}"
        if entry.quantity not in (None, size := case.tasks[entry.id].quantity or 1):
            yield f"task {entry.id!r}: its quantity is given as {entry.quantity} but is {size}"
        for moment, time in ((entry.start_at, entry.start), (entry.end_at, entry.end)):
            if clock and moment and clock.time(moment) != time:
                yield (
                    f"task {entry.id!r}: {as_given(moment)} is the time {clock.time(moment)}, "
                    f"not {time}"
                )
