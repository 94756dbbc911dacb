"""What a dispatch list says of each task of a schedule."""

from collections import defaultdict
from datetime import datetime

from albp_rllib.model.lines.details import Cells, details_of
from albp_rllib.model.lines.expansion import ExpandedLine, ExpandedResource, ExpandedTask
from albp_rllib.model.timeline import Timeline
from albp_rllib.planning.lists.data import DispatchRow


def operators_of(line: ExpandedLine) -> list[ExpandedResource]:
    """The reusable resources with skills or working hours. The others are tools."""
    reusable = (resource for resource in line.resources if resource.kind == "reusable")
    return [
        resource
        for resource in reusable
        if resource.skills or resource.calendar or resource.staffing
    ]


def date_of(line: ExpandedLine, time: float | None) -> datetime | None:
    clock = line.clock
    return clock.date(time) if clock and time is not None and time <= clock.last_time else None


def rows_of(timeline: Timeline) -> list[DispatchRow]:
    """A row for each task, ordered by start. In a load, the task with the set-up comes first."""
    line, rows = timeline.line, []
    operators = {operator.id for operator in operators_of(line)}
    comes_from, goes_to = _flows(timeline)
    set_up_for = _families_before(timeline)
    loads = {key: n for n, key in enumerate(sorted(timeline.case.loads, key=lambda k: k[1]), 1)}
    for entry in timeline.entries:
        task, setup, due = timeline.task(entry), timeline.setups.get(entry.id), timeline.due(entry)
        order, outcome = (None, None) if task.order is None else timeline.outcomes[task.order]
        order_id = order.id if order and order.product else None
        load = loads[entry.station, entry.start] if timeline.case.load_of(entry) else None
        row = DispatchRow(
            task=entry.id,
            name=task.name,
            order=order_id,
            lot=task.lot,
            item=task.product,
            step=task.step or task.id,
            quantity=task.quantity,
            station=entry.station,
            crew={name: count for name, count in task.needs.items() if count and name in operators},
            load=entry.load or load,
            setup=setup.time if setup else None,
            setup_from=set_up_for.get(entry.id) if setup else None,
            setup_to=task.family if setup else None,
            setup_start=setup.start if setup else None,
            start=entry.start,
            end=entry.end,
            due=due,
            late=bool(outcome and outcome.tardiness),
            comes_from=list(comes_from[entry.id]),
            goes_to=list(goes_to[entry.id]),
            details=_details(timeline, task, order_id),
            setup_start_at=date_of(line, setup.start if setup else None),
            start_at=date_of(line, entry.start),
            end_at=date_of(line, entry.end),
            due_at=date_of(line, due),
            running=entry.id in timeline.state.running,
        )
        rows.append(row)
    return sorted(rows, key=lambda row: (row.start, not row.running, row.end, not row.setup))


Stations = dict[str, dict[str, None]]
"""By task, stations in order and without repeats."""


def _flows(timeline: Timeline) -> tuple[Stations, Stations]:
    """Where each task's parts come from, and go. An order that only waits for another gets none."""
    document, tasks, endings = timeline.document, timeline.case.tasks, timeline.case.endings
    needs: dict[tuple[str | None, str], dict[str, float]] = {
        (product.id, task.id): task.needs for product in document.products for task in product.tasks
    }
    comes_from: Stations = defaultdict(dict)
    goes_to: Stations = defaultdict(dict)
    for entry in timeline.entries:
        task = timeline.task(entry)
        for before in (tasks[name] for name in task.after if name in endings):
            is_component = before.product in needs.get((task.product, task.step or ""), ())
            if is_component or before.order == task.order or task.product is None:
                comes_from[task.id][endings[before.id].station] = None
                goes_to[before.id][entry.station] = None
    return comes_from, goes_to


def _families_before(timeline: Timeline) -> dict[str, str | None]:
    """By task, the family that its station was last set up for."""
    families = {}
    for station in (station for station in timeline.line.stations if station.setup):
        family = timeline.state.families.get(station.id, station.family)
        for entry in timeline.case.one_of_each_load(station.id):
            if not timeline.case.is_milestone(entry.id, station.id):
                families[entry.id], family = family, timeline.task(entry).family
    return families


def _details(timeline: Timeline, task: ExpandedTask, order: str | None) -> Cells:
    if not (details := details_of(timeline.document)):
        return {}
    cells = dict(details.steps.get((task.product, task.step or task.id), {}))
    step_headers = set(cells)
    for header, cell in details.orders.get(order or "", {}).items():
        cells[f"{header} of the order" if header in step_headers else header] = cell
    return cells
