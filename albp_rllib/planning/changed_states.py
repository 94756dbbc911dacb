"""Carries a state over to a line that a what-if or an edit has changed."""

from collections.abc import Collection, Iterator, Mapping
from graphlib import TopologicalSorter
from typing import Any

from albp_rllib.formats.what_if_changes import Absence, LineChanges
from albp_rllib.model.actuals.settling import settle
from albp_rllib.model.dates import Moment, as_given, time_of
from albp_rllib.model.errors import InputError
from albp_rllib.model.line import Line
from albp_rllib.model.state import RunningTask, State
from albp_rllib.planning.carrying import holding_its_parts


def carried_over(
    line: Line,
    changed: Line,
    state: State,
    changes: LineChanges,
    down: Mapping[str, Moment | None],
) -> State:
    """The state of `line` as one of `changed`, in which the stations of `down` break now."""
    _require_deliveries_to_come(line, state, changes)
    if changes.orders or changes.changed_orders:
        state = holding_its_parts(settle(line, state).line, state)
    if changes.changed_orders:
        state = _with_changed_orders(line, changed, state, changes)
    outages = [own.to_dict() for own in state.down if own.station not in down]
    outages += [{"station": station, "until": until} for station, until in down.items()]
    stopped = {run.id for run in state.running if run.station in down}
    stopped |= {name for own in changes.absences for name in _left_alone(line, state, own)}
    running = [run.to_dict() for run in _going_on(changed, state, stopped)]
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


def _going_on(line: Line, state: State, stopped: Collection[str]) -> list[RunningTask]:
    """A task that was stopped starts again, and so do those that overlap it."""
    running = {run.id: run for run in state.running}
    tasks = settle(line, state).line.tasks if stopped else []
    overlapped = {t.id: running.keys() & t.after for t in tasks if t.id in running}
    for name in TopologicalSorter(overlapped).static_order():
        if name in stopped or not overlapped[name] <= running.keys():
            del running[name]
    return [*running.values()]


def _left_alone(line: Line, state: State, absence: Absence) -> Iterator[str]:
    """The running tasks that lose their operator: those with the most work left."""
    today = line.clock and line.clock.date(time_of(state.now, line.clock)).date()
    if not (today and absence.first_day <= today <= (absence.last_day or absence.first_day)):
        return
    expanded = settle(line, state).line
    needs = {task.id: task.needs.get(absence.operator, 0) for task in expanded.tasks}
    for run in state.running:
        needs[run.id] += sum(own.count(absence.operator) for own in (run.crew or {}).values())
    stock = next(own.stock for own in expanded.resources if own.id == absence.operator)
    lacking = sum(needs[run.id] for run in state.running) - (stock - absence.count)
    for run in sorted(state.running, key=lambda run: -run.remaining):
        if lacking > 0 and needs[run.id]:
            lacking -= needs[run.id]
            yield run.id


def _require_deliveries_to_come(line: Line, state: State, changes: LineChanges) -> None:
    for own in (own for own in changes.deliveries if own.instead_of is not None):
        if time_of(own.instead_of or 0, line.clock) < time_of(state.now, line.clock):
            fault = f"that of {as_given(own.instead_of)} has arrived by {as_given(state.now)}"
            raise InputError(f"{fault}; replan from an earlier time", f"{own.resource!r} delivery")


def _with_changed_orders(line: Line, changed: Line, state: State, changes: LineChanges) -> State:
    """The work of a cancelled order leaves the state. A lot that has begun keeps its size."""
    old, asked = settle(line, state).line, {own.id: own for own in changes.changed_orders}
    orders = {t.id: old.orders[t.order].id for t in old.tasks if t.order is not None}
    gone = {name for name, order in orders.items() if order in asked and asked[order].cancelled}
    begun = {*state.done_ids, *(run.id for run in state.running)} - gone
    begun |= {row.task_id for row in state.actuals} - gone
    sizes = [{order.id: order for order in own.orders} for own in (line, changed)]
    for task in (t for t in old.tasks if t.id in begun and orders.get(t.id) in asked and t.lot):
        was, now = (own[orders[task.id]] for own in sizes)
        earlier = (task.lot or 1) - 1
        if min(was.lot, was.quantity - earlier * was.lot) != min(
            now.lot, now.quantity - earlier * now.lot
        ):
            raise InputError(
                f"its lot {task.lot} has begun, and a quantity of {now.quantity} would change that "
                "lot; keep the quantity, and add an order for any further units",
                f"order {was.id!r}",
            )

    def kept(entries: list[Any]) -> list[Any]:
        names = (
            own if isinstance(own, str) else getattr(own, "task_id", own.id) for own in entries
        )
        return [own for own, name in zip(entries, names, strict=True) if name not in gone]

    keys = ("done", "running", "pinned", "actuals")
    return state.model_copy(update={key: kept(getattr(state, key)) for key in keys})
