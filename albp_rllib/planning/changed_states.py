"""Carries a state over to a line that a what-if or an edit has changed."""

from collections.abc import Collection, Iterator, Mapping
from graphlib import TopologicalSorter
from typing import Any

from albp_rllib.formats.what_if_changes import LineChanges
from albp_rllib.model.dates import Moment, as_given, time_given, time_of
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.expansion import ExpandedTask
from albp_rllib.model.lines.line import Line, Order
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.states.actuals.settling import settle
from albp_rllib.model.states.state import RunningTask, State
from albp_rllib.planning.carrying import with_begun_actuals


def carried_over(
    line: Line,
    changed: Line,
    state: State,
    changes: LineChanges,
    down: Mapping[str, Moment | None] = {},
    rest: Schedule | None = None,
) -> State:
    """The state of `line` as one of `changed`, in which the stations of `down` break now.

    `rest` is the plan from the state on, which says how long its running tasks last.
    """
    _require_deliveries_to_come(line, state, changes)
    if changes.orders or changes.changed_orders:
        state = with_begun_actuals(settle(line, state).line, state)
    if changes.changed_orders:
        state = _with_changed_orders(line, changed, state, changes)
    outages = [outage.to_dict() for outage in state.down if outage.station not in down]
    outages += [{"station": station, "until": until} for station, until in down.items()]
    stopped = {run.id for run in state.running if run.station in down}
    stopped.update(_interrupted(line, state, changes, rest) if rest else ())
    running = [run.to_dict() for run in _still_running(changed, state, stopped)]
    document = state.to_dict() | {"down": outages, "running": running}
    document.pop("format", None)
    broken, now = State.from_dict(document, "what if", changed), time_of(state.now, line.clock)
    for outage in broken.down:
        if outage.until is not None and time_of(outage.until, line.clock) <= now:
            raise InputError(
                f"station {outage.station!r} is down until {as_given(outage.until)}, which is not "
                f"after the replan at {as_given(state.now)}; choose a later time",
                "what if",
            )
    return broken


def _still_running(line: Line, state: State, stopped: Collection[str]) -> list[RunningTask]:
    """The tasks that keep running. A stopped task starts again, as do those that overlap it."""
    running = {run.id: run for run in state.running}
    tasks = settle(line, state).line.tasks if stopped else []
    overlapped = {t.id: running.keys() & t.after for t in tasks if t.id in running}
    for name in TopologicalSorter(overlapped).static_order():
        if name in stopped or not overlapped[name] <= running.keys():
            del running[name]
    return [*running.values()]


def _interrupted(line: Line, state: State, changes: LineChanges, rest: Schedule) -> Iterator[str]:
    """The running tasks that a later breakdown or an absence would meet before they end."""
    if not (changes.breakdowns or changes.absences):
        return
    expanded, now = settle(line, state).line, time_of(state.now, line.clock)
    tasks, ends = {task.id: task for task in expanded.tasks}, {e.id: e.end for e in rest.tasks}
    for breakdown in changes.breakdowns:
        for run in state.running:
            is_met = ends[run.id] > time_of(breakdown.start, line.clock)
            if is_met and run.station == breakdown.station and not tasks[run.id].pausable:
                yield run.id
    for absence in changes.absences:
        days = absence.first_day, absence.last_day or absence.first_day
        first, last = (
            time_given(f"{day}T{at}", line.clock, "absence")
            for day, at in zip(days, ("00:00", "24:00"), strict=True)
        )
        left = next(r.stock for r in expanded.resources if r.id == absence.operator) - absence.count
        met = [run for run in state.running if ends[run.id] > first and now < last]
        # With the whole crew away from a later day on, pausable work simply waits for it.
        met = [run for run in met if left or first <= now or not tasks[run.id].pausable]
        yield from _left_without_crew(left, absence.operator, met, tasks)


def _left_without_crew(
    available: float, operator: str, runs: list[RunningTask], tasks: Mapping[str, ExpandedTask]
) -> Iterator[str]:
    """The running tasks left without an operator. Those nearest their ends are served first."""
    for run in sorted(runs, key=lambda run: run.remaining):
        need = tasks[run.id].needs.get(operator, 0)
        need += sum(people.count(operator) for people in (run.crew or {}).values())
        if need > available:
            yield run.id
        else:
            available -= need


def _require_deliveries_to_come(line: Line, state: State, changes: LineChanges) -> None:
    for delivery in (
        delivery for delivery in changes.deliveries if delivery.instead_of is not None
    ):
        if time_of(delivery.instead_of or 0, line.clock) < time_of(state.now, line.clock):
            fault = f"that of {as_given(delivery.instead_of)} has arrived by {as_given(state.now)}"
            raise InputError(
                f"{fault}; replan from an earlier time", f"{delivery.resource!r} delivery"
            )


def _with_changed_orders(line: Line, changed: Line, state: State, changes: LineChanges) -> State:
    """The state without the work of cancelled orders. Raise if a begun lot would change size."""
    old, by_order = (
        settle(line, state).line,
        {change.id: change for change in changes.changed_orders},
    )
    orders = {t.id: old.orders[t.order].id for t in old.tasks if t.order is not None}
    gone = {
        name for name, order in orders.items() if order in by_order and by_order[order].cancelled
    }
    begun = {*state.done_ids, *(run.id for run in state.running)} - gone
    begun |= {row.task_id for row in state.actuals} - gone
    sizes = [{order.id: order for order in version.orders} for version in (line, changed)]
    for task in (t for t in old.tasks if t.id in begun and orders.get(t.id) in by_order and t.lot):
        was, now = (by_id[orders[task.id]] for by_id in sizes)
        if _lot_size(was, task.lot or 1) != _lot_size(now, task.lot or 1):
            raise InputError(
                f"its lot {task.lot} has begun, and a quantity of {now.quantity} would change that "
                "lot; keep the quantity, and add an order for any further units",
                f"order {was.id!r}",
            )

    def kept(entries: list[Any]) -> list[Any]:
        names = (
            entry if isinstance(entry, str) else getattr(entry, "task_id", entry.id)
            for entry in entries
        )
        return [entry for entry, name in zip(entries, names, strict=True) if name not in gone]

    keys = ("done", "running", "pinned", "actuals")
    return state.model_copy(update={key: kept(getattr(state, key)) for key in keys})


def _lot_size(order: Order, number: int) -> int:
    return min(order.lot, order.quantity - (number - 1) * order.lot)
