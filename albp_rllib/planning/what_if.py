"""A plan meets a breakdown, a rush order or a further shift, and is compared with its replan."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from math import inf
from typing import Any, NamedTuple

from albp_rllib.formats.what_if_changes import LineChanges, WhatIfChanges
from albp_rllib.model.checker import figures
from albp_rllib.model.dates import Moment, time_given, time_of
from albp_rllib.model.lines.line import Line
from albp_rllib.model.parsing import parse_document
from albp_rllib.model.schedules.schedule import Schedule, ScheduledOrder
from albp_rllib.model.states.actuals.settling import settle
from albp_rllib.model.states.purchases import as_if_ordered
from albp_rllib.model.states.situation import situation_of
from albp_rllib.model.states.state import State
from albp_rllib.planning.changed_states import carried_over
from albp_rllib.planning.changes import with_changes
from albp_rllib.planning.states import rest_of, state_at

Outages = dict[str, Moment | None]


class Impact(NamedTuple):
    """The figures of a plan from the time of the replan on, and how it differs from the old one."""

    cost: float
    """The cost, without the set-ups made before the replan and without the price of changes."""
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
        """The number of orders that end after their due date."""
        return sum(order.tardiness > 0 for order in self.orders)

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as plain data."""
        orders = [order.to_dict() | {"tardiness": order.tardiness} for order in self.orders]
        return self._asdict() | {"late_orders": self.late_orders, "orders": orders}


class Scenario(NamedTuple):
    """A changed line and its state, for `solve`, and what remains of the old plan."""

    line: Line
    """The line with the changes, and the plan's purchases as deliveries."""
    state: State
    """The state at the time of the replan, with the breakdowns."""
    rest: Schedule
    """What was left of the old plan at that time."""
    before: Impact
    """The figures of the old plan, had nothing changed."""

    def impact(self, schedule: Schedule) -> Impact:
        """Compute the figures of a replan in the same terms as `before`.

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
    breakdowns: Sequence[Mapping[str, Any]] = (),
    overtime: Sequence[Mapping[str, Any]] = (),
    absences: Sequence[Mapping[str, Any]] = (),
    deliveries: Sequence[Mapping[str, Any]] = (),
    changed_orders: Sequence[Mapping[str, Any]] = (),
) -> Scenario:
    """Follow a schedule until `now`, and then apply the changes.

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
        breakdowns: Each has a `station`, a `start` and an `end`. A station may have several.
        overtime: Each has `stations`, a `start` and an `end`. Their crews come too.
        absences: Each has an `operator`, a `first_day` and a `last_day`, and for a crew a `count`.
        deliveries: Each has a `resource`, a `time`, and an `amount` or the time that it comes
            `instead_of`.
        changed_orders: Each has an `id`, and a new `quantity`, `release`, `due` or `weight`, or
            is `cancelled`.

    Returns:
        The changed line and its state, with the figures of the old plan.

    Raises:
        InputError: A change does not fit the line, or the schedule is faulty.
    """
    lists = {"orders": orders, "shifts": shifts, "breakdowns": breakdowns, "overtime": overtime}
    lists |= {"absences": absences, "deliveries": deliveries, "changed_orders": changed_orders}
    plain_lists = {key: [dict(change) for change in entries] for key, entries in lists.items()}
    requested = parse_document(WhatIfChanges, plain_lists | {"down": dict(down or {})}, "what if")
    reached = state_at(line, schedule, now, state)
    expanded, plain, *_ = settle(line, state)
    line = as_if_ordered(line, situation_of(plain, line.clock), expanded)
    rest = rest_of(line, schedule, reached)
    outages, changes = _breaking_now(line, reached, requested)
    changed = with_changes(line, changes)
    broken = carried_over(line, changed, reached, changes, outages, rest)
    return Scenario(changed, broken, rest, _impact(line, reached, rest, rest))


def _impact(line: Line, state: State, rest: Schedule, schedule: Schedule) -> Impact:
    unpriced = schedule.model_copy(update={"change_cost": None})
    totals, (_, moved, reassigned) = figures(line, unpriced, state), differences(rest, schedule)
    return Impact(
        totals.cost, totals.makespan, totals.orders, len(schedule.late), moved, reassigned
    )


def differences(earlier: Schedule, later: Schedule) -> tuple[list[str], list[str], list[str]]:
    """The tasks that both plans have, those that moved, and those that have another station."""
    old = {entry.id: entry for entry in earlier.tasks}
    pairs = [(entry, old[entry.id]) for entry in later.tasks if entry.id in old]
    moved = [new.id for new, was in pairs if (new.station, new.start) != (was.station, was.start)]
    reassigned = [new.id for new, was in pairs if new.station != was.station]
    return [new.id for new, _ in pairs], moved, reassigned


def _breaking_now(
    line: Line, state: State, requested: WhatIfChanges
) -> tuple[Outages, LineChanges]:
    """Split the breakdowns: those begun by now are for the state, and later ones for the line."""
    now, down, later = time_of(state.now, line.clock), dict(requested.down), []
    earlier = {outage.station: outage.until for outage in state.down}

    def time(moment: Moment | None) -> float:
        return inf if moment is None else time_given(moment, line.clock, "breakdown")

    for breakdown in requested.breakdowns:
        if time(breakdown.start) > now:
            later.append(breakdown)
        elif breakdown.station in (known := earlier | down) and time(breakdown.end) > now:
            down[breakdown.station] = max(known[breakdown.station], breakdown.end, key=time)
        else:
            down[breakdown.station] = breakdown.end
    changes = {key: getattr(requested, key) for key in LineChanges.model_fields}
    return down, LineChanges.model_validate(changes | {"breakdowns": later})
