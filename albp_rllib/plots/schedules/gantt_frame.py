"""The frame of a Gantt chart: named rows against time, with marks and a legend."""

from collections.abc import Sequence
from math import ceil

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path

from albp_rllib.model.fields import MILLI, to_milli
from albp_rllib.model.lines.open_time import OpenTime
from albp_rllib.plots import canvas
from albp_rllib.plots.schedules.closed_time import Band, grain_of, shade_closed
from albp_rllib.plots.schedules.picture import Picture
from albp_rllib.plots.schedules.time_axis import set_time_axis

Point = tuple[float, float, int]
"""A time, a height, and the place of its text in `Picture.details`."""

_LABEL_HEIGHT = 0.13  # inches
_ONE_SCREEN = 9.0
_HALF = [(-8, 3), (-4, 3), (-4, 0.6), (4, 0.6), (4, 3), (8, 3)]
_PAUSE_MARKER = Path([*_HALF, *((-x, -y) for x, y in _HALF), _HALF[0]], closed=True)


class Frame:
    """The axes of a Gantt chart, one unit per row. Rows get thinner to fit in `tallest` inches."""

    def __init__(
        self,
        picture: Picture,
        rows: int,
        row_height: float,
        width: float = canvas.WIDTH,
        tallest: float = 20,
    ) -> None:
        self.picture, self.timeline, self.span = picture, picture.timeline, picture.timeline.span
        self.rows, self.row_height = rows, min(row_height, tallest / rows)
        height = rows * self.row_height + (1.35 if self.timeline.line.clock else 1.2)
        self.figure = picture.new_chart(height, width)
        self.axes: Axes = self.figure.subplots()
        self.axes.set_ylim(rows, 0)
        self.axes.grid(axis="x")
        self.axes.set_yticks([])
        self.axes.tick_params(axis="x", labeltop=height > _ONE_SCREEN)
        self.marks: list[Artist] = []
        self.plot_width = width - 0.3

    @property
    def scale(self) -> float:
        """Inches for one unit of time."""
        return self.plot_width / (self.span[1] - self.span[0])

    @property
    def font_size(self) -> float:
        return 9 if self.row_height > 0.2 else 7

    def label_step(self, count: int) -> int:
        """The step between the labels that are shown, so that they do not overlap."""
        return max(1, ceil(count * _LABEL_HEIGHT / (self.rows * self.row_height)))

    def name_rows(self, positions: Sequence[float], names: Sequence[str]) -> None:
        step = self.label_step(len(names))
        shown = [canvas.printable(name, 48) for name in names[::step]]
        canvas.label_rows(
            self.axes, list(zip(positions[::step], shown, strict=True)), self.font_size
        )
        self.plot_width -= max((canvas.text_width(n, self.font_size) for n in shown), default=0)

    def room_above(self, inches: float) -> None:
        self.figure.set_figheight(self.figure.get_figheight() + inches)
        self.axes.set_ylim(self.rows, -inches / self.row_height)

    def shade(self, bands: Sequence[Band]) -> None:
        grain = grain_of(self.timeline, self.plot_width)
        self.marks += shade_closed(self.axes, self.timeline, bands, grain)

    def pauses(self, hours: OpenTime, start: float, end: float) -> list[tuple[float, float]]:
        """The closed spans between `start` and `end` that are long enough to see."""
        grain = grain_of(self.timeline, self.plot_width)
        spans = hours.closed(to_milli(start), to_milli(end), grain)
        return [(closes / MILLI, opens / MILLI) for closes, opens in spans]

    def add_pause_legend(self, boxes: Sequence[canvas.Box], label: str) -> None:
        if any(box.pauses for box in boxes):
            shape = Line2D([], [], c=canvas.MUTED, ls="", marker=_PAUSE_MARKER, ms=17, label=label)
            shape.set(markerfacecolor="white", markeredgewidth=0.7)
            self.marks.append(shape)

    def mark(
        self, points: Sequence[Point], marker: str, colour: str, label: str, size: float = 0
    ) -> None:
        if points:
            self.marks.append(Line2D([], [], marker=marker, c=colour, ls="", mew=0, label=label))
            x, y, links = zip(*points, strict=True)
            size = size or max(6, min(30, 140 * self.row_height))
            shapes = self.axes.scatter(x, y, size, colour, marker=marker, lw=0, zorder=4)
            shapes.set(urls=list(map(canvas.task_link, links)), clip_on=False, in_layout=False)

    def finish(self) -> Figure:
        horizon = self.timeline.line.horizon
        if horizon is not None and self.span[0] <= horizon <= self.span[1]:
            rule = self.axes.axvline(horizon, c=canvas.INK, ls="--", lw=1, label="horizon")
            self.marks.append(rule)
        set_time_axis(self.axes, self.timeline, self.plot_width)
        marks = {mark.get_label(): mark for mark in self.marks}
        canvas.add_legend(self.figure, list(marks.values()), self.picture.legend)
        return self.figure
