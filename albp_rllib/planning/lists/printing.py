"""Dispatch lists as one HTML file to print, in which each list begins a page."""

from pathlib import Path
from string import Template

from albp_rllib.planning.lists.data import DispatchList, DispatchLists
from albp_rllib.planning.lists.wording import Entry, columns_of, period_text
from albp_rllib.plots.report import html_text

_PAGE = Path(__file__).with_name("printing.html")
_TO_FILL_IN = ("Good", "Scrap")
_LONGEST_UNBROKEN = 16


def page_of(lists: DispatchLists) -> str:
    sections = "\n".join(_section(lists, listed) for listed in lists.lists)
    return Template(_PAGE.read_text(encoding="utf-8")).substitute(
        title=html_text(lists.line), sections=sections or "<p>There is no work to list.</p>"
    )


def _section(lists: DispatchLists, listed: DispatchList) -> str:
    """One list as a table. Its heading is in the table's head, so that every page repeats it."""
    columns = columns_of(listed, lists.unit)
    columns |= {header: [Entry()] * len(listed.rows) for header in _TO_FILL_IN}
    heading = (
        f'<th colspan="{len(columns) + 1}"><header>'
        f"<div><small>{listed.kind}</small><h2>{html_text(listed.id)}</h2></div>"
        f"<div><small>{html_text(lists.line)}</small><p>{period_text(listed)}</p></div>"
        "</header></th>"
    )
    headers = "".join(f'<th class="{header.lower()}">{header}</th>' for header in columns)
    rows = []
    for place, entries in enumerate(zip(*columns.values(), strict=True)):
        row, above = listed.rows[place], listed.rows[place - 1]
        is_same_load = (
            place and row.load and (row.station, row.start) == (above.station, above.start)
        )
        opening = '<tr class="same-load">' if is_same_load else "<tr>"
        cells = "".join(map(_cell, columns, entries))
        rows.append(f'{opening}<td class="turn">{place + 1}</td>{cells}</tr>')
    head = f'<tr class="heading">{heading}</tr><tr><th></th>{headers}</tr>'
    body = "\n".join(rows)
    return f"<section><table><thead>{head}</thead><tbody>\n{body}\n</tbody></table></section>"


def _cell(header: str, entry: Entry) -> str:
    remark = f"<small>{html_text(entry.remark)}</small>" if entry.remark else ""
    look = header.lower() + " long" * (max(map(len, entry)) > _LONGEST_UNBROKEN)
    return f'<td class="{look}">{html_text(entry.text)}{remark}</td>'
