"""The precedence graph."""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from albp_rllib.model.lines.expansion import ExpandedTask
from albp_rllib.model.lines.precedence import linked_groups, predecessor_indices
from albp_rllib.plots import canvas
from albp_rllib.plots.canvas import Box
from albp_rllib.plots.graphs.layout import Point, lay_out
from albp_rllib.plots.tasks import labels

_HALF_WIDTH = 0.35  # of a task, in layers
_WIDEST, _TALLEST = 70.0, 30.0  # inches
_FONT_SIZE = 8.5
_ALONG = np.linspace(0, 1, 7)
_EASED = _ALONG**2 * (3 - 2 * _ALONG)


def graph_chart(
    tasks: Sequence[ExpandedTask],
    title: str,
    fills: Sequence[str],
    captions: Sequence[str],
    critical: Collection[str] = (),
    legend: Mapping[str, str] | None = None,
    names: Sequence[str] = (),
    first_link: int = 0,
) -> Figure:
    """Draw the tasks and their precedence relations.

    `captions` has a second row of text for each task, and `names` may replace the first.
    `first_link` is the index of the first task among the details that show on hover.
    """
    layout = lay_out(linked_groups(tasks), predecessor_indices(tasks))
    # Ids such as 010 say nothing without their names, and longer ones leave no room for them.
    with_names = layout.width <= 12 and all(len(task.id) <= 6 for task in tasks)
    names = names or [labels(task)[0 if with_names else -1] for task in tasks]
    letters = min(22, max(len(text) for text in (*names, *captions))) + 1
    layer, row = letters / canvas.letters_in(100, _FONT_SIZE) * 50 / _HALF_WIDTH, 0.52
    scale = min(1, _WIDEST / (layout.width * layer), _TALLEST / (layout.height * row))
    width, font_size = max(7, layout.width * layer * scale), _FONT_SIZE * scale
    figure = canvas.new_chart(title, layout.height * row * scale + 0.8, width + 0.1)
    axes = figure.subplots()
    axes.set(xlim=(0, max(layout.width, width / (1.3 * layer))), ylim=(layout.height, 0))
    axes.set_axis_off()
    curves = [_curve(link) for link in layout.links]
    axes.add_collection(LineCollection(curves, colors=canvas.MUTED, linewidths=0.3 + 0.4 * scale))
    if curves:
        tips = np.array([curve[-1] for curve in curves])
        axes.plot(*tips.T, ls="", marker=5, markersize=5 * scale, mew=0, color=canvas.MUTED)
    boxes = []
    for task, (x, y) in layout.tasks.items():
        marked = tasks[task].id in critical
        place = x - _HALF_WIDTH, y - 0.37, 2 * _HALF_WIDTH, 0.74
        box = Box(first_link + task, *place, fills[task], marked)
        boxes.append(box)
        if font_size >= 3.5:
            rows = (canvas.printable(text, letters - 1) for text in (names[task], captions[task]))
            canvas.label_box(axes, box, "\n".join(rows), font_size)
    canvas.draw_boxes(axes, boxes, 0.25 if scale < 0.5 else 0.5)
    handle = Patch(fc="white", ec=canvas.ALERT, lw=1.6, label="critical path of the schedule")
    canvas.add_legend(figure, [handle] if critical else [], legend)
    return figure


def _curve(link: list[Point]) -> np.ndarray:
    """A link's points: level through each layer, and easing up or down between layers."""
    pieces = []
    for (x0, y0), (x1, y1) in pairwise(link):
        x0, x1 = x0 + _HALF_WIDTH, x1 - _HALF_WIDTH
        pieces.append(np.column_stack([x0 + (x1 - x0) * _ALONG, y0 + (y1 - y0) * _EASED]))
    return np.concatenate(pieces)
