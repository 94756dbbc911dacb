"""Pictures of a balance: one chart as PNG or SVG, or all as an HTML report."""

from pathlib import Path

from matplotlib.figure import Figure

from albp_rllib.formats.tables.results.balance_rows import models_text, range_rows, station_rows
from albp_rllib.model.balancing.balance import Balance, BalanceRange, StationLoad
from albp_rllib.model.balancing.models import joint_line
from albp_rllib.model.balancing.timing import Timing, time_of
from albp_rllib.model.errors import InputError, listing
from albp_rllib.model.lines.expansion import expand
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.result import require_known
from albp_rllib.plots.balances.balance_range import range_chart
from albp_rllib.plots.balances.line_layout import layout_chart
from albp_rllib.plots.balances.yamazumi import yamazumi_chart
from albp_rllib.plots.canvas import FILLS, chart_style, save_chart, svg_text
from albp_rllib.plots.graphs.graph import graph_chart
from albp_rllib.plots.report import write_report
from albp_rllib.plots.tasks import describe
from albp_rllib.plots.views import BalanceView, picture_suffix


def write_balance_chart(
    line: Line, balance: Balance | BalanceRange, path: str | Path, view: BalanceView = "loads"
) -> None:
    """Draw `view` to a .png or .svg file, or all views to an .html file. A range has one view."""
    is_report = picture_suffix(path) == ".html"
    with chart_style():
        if isinstance(balance, BalanceRange):
            _write_range(balance, Path(path), is_report)
        elif is_report:
            _Picture(line, balance).write_report(Path(path))
        else:
            picture = _Picture(line, balance)
            views = {"loads": picture.loads, "layout": picture.layout, "graph": picture.graph}
            save_chart(views[view](), Path(path), picture.details)


def load_view(line: Line, balance: Balance) -> tuple[Figure, list[str]]:
    """The Yamazumi chart and its hover details. Call it under `chart_style`."""
    picture = _Picture(line, balance)
    return picture.loads(), picture.details


def _write_range(balances: BalanceRange, path: Path, is_report: bool) -> None:
    if not is_report:
        save_chart(range_chart(balances), path, [])
        return
    chart = svg_text(range_chart(balances), [], titled=False)
    figures = {"Cycle times": "{} to {}".format(*balances.cycle_times)}
    table = range_rows(balances, in_percent=True)
    notes = balances.balances[0].notes
    write_report(
        path,
        balances.line,
        figures,
        notes,
        {"Operators against cycle time": chart, "Balances": table},
    )


class _Picture:
    def __init__(self, line: Line, balance: Balance) -> None:
        line = joint_line(line, list(balance.models))
        self.line, self.balance, self.tasks = line, balance, expand(line).tasks
        position = {name: i for i, s in enumerate(balance.stations) for name in s.tasks}
        require_known("task", position, self.tasks)
        if missing := [task.id for task in self.tasks if task.id not in position]:
            raise InputError(f"task {listing(missing, 3)} is at no station; give it one")
        if balance.efficiency is None:
            raise InputError("the balance states no figures; take the one from review_balance")
        self.timing = Timing(line, balance)
        places = [(task, balance.stations[position[task.id]]) for task in self.tasks]
        self.fills = [FILLS[position[task.id] % len(FILLS)] for task in self.tasks]
        self.captions = [
            f"{station.id}: {'/'.join(map(str, self._times(task.id, station).values()))}"
            for task, station in places
        ]
        self.details = [describe(task, [self._facts(task.id, station)]) for task, station in places]
        self.title = (
            f"{line.name}: {balance.size_in_words}, cycle time {balance.cycle_time} "
            f"({balance.status}), efficiency {balance.efficiency:.1%}"
        )

    def loads(self) -> Figure:
        return yamazumi_chart(self.tasks, self.title, self.timing, self.fills)

    def layout(self) -> Figure:
        return layout_chart(self.tasks, self.title, self.balance, self.fills)

    def graph(self) -> Figure:
        return graph_chart(self.tasks, self.title, self.fills, self.captions)

    def write_report(self, path: Path) -> None:
        balance = self.balance
        counted = "stations" if balance.operators is None else "operators"
        bounded = counted if balance.objective == "stations" else "cycle time"
        figures = {
            "Operators": balance.operators,
            "Stations": len(balance.stations),
            "Cycle time": balance.cycle_time,
            "Models": models_text(balance.models).replace(",", ", ") or None,
            f"Lower bound on {bounded}": balance.lower_bound,
            "Status": balance.status,
            "Efficiency": f"{balance.efficiency:.1%}",
            "Idle time": balance.idle_time,
            "Smoothness": balance.smoothness,
        }
        views = {"Station loads": self.loads, "Layout": self.layout, "Precedence": self.graph}
        charts = {
            name: svg_text(draw(), self.details, titled=False) for name, draw in views.items()
        }
        sections = {**charts, "Stations": station_rows(balance)}
        write_report(path, self.line.name, figures, balance.notes, sections)

    def _times(self, name: str, station: StationLoad) -> dict[str, float]:
        task = self.timing.tasks[name]
        return {model: time_of(task, station.id, model) for model in self.timing.models}

    def _facts(self, name: str, station: StationLoad) -> str:
        times = (f"{t} for {m}" if m else str(t) for m, t in self._times(name, station).items())
        leg = ", on the way back" * (name in (station.back or ()))
        return f"takes {', '.join(times)} at {station.id}{leg}"
