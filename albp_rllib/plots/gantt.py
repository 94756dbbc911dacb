"""Pictures of a schedule: one chart as PNG or SVG, or all of them as an HTML report."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from albp_rllib.formats.tables.results.rows import schedule_rows
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.result import require_known
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.states.actuals.settling import settle
from albp_rllib.model.states.state import State
from albp_rllib.model.timeline import Timeline
from albp_rllib.plots.canvas import chart_style, save_chart, svg_text
from albp_rllib.plots.graphs.graph import graph_chart
from albp_rllib.plots.graphs.routings import routing_chart
from albp_rllib.plots.order_table import order_table
from albp_rllib.plots.report import Table, write_report
from albp_rllib.plots.schedules.gantt_charts import (
    gantt_by_operator,
    gantt_by_order,
    gantt_by_station,
    gantt_by_task,
)
from albp_rllib.plots.schedules.loads import load_chart
from albp_rllib.plots.schedules.picture import Picture
from albp_rllib.plots.schedules.resources import resource_chart
from albp_rllib.plots.schedules.utilisation import utilisation_chart
from albp_rllib.plots.views import Colouring, ScheduleView, lacking, picture_suffix


def write_gantt(
    line: Line,
    schedule: Schedule,
    path: str | Path,
    state: State | None = None,
    view: ScheduleView = "stations",
    colour: Colouring | None = None,
) -> None:
    """Draw a schedule on the given line. `draw` uses the schedule's own line instead.

    Args:
        line: The line that the schedule was made for.
        schedule: The schedule. It needs only each task's `id`, `station`, `start` and `end`. The
            cost, the tardiness and the set-ups are computed from them.
        path: A .png or .svg file gets one chart, and an .html file a report with all of them.
        state: The state at which the chart begins.
        view: The single chart: "stations", "orders", "tasks", "operators", "resources", "loads" or
            "graph".
        colour: What the colours tell apart: "order" or "product". By default orders, while there
            are enough colours.

    Raises:
        InputError: The schedule holds no plan or is of another line, the line lacks what the view
            shows, or the file cannot be written.
    """
    is_report = picture_suffix(path) == ".html"
    if not is_report and (lack := lacking(line, view)):
        raise InputError(f"the line has no {lack} to draw; choose another view", path)
    picture = _picture(line, schedule, state, colour)
    with chart_style():
        if is_report:
            _write_schedule_report(picture, Path(path), {})
        else:
            figure, details = _chart(picture, view)
            save_chart(figure, Path(path), details)


def station_view(line: Line, schedule: Schedule, state: State | None) -> tuple[Figure, list[str]]:
    """The Gantt chart by station and its hover details. Call it under `chart_style`."""
    return _chart(_picture(line, schedule, state, None), "stations")


def _picture(
    line: Line, schedule: Schedule, state: State | None, colour: Colouring | None
) -> Picture:
    if not schedule.found and not schedule.tasks:
        raise InputError(f"the schedule is {schedule.status!r}, so there is none to draw")
    expanded = settle(line, state).line
    require_known("task", (entry.id for entry in schedule.tasks), expanded.tasks)
    require_known("station", (entry.station for entry in schedule.tasks), expanded.stations)
    return Picture(Timeline(line, schedule, state), colour)


def _chart(picture: Picture, view: ScheduleView) -> tuple[Figure, list[str]]:
    if view == "graph" and picture.timeline.document.orders:
        return routing_chart(picture)
    return _VIEWS[view][1](picture), picture.details


def _loads(picture: Picture) -> Figure:
    """Draw the station loads. A station with several slots shows its load per slot."""
    timeline = picture.timeline
    if timeline.line.has_cost:
        return utilisation_chart(picture)
    stations = timeline.case.stations
    work: dict[str, list[tuple[int, float]]] = {name: [] for name in stations}
    for entry in timeline.entries:
        share = (entry.end - entry.start) / stations[entry.station].capacity
        work[entry.station].append((timeline.index[entry.id], share))
    measure = "load" if all(s.capacity == 1 for s in stations.values()) else "load per slot"
    limit = ("time left" if timeline.now else "makespan", round(timeline.end - timeline.now, 3))
    tasks = timeline.line.tasks
    return load_chart(tasks, picture.title, work, picture.fills, limit, measure, picture.legend)


def _graph(picture: Picture) -> Figure:
    timeline, tasks = picture.timeline, picture.timeline.line.tasks
    moment, dated = timeline.words.moment, timeline.line.clock is not None
    times = {
        e.id: str(moment(e.start)) if dated else f"{e.start}–{e.end}" for e in timeline.entries
    }
    captions = [times.get(task.id, "done") for task in tasks]
    return graph_chart(
        tasks, picture.title, picture.fills, captions, picture.critical, picture.legend
    )


_VIEWS: dict[ScheduleView, tuple[str, Callable[[Picture], Figure]]] = {
    "stations": ("By station", gantt_by_station),
    "orders": ("By order", gantt_by_order),
    "operators": ("By operator", gantt_by_operator),
    "resources": ("Resources", resource_chart),
    "loads": ("Station loads", _loads),
    "tasks": ("By task", gantt_by_task),
    "graph": ("Precedence", _graph),
}


def write_schedule_report(
    line: Line,
    schedule: Schedule,
    path: Path,
    state: State | None,
    first: Mapping[str, str | Table],
    notes: Sequence[str],
) -> None:
    """Write the HTML report, with the sections of `first` at the top and with further notes."""
    with chart_style():
        _write_schedule_report(_picture(line, schedule, state, None), path, dict(first), notes)


def _write_schedule_report(
    picture: Picture, path: Path, sections: dict[str, str | Table], notes: Sequence[str] = ()
) -> None:
    timeline = picture.timeline
    line, schedule = timeline.document, timeline.schedule
    for view, (heading, _) in _VIEWS.items():
        if not lacking(line, view):
            sections[heading] = svg_text(*_chart(picture, view), titled=False)
            if view == "orders":
                latest_first = sorted(timeline.outcomes, key=lambda pair: -pair[1].tardiness)
                sections["Orders"] = order_table(latest_first, timeline.words)
    sections["Tasks"] = schedule_rows(schedule, line, timeline.settled.line)
    write_report(path, line.name, picture.figures, [*schedule.notes, *notes], sections)
