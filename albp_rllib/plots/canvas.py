"""What the charts share: their style, their text, and how they become PNG or SVG."""

import html
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from albp_rllib.formats.atomic import atomic_path, write_text
from albp_rllib.formats.notices import warn

WIDTH = 12.0
"""Of a chart, in inches."""
INK, MUTED, FAINT, ALERT = "#1f2933", "#66727f", "#e1e5ea", "#b3261e"
FILLS = (
    *("#9ecae9", "#ffc98b", "#a7dba0", "#d5b8e8", "#f3e38c"),
    *("#93d8d0", "#f7b6c8", "#d3bba5", "#b7c1f0", "#cfdc94"),
)

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "albp",
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 12),
    "grid.color": FAINT,
    "legend.frameon": False,
}
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]")
_TASK_LINK = re.compile(r'<a xlink:href="#task-(\d+)"[^>]*>')
_LETTER_WIDTH = 0.62 / 72  # inches for each point of font size


class Box(NamedTuple):
    """A task's rectangle, in the units of its axes."""

    task: int
    left: float
    top: float
    width: float
    height: float
    fill: str
    critical: bool = False


@contextmanager
def chart_style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE):
        yield


def printable(text: str, most: int = 200) -> str:
    text = _UNPRINTABLE.sub(" ", text)
    return text if len(text) <= most else text[: most - 1] + "…"


def letters_in(inches: float, font_size: float) -> int:
    return int(inches / (font_size * _LETTER_WIDTH))


def fitting_label(choices: Sequence[str], inches: float, font_size: float) -> str:
    """The first choice that fits the width, if any does."""
    room = letters_in(inches, font_size)
    return next((printable(choice) for choice in choices if len(choice) <= room), "")


def new_chart(title: str, height: float, width: float = WIDTH) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    title = printable(title, letters_in(width, 11))
    figure.suptitle(title, x=0.1 / width, ha="left", fontsize=11)
    return figure


def add_legend(figure: Figure, handles: Sequence[Artist]) -> None:
    if handles:
        figure.legend(handles=handles, loc="outside lower left", ncols=len(handles), fontsize=8)


def task_link(task: int) -> str:
    """Marks a shape as a task's, so that SVG output can give it details on hover."""
    return f"#task-{task}"


def draw_boxes(axes: Axes, boxes: Sequence[Box], thin: bool = False) -> None:
    boxes = sorted(boxes, key=lambda box: box.critical)
    corners = [
        [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
        for _, x, y, width, height, _, _ in boxes
    ]
    shapes = PolyCollection(
        corners,
        facecolors=[box.fill for box in boxes],
        edgecolors=[ALERT if box.critical else MUTED for box in boxes],
        linewidths=[(1.6 if box.critical else 0.5) / (2 if thin else 1) for box in boxes],
        zorder=3,
    )
    shapes.set_urls([task_link(box.task) for box in boxes])
    axes.add_collection(shapes)


def label_box(axes: Axes, box: Box, label: str, font_size: float) -> None:
    if label:
        middle = box.left + box.width / 2, box.top + box.height / 2
        axes.text(
            *middle, label, ha="center", va="center", size=font_size, in_layout=False, zorder=5
        )


def svg_text(figure: Figure, details: Sequence[str], titled: bool = True) -> str:
    """`details` has the text to show on hover for each task."""
    if not titled:
        figure.suptitle("")

    def with_details(link: re.Match[str]) -> str:
        rows = (html.escape(printable(row, 400)) for row in details[int(link[1])].split("\n"))
        return f'<a data-task="{link[1]}"><title>' + "\n".join(rows) + "</title>"

    text = io.StringIO()
    with warnings.catch_warnings():
        # The viewer's fonts draw the text, so a glyph that ours lacks does not matter.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    svg = _TASK_LINK.sub(with_details, text.getvalue())
    return svg[svg.index("<svg") :].replace("</style>", "text{pointer-events:none}</style>", 1)


def save_chart(figure: Figure, path: Path, details: Sequence[str]) -> None:
    if path.suffix.lower() == ".svg":
        write_text(path, svg_text(figure, details))
        return
    with atomic_path(path) as draft, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(draft, format="png", dpi=110)
    if any(str(warning.message).startswith("Glyph") for warning in caught):
        warn(path, "the PNG font lacks some letters of the names; write .svg or .html to see them")
