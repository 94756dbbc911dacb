"""Dispatch lists as tables of plain cells, for a workbook or a CSV file."""

import re
from collections.abc import Iterable
from itertools import count, groupby

from albp_rllib.formats.tables.results.rows import Cell, Rows
from albp_rllib.planning.lists.data import DispatchList, DispatchRow
from albp_rllib.planning.lists.wording import crew_text, marks_of

_LONGEST_NAME = 31
_NOT_IN_A_NAME = re.compile(r"[\[\]:*?/\\\x00-\x1f\ufffe-\U0010ffff]|^'|'$|_(?=x[0-9A-Fa-f]{4}_)")
"""What Excel refuses in a sheet's name, counts as two letters, or reads as an escape."""
_TO_FILL_IN = ("good", "scrap")
_WITHOUT_WORK: Rows = [["list", "for", "period start", "period end", "step", "start", "end"]]


def table_of(lists: Iterable[DispatchList]) -> Rows:
    """One row for each task on each list. A column with nothing in it is left out."""
    rows = [_cells(listed, row) for listed in lists for row in listed.rows]
    if not rows:
        return _WITHOUT_WORK
    filled = {header for row in rows for header in row if row[header] not in (None, "")}
    headers = [h for h in dict.fromkeys(h for row in rows for h in row) if h in filled]
    headers += _TO_FILL_IN
    return [[*headers], *([row.get(header) for header in headers] for row in rows)]


def sheets_of(lists: Iterable[DispatchList]) -> dict[str, Rows]:
    """A sheet for each station and each operator, with all its periods."""
    sheets, taken = {}, {"history"}  # Excel keeps that name for itself.
    for (_, name), periods in groupby(lists, key=lambda listed: (listed.kind, listed.id)):
        endings = ("" if number == 1 else f" ({number})" for number in count(1))
        names = (_NOT_IN_A_NAME.sub("-", name[: _LONGEST_NAME - len(e)]) + e for e in endings)
        free = next(candidate for candidate in names if candidate.casefold() not in taken)
        taken.add(free.casefold())
        sheets[free] = table_of(periods)
    return sheets or {"no work": _WITHOUT_WORK}


def _cells(listed: DispatchList, row: DispatchRow) -> dict[str, Cell]:
    cells: dict[str, Cell] = {
        "list": listed.kind,
        "for": listed.id,
        "period start": listed.start_at or listed.start,
        "period end": listed.end_at or listed.end,
        "order": row.order,
        "lot": row.lot,
        "item": row.item,
        "step": row.step,
        "name": row.name,
        "quantity": row.quantity,
        "set-up start": row.setup_start_at or row.setup_start,
        "set-up time": row.setup,
        "set-up from": row.setup_from,
        "set-up to": row.setup_to,
        "start": row.start_at or row.start,
        "end": row.end_at or row.end,
        "status": ", ".join(marks_of(row)) or None,
        "station": row.station,
        "crew": crew_text(row) or None,
        "load": row.load,
        "comes from": ", ".join(row.comes_from) or None,
        "goes to": ", ".join(row.goes_to) or None,
        "due": row.due_at or row.due,
        "late": "late" if row.late else None,
        "task": row.task,
    }
    ours = {*cells, *_TO_FILL_IN}
    for header, cell in row.details.items():
        cells[f"{header} (yours)" if header.casefold() in ours else header] = cell
    return cells
