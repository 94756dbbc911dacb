"""One HTML page that holds its charts, its style and its script, and loads nothing."""

import re
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from string import Template

from albp_rllib.formats.atomic import write_text
from albp_rllib.plots.canvas import printable

_PAGE = Path(__file__).with_name("report.html")
_TAG = re.compile(r"<[^>]+>")
_REFERENCE = re.compile(r'( id="|url\(#|href="#)')


def write_report(
    path: Path,
    title: str,
    figures: Mapping[str, object],
    notes: Sequence[str],
    charts: Mapping[str, str],
    table: Sequence[Sequence[object]],
) -> None:
    """`charts` maps headings to SVG. The first row of `table` is its header."""
    sections = [
        f"<section><h2>{_text(heading)}</h2>{_with_own_ids(svg, number)}</section>"
        for number, (heading, svg) in enumerate(charts.items())
    ]
    page = Template(_PAGE.read_text(encoding="utf-8")).substitute(
        title=_text(title),
        figures="".join(
            f"<div><dt>{_text(name)}</dt><dd>{_text(value)}</dd></div>"
            for name, value in figures.items()
            if value is not None
        ),
        notes="".join(f"<p>{_text(note)}</p>" for note in notes),
        charts="\n".join(sections),
        header=_row("th", table[0]),
        rows="\n".join(_row("td", row) for row in table[1:]),
    )
    write_text(path, page)


def _text(value: object) -> str:
    return "" if value is None else escape(printable(str(value), 100_000))


def _row(tag: str, cells: Sequence[object]) -> str:
    return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"


def _with_own_ids(svg: str, number: int) -> str:
    """Matplotlib numbers the parts of every figure alike, and ids must be unique in a page."""
    return _TAG.sub(lambda tag: _REFERENCE.sub(rf"\1c{number}-", tag[0]), svg)
