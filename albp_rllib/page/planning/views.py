"""A line and a plan, arranged for the page to draw."""

from datetime import UTC
from typing import Any

from albp_rllib.model.dates import SECONDS
from albp_rllib.model.fields import MILLI, from_milli
from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.hours import OpenHours
from albp_rllib.model.lines.precedence import linked_groups
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.states.actuals.settling import settle
from albp_rllib.model.timeline import Timeline
from albp_rllib.model.uncertainty import has_breakdowns, has_variation
from albp_rllib.page.store.inputs import Inputs
from albp_rllib.planning.lists.rows import operators_of
from albp_rllib.plots.schedules.picture import Picture
from albp_rllib.plots.schedules.utilisation import utilisations
from albp_rllib.solvers.result import INTERRUPTED


def line_view(inputs: Inputs) -> dict[str, Any]:
    """The data that no plan changes. Tasks, orders and stations are referred to by index."""
    line, expanded = inputs.line, settle(inputs.line, inputs.state).line
    tasks, index = expanded.tasks, {task.id: j for j, task in enumerate(expanded.tasks)}
    groups = [] if line.orders else linked_groups(tasks)
    return {
        "unit_seconds": SECONDS.get(line.unit or ""),
        "start": line.clock and line.clock.start.replace(tzinfo=UTC).timestamp(),
        "has_cost": expanded.has_cost,
        "stations": [station.id for station in line.stations],
        "products": [product.id for product in line.products],
        "calendars": [calendar.id for calendar in line.calendars],
        "operators": [
            {"id": operator.id, "shifts": [shift.id for shift, _ in operator.staffing]}
            for operator in operators_of(expanded)
        ],
        "parts": [
            {"id": resource.id, "deliveries": resource.deliveries}
            for resource in expanded.resources
            if resource.kind == "consumable"
        ],
        "has_deadlines": inputs.has_deadlines,
        "is_uncertain": has_breakdowns(line) or has_variation(line),
        "left_out": inputs.left_out,
        "orders": [order._asdict() for order in expanded.orders],
        "jobs": groups,
        "tasks": [
            {
                "id": task.id,
                "name": task.name,
                "order": task.order,
                "family": task.family,
                "after": [index[name] for name in task.after],
                "needs": list(task.needs.items()),
                "deadline": task.deadline,
            }
            for task in tasks
        ],
    }


def plan_view(inputs: Inputs, schedule: Schedule) -> dict[str, Any]:
    line = inputs.line
    picture = Picture(timeline := Timeline(line, schedule, inputs.state))
    stations = {station.id: i for i, station in enumerate(line.stations)}
    operators = [operator.id for operator in operators_of(timeline.line)]
    hours = [timeline.hours(name).hours for name in stations]
    hours += [timeline.hours(None, (name,)).hours for name in operators]
    distinct_hours = {open_hours: k for k, open_hours in enumerate(dict.fromkeys(hours))}
    return {
        "status": schedule.status,
        "notes": [note for note in schedule.notes if note != INTERRUPTED],
        "cost": timeline.figures.cost if timeline.line.has_cost else timeline.end,
        "now": timeline.now,
        "end": timeline.end,
        "figures": [(name, value) for name, value in picture.figures.items() if value is not None],
        "bars": [
            (timeline.index[entry.id], stations[entry.station], entry.start, entry.end)
            for entry in timeline.entries
        ],
        "setups": [(timeline.index[name], *setup) for name, setup in timeline.setups.items()],
        "late_tasks": [
            (timeline.index[task.id], task.end - task.deadline) for task in schedule.late
        ],
        "orders": [(order.end, order.tardiness) for order in timeline.figures.orders],
        "earlier_ends": [order.earlier_end for order in (*schedule.orders, *schedule.due_tasks)],
        "changes": [
            (timeline.index[change.id], change.station, change.text) for change in schedule.changes
        ],
        "purchases": [
            (purchase.resource, purchase.amount, purchase.needed)
            for purchase in timeline.figures.purchases
        ],
        "pins": [
            (timeline.index[name], pin.station, pin.start)
            for name, pin in timeline.state.pinned.items()
        ],
        "crews": _crews(timeline, operators),
        "batches": [
            [timeline.index[entry.id] for entry in load]
            for _, load in sorted(timeline.case.loads.items(), key=lambda item: item[0][1])
        ],
        "loads": [
            (sum(usage.work.values()), usage.setup, usage.open)
            for usage in utilisations(picture).values()
        ],
        "hours": list(map(_hours, distinct_hours)),
        "hours_of": [distinct_hours[open_hours] for open_hours in hours],
        "down": [(stations[name], until) for name, until in timeline.state.down.items()],
    }


def _crews(timeline: Timeline, operators: list[str]) -> list[list[int]]:
    """The indices of each operator's tasks."""
    tasks: dict[str, list[int]] = {name: [] for name in operators}
    for entry in (entry for entry in timeline.entries if entry.end > entry.start):
        for name, count in timeline.task(entry).needs.items():
            if count and name in tasks:
                tasks[name].append(timeline.index[entry.id])
    return [*tasks.values()]


def _hours(hours: OpenHours) -> dict[str, Any]:
    """Open hours as a weekly pattern with exceptions. The page unrolls the weeks in view."""
    weekly = hours._replace(closed=(), overtime=()).closed_between(0, hours.week)
    return {
        "week": hours.week / MILLI,
        "weekly": [tuple(map(from_milli, span)) for span in weekly],
        "closed": [(from_milli(a), None if b == NEVER else from_milli(b)) for a, b in hours.closed],
        "overtime": [tuple(map(from_milli, span)) for span in hours.overtime],
    }
