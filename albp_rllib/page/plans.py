"""Lines and schedules between the server and the page: as documents, and arranged for drawing."""

import json
from datetime import UTC
from typing import Any, NamedTuple

from albp_rllib.formats.documents import named_document
from albp_rllib.formats.json_text import parse_json
from albp_rllib.formats.notices import faults_of
from albp_rllib.model.actuals.settling import settle
from albp_rllib.model.checker import require_valid
from albp_rllib.model.dates import SECONDS
from albp_rllib.model.fields import MILLI, Document, from_milli
from albp_rllib.model.hours import OpenHours
from albp_rllib.model.limits import NEVER
from albp_rllib.model.line import Line
from albp_rllib.model.schedule import Schedule
from albp_rllib.model.state import State
from albp_rllib.plots.picture import Picture
from albp_rllib.plots.tasks import linked_groups
from albp_rllib.plots.timeline import Timeline
from albp_rllib.plots.utilisation import utilisations
from albp_rllib.solvers.result import INTERRUPTED


class Documents(NamedTuple):
    line: Line
    schedule: Schedule
    state: State | None


class LineRequest(Document):
    """The page sends each document as JSON text."""

    line: str
    state: str | None = None

    def line_and_state(self) -> tuple[Line, State | None]:
        line = Line.from_dict(document_in(self.line, "line"), "line")
        if self.state is None:
            return line, None
        return line, State.from_dict(document_in(self.state, "state"), "state", line)


class PlanRequest(LineRequest):
    schedule: str

    def documents(self) -> Documents:
        line, state = self.line_and_state()
        schedule = Schedule.from_dict(document_in(self.schedule, "schedule"), "schedule")
        return Documents(line, schedule, state)

    def checked(self) -> Documents:
        require_valid(*(documents := self.documents()))
        return documents


def line_text(line: Line) -> str:
    """The page holds a document as text, since JavaScript would reorder keys that are numbers."""
    return json.dumps(named_document(line))


def document_in(text: str, source: str) -> Any:
    with faults_of(source):
        return parse_json(text)


def line_view(line: Line, state: State | None = None) -> dict[str, Any]:
    """This holds what no plan changes. Tasks, orders and stations are known by their places."""
    expanded = settle(line, state).line
    tasks, index = expanded.tasks, {task.id: j for j, task in enumerate(expanded.tasks)}
    groups = [] if line.orders else linked_groups(tasks)
    return {
        "unit_seconds": SECONDS.get(line.unit or ""),
        "start": line.clock and line.clock.start.replace(tzinfo=UTC).timestamp(),
        "has_cost": expanded.has_cost,
        "stations": [station.id for station in line.stations],
        "products": [product.id for product in line.products],
        "calendars": [calendar.id for calendar in line.calendars],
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


def plan_view(line: Line, schedule: Schedule, state: State | None) -> dict[str, Any]:
    """A schedule that was not found has only its status and its notes."""
    notes = [note for note in schedule.notes if note != INTERRUPTED]
    view: dict[str, Any] = {"status": schedule.status, "notes": notes}
    if not schedule.found:
        return view
    picture = Picture(timeline := Timeline(line, schedule, state))
    stations = {station.id: i for i, station in enumerate(line.stations)}
    hours = [timeline.hours(name).hours for name in stations]
    kinds = {own: k for k, own in enumerate(dict.fromkeys(hours))}
    return view | {
        "schedule": json.dumps(schedule.to_dict()),
        "cost": schedule.cost_or_makespan,
        "now": timeline.now,
        "end": timeline.end,
        "figures": [(name, value) for name, value in picture.figures.items() if value is not None],
        "bars": [
            (timeline.index[entry.id], stations[entry.station], entry.start, entry.end)
            for entry in timeline.entries
        ],
        "setups": [(timeline.index[name], *own) for name, own in timeline.setups.items()],
        "late_tasks": [(timeline.index[own.id], own.end - own.deadline) for own in schedule.late],
        "orders": [(own.end, own.tardiness) for own in timeline.figures.orders],
        "loads": [
            (sum(own.work.values()), own.setup, own.open) for own in utilisations(picture).values()
        ],
        "hours": list(map(_hours, kinds)),
        "hours_of": [kinds[own] for own in hours],
        "down": [(stations[name], until) for name, until in timeline.state.down.items()],
    }


def _hours(hours: OpenHours) -> dict[str, Any]:
    """The page unrolls the weeks that are in view."""
    weekly = hours._replace(closed=(), overtime=()).closed_between(0, hours.week)
    return {
        "week": hours.week / MILLI,
        "weekly": [tuple(map(from_milli, span)) for span in weekly],
        "closed": [(from_milli(a), None if b == NEVER else from_milli(b)) for a, b in hours.closed],
        "overtime": [tuple(map(from_milli, span)) for span in hours.overtime],
    }
