"""Gantt charts, with a row for each slot of a station or for each task."""

from collections.abc import Sequence
from itertools import accumulate
from math import ceil
from operator import attrgetter
from textwrap import wrap
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from albp_rllib.model.line import Station
from albp_rllib.plots import canvas
from albp_rllib.plots.canvas import ALERT, FAINT, INK, MUTED, Box
from albp_rllib.plots.tasks import labels
from albp_rllib.plots.timeline import Timeline

_TALLEST = 20.0  # inches; more rows than fit become thinner
_LABEL_HEIGHT = 0.13
_EMPTY_SLOTS_SHOWN = 4


def gantt_by_station(timeline: Timeline) -> Figure:
    stations = timeline.line.stations
    slots = {station.id: min(station.capacity, _EMPTY_SLOTS_SHOWN) for station in stations}
    for entry in timeline.entries:
        slots[entry.station] = max(slots[entry.station], timeline.lanes[entry.id] + 1)
    edges = [0, *accumulate(slots.values())]
    top = dict(zip(slots, edges, strict=False))
    chart = _Gantt(timeline, edges[-1], row_height=0.38 if edges[-1] <= 25 else 0.22)
    chart.name_rows([top[name] + count / 2 for name, count in slots.items()], list(slots))
    chart.axes.hlines(edges[1:-1], *chart.span, color=FAINT, linewidth=0.8, zorder=1)
    chart.shade([(station, top[station.id], slots[station.id]) for station in stations])
    rows = [top[entry.station] + timeline.lanes[entry.id] for entry in timeline.entries]
    chart.draw(rows, [labels(timeline.task(entry)) for entry in timeline.entries])
    return chart.figure


def gantt_by_task(timeline: Timeline) -> Figure:
    entries, stations = timeline.entries, {s.id: s for s in timeline.line.stations}
    chart = _Gantt(timeline, max(len(entries), 1), row_height=0.24)
    names = [labels(timeline.task(entry))[0] for entry in entries]
    chart.name_rows([row + 0.5 for row in range(len(entries))], names)
    chart.shade([(stations[entry.station], row, 1) for row, entry in enumerate(entries)])
    chart.draw(range(len(entries)), [[entry.station] for entry in entries])
    return chart.figure


def time_span(timeline: Timeline) -> tuple[float, float]:
    """From now to a little past the end, and on to any deadline that is near."""
    start, length = timeline.state.now, (timeline.end - timeline.state.now) or 1
    dues = [timeline.line.horizon, *(timeline.task(entry).deadline for entry in timeline.entries)]
    near = [due for due in dues if due is not None and due <= start + 1.3 * length]
    return start - 0.008 * length, max([start + length, *near]) + 0.015 * length


class _Gantt:
    def __init__(self, timeline: Timeline, rows: int, row_height: float) -> None:
        self.timeline, self.span = timeline, time_span(timeline)
        self.row_height = min(row_height, _TALLEST / rows)
        self.figure = canvas.new_chart(timeline.title, rows * self.row_height + 1.2)
        self.axes: Axes = self.figure.subplots()
        self.axes.set(xlim=self.span, ylim=(rows, 0), xlabel="time")
        self.axes.xaxis.set_major_locator(MaxNLocator(12, steps=[1, 2, 5, 10], integer=True))
        self.axes.grid(axis="x")
        self.axes.tick_params(axis="y", length=0)
        self.legend: list[Artist] = [Patch(fc="white", ec=ALERT, lw=1.6, label="critical path")]
        self.plot_width = canvas.WIDTH - 0.3

    def name_rows(self, positions: Sequence[float], names: Sequence[str]) -> None:
        step = max(1, ceil(len(names) * _LABEL_HEIGHT / _TALLEST))
        shown = [canvas.printable(name, 48) for name in names[::step]]
        self.axes.set_yticks(positions[::step], shown, size=9 if self.row_height > 0.2 else 7)
        self.plot_width -= 0.075 * max(map(len, shown), default=0)

    def shade(self, bands: Sequence[tuple[Station, float, float]]) -> None:
        """Hatch the times at which each band's station is closed or down."""
        kinds = (
            ("closed", "#aab2bd", attrgetter("closed")),
            ("down", "#e6a19c", self.timeline.outages),
        )
        for label, colour, spans in kinds:
            corners = [
                [(start, top), (end, top), (end, top + height), (start, top + height)]
                for station, top, height in bands
                for start, until in spans(station)
                if start < (end := self.span[1] if until is None else min(until, self.span[1]))
            ]
            if corners:
                look: dict[str, Any] = {
                    "facecolor": "#f3f4f6",
                    "edgecolor": colour,
                    "hatch": "////",
                    "linewidth": 0,
                }
                self.axes.add_collection(PolyCollection(corners, zorder=0.4, **look))
                self.legend.append(Patch(label=label, **look))

    def draw(self, rows: Sequence[int], choices: Sequence[Sequence[str]]) -> None:
        timeline, boxes = self.timeline, []
        inches = self.plot_width / (self.span[1] - self.span[0])
        for entry, row, texts in zip(timeline.entries, rows, choices, strict=True):
            task, length = timeline.index[entry.id], entry.end - entry.start
            fill, critical = timeline.fills[task], entry.id in timeline.critical
            boxes.append(box := Box(task, entry.start, row + 0.14, length, 0.72, fill, critical))
            self._label(box, texts, length * inches)
        canvas.draw_boxes(self.axes, [box for box in boxes if box.width], self.row_height < 0.12)
        self._milestones([box for box in boxes if not box.width])
        self._deadlines(rows)
        canvas.add_legend(self.figure, self.legend)

    def _label(self, box: Box, choices: Sequence[str], inches: float) -> None:
        """In smaller type or on two rows if need be, and not at all rather than cut short."""
        for size in (8.5, 6.5):
            label = canvas.fitting_label(choices, inches, size)
            if label and size <= self.row_height * 42:
                canvas.label_box(self.axes, box, label, size)
                return
        if self.row_height > 0.3 and (room := canvas.letters_in(inches, 6.5)) > 2:
            rows = wrap(canvas.printable(choices[-1]), room, break_long_words=False)
            if len(rows) == 2 and max(map(len, rows)) <= room:
                canvas.label_box(self.axes, box, "\n".join(rows), 6.5)

    def _milestones(self, boxes: Sequence[Box]) -> None:
        if boxes:
            # Low in the row, since a milestone takes no slot and would hide the label of a bar.
            diamonds = self._mark([(b.left, b.top + 0.68) for b in boxes], "d", INK, "milestone")
            diamonds.set_urls([canvas.task_link(box.task) for box in boxes])

    def _deadlines(self, rows: Sequence[int]) -> None:
        timeline, horizon = self.timeline, self.timeline.line.horizon
        for late, colour, label in ((False, MUTED, "deadline"), (True, ALERT, "missed deadline")):
            marks = [
                (max(due, self.span[0]), entry.end, row + 0.1, timeline.index[entry.id])
                for entry, row in zip(timeline.entries, rows, strict=True)
                if (due := timeline.task(entry).deadline) is not None
                and due <= self.span[1]
                and (entry.end > due) == late
            ]
            if marks:
                dues, ends, heights, tasks = zip(*marks, strict=True)
                self.axes.hlines(heights, ends, dues, colors=colour, linewidth=0.7, linestyles=":")
                arrows = self._mark(list(zip(dues, heights, strict=True)), "v", colour, label)
                arrows.set_urls([canvas.task_link(task) for task in tasks])
        if horizon is not None and self.span[0] <= horizon <= self.span[1]:
            self.legend.append(self.axes.axvline(horizon, c=INK, ls="--", lw=1, label="horizon"))

    def _mark(
        self, points: Sequence[tuple[float, float]], marker: str, colour: str, label: str
    ) -> PathCollection:
        self.legend.append(Line2D([], [], marker=marker, color=colour, ls="", ms=5, label=label))
        size = max(6, min(30, 140 * self.row_height))
        x, y = zip(*points, strict=True)
        return self.axes.scatter(x, y, size, colour, marker=marker, lw=0, zorder=4, clip_on=False)
