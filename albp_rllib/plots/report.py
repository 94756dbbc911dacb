"""One HTML page that holds its charts, its style and its script, and loads nothing."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from html import escape
from pathlib import Path
from string import Template

from albp_rllib.formats.atomic import write_text
from albp_rllib.model.wording import readable_date
from albp_rllib.plots.canvas import printable

Table = Sequence[Sequence[object]]
"""Rows of cells, of which the first is the header."""

_PAGE = Path(__file__).with_name("report.html")
_TAG = re.compile(r"<[^>]+>")
_REFERENCE = re.compile(r'( id="|url\(#|href="#)')


def write_report(
    path: Path,
    title: str,
    figures: Mapping[str, object],
    notes: Sequence[str],
    sections: Mapping[str, str | Table],
) -> None:
    """Write the page. `sections` maps headings to SVG or to tables."""
    bodies = [
        _with_unique_ids(body, number) if isinstance(body, str) else html_table(body)
        for number, body in enumerate(sections.values())
    ]
    page = Template(_PAGE.read_text(encoding="utf-8")).substitute(
        title=html_text(title),
        figures="".join(
            f"<div><dt>{html_text(name)}</dt><dd>{html_text(value)}</dd></div>"
            for name, value in figures.items()
            if value is not None
        ),
        notes="".join(f"<p>{html_text(note)}</p>" for note in notes),
        sections="\n".join(
            f"<section><h2>{html_text(heading)}</h2>{body}</section>"
            for heading, body in zip(sections, bodies, strict=True)
        ),
    )
    write_text(path, page)


def html_table(rows: Table) -> str:
    body = "\n".join(_row("td", row) for row in rows[1:])
    return f"<table><thead>{_row('th', rows[0])}</thead><tbody>\n{body}\n</tbody></table>"


def html_text(value: object) -> str:
    if isinstance(value, datetime):
        return readable_date(value)
    return "" if value is None else escape(printable(str(value), 100_000))


def _row(tag: str, cells: Sequence[object]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html_text(cell)}</{tag}>" for cell in cells) + "</tr>"


def _with_unique_ids(svg: str, number: int) -> str:
    """Prefix the SVG's ids, since Matplotlib numbers every figure alike and a page has several."""
    return _TAG.sub(lambda tag: _REFERENCE.sub(rf"\1c{number}-", tag[0]), svg)
