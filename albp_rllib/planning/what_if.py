"""A plan meets a breakdown, a rush order or a further shift, and is compared with its replan."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from graphlib import TopologicalSorter
from typing import Any, NamedTuple

from albp_rllib.model.actuals.settling import settle
from albp_rllib.model.checker import figures
from albp_rllib.model.dates import as_given, time_of
from albp_rllib.model.errors import InputError
from albp_rllib.model.line import Line
from albp_rllib.model.purchases import as_if_ordered
from albp_rllib.model.schedule import Schedule, ScheduledOrder
from albp_rllib.model.situation import situation_of
from albp_rllib.model.state import RunningTask, State
from albp_rllib.planning.carrying import holding_its_parts
from albp_rllib.planning.changes import with_changes
from albp_rllib.planning.states import rest_of, state_at


class Impact(NamedTuple):
    """This sums up one plan from the time of the replan on, and how far it is from the old one."""

    cost: float
    """It leaves out the set-ups that were made before the replan, and the price of changes."""
    makespan: float
    """The end of the last task."""
    orders: list[ScheduledOrder]
    """Each order, and each one-off task that has a due date."""
    missed_deadlines: int
    """The tasks that end after a hard deadline, where that was allowed."""
    moved: list[str]
    """The tasks that start at another time or on another station than in the old plan."""
    reassigned: list[str]
    """Those of `moved` that have another station."""

    @property
    def late_orders(self) -> int:
        """This counts the orders that end after their due date."""
        return sum(order.tardiness > 0 for order in self.orders)

    def to_dict(self) -> dict[str, Any]:
        """This gives the figures as plain data."""
        orders = [order.to_dict() | {"tardiness": order.tardiness} for order in self.orders]
        return self._asdict() | {"late_orders": self.late_orders, "orders": orders}


class Scenario(NamedTuple):
    """This holds a changed line and its state, for `solve`, and the plan that they upset."""

    line: Line
    """The line with the rush orders and further shifts, and the plan's purchases as deliveries."""
    state: State
    """The state at the time of the replan, with the breakdowns."""
    rest: Schedule
    """What was left of the old plan at that time."""
    before: Impact
    """The figures of the old plan, had nothing changed."""

    def impact(self, schedule: Schedule) -> Impact:
        """This sums up a replan in the same terms as `before`.

        Args:
            schedule: A schedule of `line` from `state`.

        Returns:
            Its figures, and the tasks that it moves.
        """
        return _impact(self.line, self.state, self.rest, schedule)


def what_if(
    line: Line,
    schedule: Schedule,
    now: float | datetime | str,
    *,
    down: Mapping[str, float | datetime | str | None] | None = None,
    orders: Sequence[Mapping[str, Any]] = (),
    shifts: Sequence[Mapping[str, str | None]] = (),
    state: State | None = None,
) -> Scenario:
    """This follows a schedule until `now`, and then makes the changes.

    Replan with `solve(scenario.line, state=scenario.state, start_from=schedule)`.

    Args:
        line: The line or plant.
        schedule: The plan that is being followed.
        now: When the changes come, as a time or a date.
        down: Stations that break down at `now`, each with the time of its repair, or None for
            never. The tasks that run there start again.
        orders: Rush orders, each with the keys of an order: `id`, `product`, `quantity`, `lot`,
            `due` and `weight`. On a line without orders, `job` takes the place of the product and
            its amounts. It names a task, and all that precedence links to it is made once more.
        shifts: Further weekly shifts, such as `{"days": "sat", "span": "14:00-22:00"}`. One with a
            `calendar` is added to that calendar, and any other to all of them.
        state: The state from which `schedule` was planned, if it was not from the start.

    Returns:
        The changed line and its state, with the figures of the old plan.

    Raises:
        InputError: A change does not fit the line, or the schedule is faulty.
    """
    calm = state_at(line, schedule, now, state)
    expanded, plain, *_ = settle(line, state)
    line = as_if_ordered(line, situation_of(plain, line.clock), expanded)
    rest = rest_of(line, schedule, calm)
    changed = with_changes(line, orders, shifts) if orders or shifts else line
    holding = holding_its_parts(expanded, calm) if orders else calm
    broken = _with_breakdowns(changed, holding, down or {})
    return Scenario(changed, broken, rest, _impact(line, calm, rest, rest))


def _impact(line: Line, state: State, rest: Schedule, schedule: Schedule) -> Impact:
    unpriced = schedule.model_copy(update={"change_cost": None})
    own, old = figures(line, unpriced, state), {entry.id: entry for entry in rest.tasks}
    pairs = [(entry, old[entry.id]) for entry in schedule.tasks if entry.id in old]
    moved = [new.id for new, was in pairs if (new.station, new.start) != (was.station, was.start)]
    reassigned = [new.id for new, was in pairs if new.station != was.station]
    return Impact(own.cost, own.makespan, own.orders, len(schedule.late), moved, reassigned)


def _going_on(line: Line, state: State, down: Mapping[str, Any]) -> list[RunningTask]:
    """A task on a broken station starts again, and so do those that overlap it."""
    running = {run.id: run for run in state.running}
    tasks = settle(line, state).line.tasks if running and down else []
    overlapped = {t.id: running.keys() & t.after for t in tasks if t.id in running}
    for name in TopologicalSorter(overlapped).static_order():
        if running[name].station in down or not overlapped[name] <= running.keys():
            del running[name]
    return [*running.values()]


def _with_breakdowns(line: Line, state: State, down: Mapping[str, Any]) -> State:
    outages = [own.to_dict() for own in state.down if own.station not in down]
    outages += [{"station": station, "until": until} for station, until in down.items()]
    running = [run.to_dict() for run in _going_on(line, state, down)]
    document = state.to_dict() | {"down": outages, "running": running}
    document.pop("format", None)
    broken, now = State.from_dict(document, "what if", line), time_of(state.now, line.clock)
    for outage in broken.down:
        if outage.until is not None and time_of(outage.until, line.clock) <= now:
            raise InputError(
                f"station {outage.station!r} is down until {as_given(outage.until)}, which is not "
                f"after the replan at {as_given(state.now)}; choose a later time",
                "what if",
            )
    return broken
