"""A balanced line from above: straight, as a U, or with its two sides."""

from collections.abc import Sequence
from math import pi
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

from albp_rllib.model.balancing.balance import Balance, StationLoad
from albp_rllib.model.balancing.timing import place_of
from albp_rllib.model.lines.expansion import ExpandedTask
from albp_rllib.plots import canvas
from albp_rllib.plots.canvas import Box
from albp_rllib.plots.tasks import labels

# All lengths are inches before the whole is scaled down.
_ROW, _MARGIN, _BELT = 0.22, 0.7, 0.16
_STAND = 0.62  # the room for a station's operators and its caption
_WIDEST, _TALLEST, _FONT_SIZE = 70.0, 30.0, 8


class _Stack(NamedTuple):
    """Tasks at one side of the belt, in their order from the top."""

    place: int
    tasks: list[str]
    top: float


def layout_chart(
    tasks: Sequence[ExpandedTask], title: str, balance: Balance, fills: Sequence[str]
) -> Figure:
    """Draw the line from above. Units move from left to right, and in a U back again below."""
    places = [place_of(balance, index) - 1 for index in range(len(balance.stations))]
    count = max(places) + 1
    texts = [labels(task)[0 if count <= 10 else -1][:24] for task in tasks]
    pitch = max(1.15, 0.3 + max(canvas.text_width(text, _FONT_SIZE) for text in texts))
    stacks, stands = _arrange(balance, places)
    top = min(*(stack.top for stack in stacks), *stands) - 0.25
    bottom = max(*(s.top + _ROW * len(s.tasks) for s in stacks), *(y + _STAND for y in stands))
    width, height = count * pitch + 2 * _MARGIN + 0.4, max(bottom, _BELT) + 0.25 - top
    scale = min(1, _WIDEST / width, _TALLEST / height)
    figure = canvas.new_chart(title, height * scale + 0.55, max(8.5, width * scale + 0.1))
    axes, size = figure.subplots(), _FONT_SIZE * scale
    axes.set(xlim=(-_MARGIN, width - _MARGIN), ylim=(top + height, top), aspect="equal", anchor="W")
    axes.set_axis_off()
    _draw_belt(axes, balance.layout, count * pitch, scale)
    index, boxes = {task.id: j for j, task in enumerate(tasks)}, []
    for stack in stacks:
        for step, task in enumerate(map(index.__getitem__, stack.tasks)):
            corner = stack.place * pitch + 0.08, stack.top + step * _ROW
            boxes.append(box := Box(task, *corner, pitch - 0.16, _ROW, fills[task]))
            canvas.label_box(axes, box, canvas.printable(texts[task]) * (size >= 3.5), size)
    canvas.draw_boxes(axes, boxes, 0.25 if scale < 0.5 else 0.5)
    for station, place, y in zip(balance.stations, places, stands, strict=True):
        _draw_stand(axes, balance, station, ((place + 0.5) * pitch, y), pitch, size)
    return figure


def _arrange(balance: Balance, places: list[int]) -> tuple[list[_Stack], list[float]]:
    """The stacks of tasks, and the top of each station's stand. Heights grow downwards."""
    stacks, stands, edge = [], [], _BELT + 0.05
    for station, place in zip(balance.stations, places, strict=True):
        back = station.back or []
        out = [name for name in station.tasks if name not in back]
        if balance.layout == "u":
            edge = _STAND / 2 + 2 * _BELT + 0.1
            stacks += [_Stack(place, out, -edge - _ROW * len(out)), _Stack(place, back, edge)]
            stands.append(-_STAND / 2)
        elif station.side == "L":
            stacks.append(_Stack(place, out, -edge - _STAND - _ROW * len(out)))
            stands.append(-edge - _STAND)
        else:
            stacks.append(_Stack(place, out, edge + _STAND))
            stands.append(edge)
    return stacks, stands


def _draw_belt(axes: Axes, layout: str, length: float, scale: float) -> None:
    radius = _STAND / 2 + _BELT + 0.05 if layout == "u" else 0
    path = np.array([[-0.3, -radius], [length + 0.3 * (not radius), -radius]])
    if radius:
        angles = np.linspace(-pi / 2, pi / 2, 40)
        bend = np.column_stack([length + radius * np.cos(angles), radius * np.sin(angles)])
        path = np.vstack([path, bend, [-0.3, radius]])
    axes.plot(*path.T, c=canvas.FAINT, lw=1.6 * _BELT * 72 * scale, solid_capstyle="butt")
    along = np.arange(0.0, length + 0.1, 0.575)
    for y, marker in ((-radius, ">"), (radius, "<"))[: 1 + bool(radius)]:
        axes.plot(along, np.full_like(along, y), ls="", marker=marker, ms=4 * scale, c=canvas.MUTED)
    words = {"in": (-0.35, -radius, "right"), "out": (-0.35, radius, "right")}
    if not radius:
        words["out"] = length + 0.35, 0, "left"
    if layout == "two-sided":
        words |= {"left": (-0.1, -0.5, "right"), "right": (-0.1, 0.5, "right")}
    for word, (x, y, align) in words.items():
        axes.text(x, y, word, ha=align, va="center", size=_FONT_SIZE * scale, c=canvas.MUTED)


def _draw_stand(
    axes: Axes,
    balance: Balance,
    station: StationLoad,
    top: tuple[float, float],
    pitch: float,
    size: float,
) -> None:
    """Draw a station's stand: a dot for each operator, and their utilisation."""
    (x, y), crew = top, station.operators
    frame = Rectangle((x - pitch / 2 + 0.08, y + 0.04), pitch - 0.16, _STAND - 0.08)
    frame.set(fc="white", ec=canvas.FAINT, lw=0.8)
    axes.add_patch(frame)
    step = min(0.22, (pitch - 0.3) / crew)
    for turn in range(crew):
        axes.add_patch(
            Circle((x + (turn - (crew - 1) / 2) * step, y + 0.21), 0.4 * step, fc=canvas.SETUP)
        )
    share = station.load / crew / (balance.cycle_time or 1)
    caption = (
        f"{canvas.printable(station.id, canvas.letters_in(pitch, _FONT_SIZE) - 9)}: {share:.0%}"
    )
    if size >= 3.5:
        axes.text(x, y + 0.45, caption, ha="center", va="center", size=size, in_layout=False)
