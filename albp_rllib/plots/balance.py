"""Pictures of a balance: one chart as PNG or SVG, or both as an HTML report."""

from pathlib import Path

from matplotlib.figure import Figure

from albp_rllib.formats.tables.balance_rows import station_rows
from albp_rllib.model.balance import Balance
from albp_rllib.model.expansion import expand
from albp_rllib.model.line import Line
from albp_rllib.plots.canvas import FILLS, chart_style, save_chart, svg_text
from albp_rllib.plots.graph import graph_chart
from albp_rllib.plots.loads import load_chart
from albp_rllib.plots.report import write_report
from albp_rllib.plots.tasks import describe
from albp_rllib.plots.views import BalanceView, picture_suffix


def write_balance_chart(
    line: Line, balance: Balance, path: str | Path, view: BalanceView = "loads"
) -> None:
    """Draw `view` to a .png or .svg file, or both views to an .html file."""
    picture = _Picture(line, balance)
    with chart_style():
        if picture_suffix(path) == ".html":
            picture.write_report(Path(path))
        else:
            figure = picture.loads() if view == "loads" else picture.graph()
            save_chart(figure, Path(path), picture.details)


class _Picture:
    def __init__(self, line: Line, balance: Balance) -> None:
        self.line, self.balance, self.tasks = line, balance, expand(line).tasks
        position = {name: i for i, s in enumerate(balance.stations) for name in s.tasks}
        places = [(task, balance.stations[position[task.id]].id) for task in self.tasks]
        self.times = [task.duration_on(station) or 0 for task, station in places]
        self.fills = [FILLS[position[task.id] % len(FILLS)] for task in self.tasks]
        self.captions = [f"{station}: {self.times[j]}" for j, (_, station) in enumerate(places)]
        self.details = [
            describe(task, [f"takes {self.times[j]} at {station}"])
            for j, (task, station) in enumerate(places)
        ]
        self.title = (
            f"{line.name}: {len(balance.stations)} stations, cycle time {balance.cycle_time} "
            f"({balance.status}), efficiency {balance.efficiency:.1%}"
        )

    def loads(self) -> Figure:
        index = {task.id: j for j, task in enumerate(self.tasks)}
        work = {
            station.id: [(index[name], self.times[index[name]]) for name in station.tasks]
            for station in self.balance.stations
        }
        limit = ("cycle time", self.balance.cycle_time or 0)
        return load_chart(self.tasks, self.title, work, self.fills, limit)

    def graph(self) -> Figure:
        return graph_chart(self.tasks, self.title, self.fills, self.captions)

    def write_report(self, path: Path) -> None:
        balance = self.balance
        figures = {
            "Stations": len(balance.stations),
            "Cycle time": balance.cycle_time,
            f"Lower bound on {balance.objective.replace('_', ' ')}": balance.lower_bound,
            "Status": balance.status,
            "Efficiency": f"{balance.efficiency:.1%}",
            "Idle time": balance.idle_time,
            "Smoothness": balance.smoothness,
        }
        charts = {
            heading: svg_text(figure, self.details, titled=False)
            for heading, figure in (("Station loads", self.loads()), ("Precedence", self.graph()))
        }
        sections = {**charts, "Stations": station_rows(balance)}
        write_report(path, self.line.name, figures, balance.notes, sections)
