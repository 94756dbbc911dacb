"""Pictures of a schedule: one chart as PNG or SVG, or all of them as an HTML report."""

from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

from albp_rllib.formats.tables.rows import schedule_rows
from albp_rllib.model.errors import InputError
from albp_rllib.model.line import Line
from albp_rllib.model.schedule import Schedule
from albp_rllib.model.state import State
from albp_rllib.plots.canvas import chart_style, save_chart, svg_text
from albp_rllib.plots.gantt_charts import gantt_by_station, gantt_by_task
from albp_rllib.plots.graph import graph_chart
from albp_rllib.plots.loads import load_chart
from albp_rllib.plots.report import write_report
from albp_rllib.plots.resources import resource_chart
from albp_rllib.plots.timeline import Timeline
from albp_rllib.plots.views import ScheduleView, picture_suffix


def write_gantt(
    line: Line,
    schedule: Schedule,
    path: str | Path,
    state: State | None = None,
    view: ScheduleView = "stations",
) -> None:
    """Draw `view` to a .png or .svg file, or every view to an .html file."""
    timeline = Timeline(line, schedule, state or State())
    with chart_style():
        if picture_suffix(path) == ".html":
            _write_schedule_report(timeline, Path(path))
        elif view == "resources" and not line.resources:
            raise InputError("the line has no resources to draw; choose another view", path)
        else:
            save_chart(_VIEWS[view][1](timeline), Path(path), timeline.details)


def _loads(timeline: Timeline) -> Figure:
    """A station with several slots is full at their number times the makespan."""
    stations = {station.id: station for station in timeline.line.stations}
    work: dict[str, list[tuple[int, float]]] = {name: [] for name in stations}
    for entry in timeline.entries:
        share = (entry.end - entry.start) / stations[entry.station].capacity
        work[entry.station].append((timeline.index[entry.id], share))
    measure = "load" if all(s.capacity == 1 for s in stations.values()) else "load per slot"
    now = timeline.state.now
    limit = ("time left" if now else "makespan", round(timeline.end - now, 3))
    return load_chart(timeline.line, timeline.title, work, timeline.fills, limit, measure)


def _graph(timeline: Timeline) -> Figure:
    times = {entry.id: f"{entry.start}–{entry.end}" for entry in timeline.entries}
    captions = [times.get(task.id, "done") for task in timeline.line.tasks]
    return graph_chart(timeline.line, timeline.title, timeline.fills, captions, timeline.critical)


_VIEWS: dict[ScheduleView, tuple[str, Callable[[Timeline], Figure]]] = {
    "stations": ("By station", gantt_by_station),
    "resources": ("Resources", resource_chart),
    "loads": ("Station loads", _loads),
    "tasks": ("By task", gantt_by_task),
    "graph": ("Precedence", _graph),
}


def _write_schedule_report(timeline: Timeline, path: Path) -> None:
    line, schedule = timeline.line, timeline.schedule
    figures = {
        "Makespan": schedule.makespan,
        "Lower bound": schedule.lower_bound,
        "Status": schedule.status,
        "Method": schedule.method,
        "Tasks": len(schedule.tasks),
        "Stations": len(line.stations),
        "Late tasks": len(schedule.late) or None,
    }
    charts = {
        heading: svg_text(draw(timeline), timeline.details, titled=False)
        for view, (heading, draw) in _VIEWS.items()
        if view != "resources" or line.resources
    }
    write_report(path, line.name, figures, schedule.notes, charts, schedule_rows(schedule, line))
