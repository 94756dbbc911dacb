"""Each station's tasks stacked against the makespan."""

from collections.abc import Mapping, Sequence
from math import ceil

from matplotlib.figure import Figure

from albp_rllib.model.lines.expansion import ExpandedTask
from albp_rllib.plots import canvas
from albp_rllib.plots.canvas import Box
from albp_rllib.plots.tasks import labels

Work = Sequence[tuple[int, float]]
"""A station's tasks in order, each as its index in the line and its time there."""

_HEIGHT = 4.2
_MOST_NAMED = 60


def load_chart(
    tasks: Sequence[ExpandedTask],
    title: str,
    stations: Mapping[str, Work],
    fills: Sequence[str],
    limit: tuple[str, float],
    measure: str = "load",
    legend: Mapping[str, str] | None = None,
) -> Figure:
    count, (limit_name, limit_time) = len(stations), limit
    width = min(canvas.WIDTH, max(8.5, 1.5 + 1.3 * count))
    figure = canvas.new_chart(title, _HEIGHT + 1.2, width)
    axes = figure.subplots()
    top, column = (limit_time or 1) * 1.09, (width - 0.8) / count
    font_size, boxes = 8 if count <= 20 else 6, []
    for position, work in enumerate(stations.values()):
        load = 0.0
        for task, time in work:
            boxes.append(box := Box(task, position - 0.42, load, 0.84, time, fills[task]))
            load += time
            if time / top * _HEIGHT >= font_size / 66:
                label = canvas.fitting_label(labels(tasks[task]), column * 0.84, font_size)
                canvas.label_box(axes, box, label, font_size)
        shares = [f"{load:.10g} ({load / (limit_time or 1):.0%})", f"{load:.10g}"]
        if label := canvas.fitting_label(shares if measure == "load" else [], column, font_size):
            axes.text(position, limit_time * 1.015, label, ha="center", va="bottom", size=font_size)
    canvas.draw_boxes(axes, boxes, 0.25 if count > _MOST_NAMED else 0.5)
    step = ceil(count / _MOST_NAMED)
    names = [canvas.printable(name, 24) for name in list(stations)[::step]]
    upright = max(map(len, names)) <= canvas.letters_in(column * step, 8)
    axes.set_xticks(range(0, count, step), names, size=8, rotation=0 if upright else 90)
    axes.set(xlim=(-0.6, count - 0.4), ylim=(0, top), ylabel=measure)
    axes.grid(axis="y")
    label = f"{limit_name} {limit_time}"
    rule = axes.axhline(limit_time, c=canvas.ALERT, ls="--", lw=1.2, zorder=4, label=label)
    canvas.add_legend(figure, [rule], legend)
    return figure
