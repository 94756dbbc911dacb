"""Each operator's tasks stacked against the cycle time, in a panel for each model."""

from collections.abc import Sequence
from itertools import accumulate
from math import ceil
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from albp_rllib.model.balancing.timing import Span, Timing
from albp_rllib.model.fields import MILLI
from albp_rllib.model.lines.expansion import ExpandedTask
from albp_rllib.plots import canvas
from albp_rllib.plots.canvas import Box
from albp_rllib.plots.tasks import labels

_MOST_NAMED, _MOST_PANELS = 60, 12
_GAP = 0.08  # on each side of a bar, in operators


def yamazumi_chart(
    tasks: Sequence[ExpandedTask], title: str, timing: Timing, fills: Sequence[str]
) -> Figure:
    """Draw the loads. A shared station is as wide as its operators, and shows time per operator."""
    balance = timing.balance
    panels = _panels(timing)
    height = 4.2 if len(panels) == 1 else max(1.5, 7.2 / len(panels))
    width = min(
        canvas.WIDTH * (1 + (balance.headcount > 40) / 2), max(8.5, 1.5 + 1.3 * balance.headcount)
    )
    figure = canvas.new_chart(title, (height + 0.3) * len(panels) + 0.9, width)
    chart = _Chart(tasks, timing, fills, (width - 0.8) / balance.headcount, height)
    column = figure.subplots(len(panels), sharex=True, sharey=True, squeeze=False)[:, 0]
    for axes, (heading, rows) in zip(column, panels.items(), strict=True):
        chart.draw(axes, heading, rows)
    chart.name_stations(column[-1])
    canvas.add_legend(figure, chart.marks())
    return figure


def _panels(timing: Timing) -> dict[str, list[list[Span]]]:
    """Each station's task spans by panel heading. The mean is first, as it must fit the cycle."""
    balance, panels = timing.balance, {}
    total = sum(demand or 0 for demand in balance.models.values())
    if balance.by_demand:
        panels["mean by demand"] = [_mean(timing, by_model) for by_model in timing.spans]
    for model in timing.models[:_MOST_PANELS]:
        share = f" ({(balance.models[model] or 0) / total:.0%} of demand)" if total else ""
        panels[f"model {model}{share}" if model else ""] = [
            by_model[model] for by_model in timing.spans
        ]
    return panels


def _mean(timing: Timing, by_model: dict[str, list[Span]]) -> list[Span]:
    def mean(times: Sequence[int]) -> int:
        return round(timing.combined(dict(zip(by_model, times, strict=True))))

    return [
        Span(spans[0].task, mean([s.start for s in spans]), mean([s.end for s in spans]))
        for spans in zip(*by_model.values(), strict=True)
    ]


class _Chart:
    def __init__(
        self,
        tasks: Sequence[ExpandedTask],
        timing: Timing,
        fills: Sequence[str],
        column: float,
        height: float,
    ) -> None:
        """`column` and `height` are the inches of one operator and of one panel."""
        self.tasks, self.fills, self.column, self.height = tasks, fills, column, height
        self.balance = balance = timing.balance
        self.index = {task.id: j for j, task in enumerate(tasks)}
        self.lefts = [0, *accumulate(station.operators for station in balance.stations)]
        self.cycle = balance.cycle_time or 0
        self.peak = (balance.peak or 0) * self.cycle
        ends = (
            max(timing.finish(k).values()) / s.operators for k, s in enumerate(balance.stations)
        )
        self.top = 1.12 * (max(self.cycle, self.peak, max(ends) / MILLI) or 1)
        self.font_size, self.has_waiting = 8 if balance.headcount <= 20 else 6, False

    def draw(self, axes: Axes, heading: str, rows: list[list[Span]]) -> None:
        boxes = []
        for left, station, spans in zip(self.lefts, self.balance.stations, rows, strict=False):
            crew, clock = station.operators, 0.0
            for span in spans:
                start, time = (
                    milli / MILLI / crew for milli in (span.start, span.end - span.start)
                )
                if start > clock + 1e-9:
                    wait = Rectangle((left + _GAP, clock), crew - 2 * _GAP, start - clock)
                    wait.set(fc="white", ec=canvas.MUTED, lw=0, hatch="////")
                    axes.add_patch(wait)
                    self.has_waiting = True
                task, clock = self.index[span.task], start + time
                boxes.append(
                    box := Box(task, left + _GAP, start, crew - 2 * _GAP, time, self.fills[task])
                )
                if time / self.top * self.height >= self.font_size / 66:
                    label = canvas.fitting_label(
                        labels(self.tasks[task]), self.column * box.width, self.font_size
                    )
                    canvas.label_box(axes, box, label, self.font_size)
            self._write_total(axes, left + crew / 2, clock, crew)
        canvas.draw_boxes(axes, boxes, 0.25 if self.lefts[-1] > _MOST_NAMED else 0.5)
        axes.set(xlim=(-0.1, self.lefts[-1] + 0.1), ylim=(0, self.top), ylabel="time per operator")
        axes.set_title(canvas.printable(heading, 80), size=9.5)
        axes.grid(axis="y")
        axes.axhline(self.cycle, c=canvas.ALERT, ls="--", lw=1.2, zorder=4)
        if self.peak and heading.startswith("model"):
            axes.axhline(self.peak, c=canvas.ALERT, ls=":", lw=1.2, zorder=4)

    def name_stations(self, axes: Axes) -> None:
        stations = self.balance.stations
        step = ceil(len(stations) / _MOST_NAMED)
        names = [
            canvas.printable(s.id, 24) + f" ×{s.operators}" * (s.operators > 1)
            for s in stations[::step]
        ]
        middles = [left + s.operators / 2 for left, s in zip(self.lefts, stations, strict=False)]
        upright = max(map(len, names)) <= canvas.letters_in(self.column * step, 8)
        axes.set_xticks(middles[::step], names, size=8, rotation=0 if upright else 90)

    def marks(self) -> list[Artist]:
        line: dict[str, Any] = {"c": canvas.ALERT, "lw": 1.2}
        marks: list[Artist] = [Line2D([], [], ls="--", label=f"cycle time {self.cycle}", **line)]
        if self.peak:
            marks.append(Line2D([], [], ls=":", label=f"peak {self.peak:.10g}", **line))
        if self.has_waiting:
            marks.append(
                Patch(
                    fc="white",
                    ec=canvas.MUTED,
                    lw=0,
                    hatch="////",
                    label="waiting for the other side",
                )
            )
        return marks

    def _write_total(self, axes: Axes, middle: float, time: float, crew: int) -> None:
        total = f"{round(time, 3):.10g}"
        choices = [
            f"{total} ({time / (self.cycle or 1):.0%})",
            total,
            f"{time:.0f}" if time > 10 else total,
        ]
        if label := canvas.fitting_label(choices, self.column * crew, self.font_size):
            height = max(time, self.cycle) + 0.01 * self.top
            ground = {"fc": "white", "lw": 0, "pad": 0.5}
            axes.text(
                middle,
                height,
                label,
                ha="center",
                va="bottom",
                size=self.font_size,
                zorder=5,
                bbox=ground,
            )
