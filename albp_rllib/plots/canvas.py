"""What the charts share: their style, their text, and how they become PNG or SVG."""

import html
import io
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import east_asian_width

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation

from albp_rllib.formats.atomic import atomic_path, write_text
from albp_rllib.formats.notices import warn
from albp_rllib.plots.svg import render_svg

WIDTH = 12.0
"""The default width of a chart, in inches."""
INK, MUTED, FAINT, ALERT = "#1f2933", "#66727f", "#e1e5ea", "#b3261e"
CLOSED, SETUP = "#e6e8ec", "#4f5a67"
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
    pauses: Sequence[tuple[float, float]] = ()
    """The spans in which the box narrows to a thin line."""


@contextmanager
def chart_style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE):
        yield


def printable(text: str, most: int = 200) -> str:
    text = _UNPRINTABLE.sub(" ", text)
    return text if len(text) <= most else text[: most - 1] + "…"


def letters_in(inches: float, font_size: float) -> int:
    return int(inches / (font_size * _LETTER_WIDTH))


def text_width(text: str, font_size: float) -> float:
    """Estimate a text's width in inches. Measuring thousands of labels would take seconds."""
    return sum(map(_letter_width, text)) * font_size / 72


@cache
def _letter_width(letter: str) -> float:
    if letter in "MWmw%@…" or east_asian_width(letter) in "WF":
        return 1.0
    return 0.38 if letter in " fijlrtI.,:/-" else 0.72 if letter.isupper() else 0.64


def fitting_label(choices: Sequence[str], inches: float, font_size: float) -> str:
    """The first choice that fits the width, if any does."""
    return next((printable(c) for c in choices if text_width(c, font_size) + 0.02 <= inches), "")


def new_chart(title: str, height: float, width: float = WIDTH, subtitle: str = "") -> Figure:
    figure = Figure(figsize=(width, height + 0.22 * bool(subtitle)), layout="constrained")
    rows = [printable(row, letters_in(width, 9.5)) for row in (title, subtitle) if row]
    size = 11 if max(map(len, rows), default=0) <= letters_in(width, 10) else 9.5
    figure.suptitle("\n".join(rows), x=0.1 / width, ha="left", size=size, linespacing=1.45)
    return figure


def add_legend(
    figure: Figure, marks: Sequence[Artist], fills: Mapping[str, str] | None = None
) -> None:
    """Add a legend of the named fills and, from a new row, the marks. The figure grows to fit."""
    swatches = [
        Patch(fc=fill, ec=MUTED, lw=0.5, label=name) for fill, name in (fills or {}).items()
    ]
    groups: list[Sequence[Artist]] = [group for group in (swatches, marks) if group]
    if not groups:
        return
    for columns in range(max(map(len, groups)), 0, -1):
        cells: list[Artist] = []
        for group in groups:
            cells += [*group, *[Patch(visible=False, label="")] * (-len(group) % columns)]
        by_column = [cells[column::columns] for column in range(columns)]
        widest = (max(text_width(str(c.get_label()), 8) for c in entries) for entries in by_column)
        if sum(widest) + 0.42 * columns <= figure.get_figwidth():
            break
    handles = [cell for column in by_column for cell in column]
    names = [str(handle.get_label()) for handle in handles]
    figure.set_figheight(figure.get_figheight() + 0.18 * (len(cells) // columns - 1))
    figure.legend(
        handles,
        names,
        loc="outside lower left",
        ncols=columns,
        fontsize=8,
        columnspacing=1.4,
        handlelength=1.7,
        handletextpad=0.6,
    )


def task_link(task: int) -> str:
    """The URL that marks a shape as a task's, so that SVG output can give it details on hover."""
    return f"#task-{task}"


def draw_boxes(axes: Axes, boxes: Sequence[Box], edge: float = 0.5, grey: bool = True) -> None:
    """Draw boxes with outlines `edge` points wide, which are grey or else of the box's fill."""
    boxes = sorted(boxes, key=lambda box: box.critical)
    shapes = PolyCollection(
        [_outline(box) for box in boxes],
        facecolors=[box.fill for box in boxes],
        edgecolors=[ALERT if box.critical else MUTED if grey else box.fill for box in boxes],
        linewidths=[max(0.5, 3.2 * edge) if box.critical else edge for box in boxes],
        zorder=3,
    )
    shapes.set_snap(None if grey and edge >= 0.5 else False)
    shapes.set_urls([task_link(box.task) for box in boxes])
    axes.add_collection(shapes)


def _outline(box: Box) -> list[tuple[float, float]]:
    insets = [(box.left, 0.0)]
    for start, end in box.pauses:
        insets += [(start, 0), (start, 0.42), (end, 0.42), (end, 0)]
    insets.append((box.left + box.width, 0))
    upper = [(x, box.top + inset * box.height) for x, inset in insets]
    return upper + [(x, box.top + (1 - inset) * box.height) for x, inset in reversed(insets)]


def label_box(axes: Axes, box: Box, label: str, font_size: float, rotation: float = 0) -> None:
    if label:
        middle = box.left + box.width / 2, box.top + box.height / 2
        axes.text(
            *middle,
            label,
            ha="center",
            va="center",
            size=font_size,
            rotation=rotation,
            in_layout=False,
            zorder=5,
        )


def label_rows(
    axes: Axes, rows: Sequence[tuple[float, str]], font_size: float, right: bool = False
) -> list[Text]:
    """Label rows beside the axes. Only the widest enter the layout, which is slow for hundreds."""
    gap = ScaledTranslation(0.06 if right else -0.06, 0, axes.figure.dpi_scale_trans)
    look: dict[str, Any] = {"ha": "left" if right else "right", "va": "center", "size": font_size}
    beside = axes.get_yaxis_transform() + gap
    texts = [axes.text(right, y, t, transform=beside, in_layout=False, **look) for y, t in rows]
    for text in sorted(texts, key=lambda text: text_width(text.get_text(), 1))[-10:]:
        text.set_in_layout(True)
    return texts


def svg_text(figure: Figure, details: Sequence[str], titled: bool = True) -> str:
    """The figure as SVG. `details` has the text to show on hover for each task."""
    if not titled:
        figure.suptitle("")

    def with_details(link: re.Match[str]) -> str:
        rows = (html.escape(printable(row, 400)) for row in details[int(link[1])].split("\n"))
        return f'<a data-task="{link[1]}"><title>' + "\n".join(rows) + "</title>"

    svg = _TASK_LINK.sub(with_details, render_svg(figure))
    return svg[svg.index("<svg") :].replace("</style>", "text{pointer-events:none}</style>", 1)


def save_chart(figure: Figure, path: Path, details: Sequence[str]) -> None:
    if path.suffix.lower() == ".svg":
        write_text(path, svg_text(figure, details))
        return
    with atomic_path(path) as draft:
        save_png(figure, draft, path)


def save_png(figure: Figure, target: Path | io.BytesIO, name: object) -> None:
    """Save a PNG, and warn under `name` if the font lacks some letters."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(target, format="png", dpi=110)
    if any(str(warning.message).startswith("Glyph") for warning in caught):
        warn(name, "the PNG font lacks some letters of the names; write .svg or .html to see them")
