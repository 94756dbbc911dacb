"""The spans in which a machine is down or someone is away."""

import re
from datetime import MAXYEAR, datetime, timedelta

from albp_rllib.formats.tables.cells.date_cells import is_date, without_inner_commas
from albp_rllib.formats.tables.cells.moments import Moment
from albp_rllib.formats.tables.cells.quantities import BLANKS
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.exports.export import ExportTable
from albp_rllib.formats.tables.exports.parts.draft import Draft
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.model.dates import SECONDS, WholeDay

Span = list[Moment | None]
_DAY = timedelta(days=1)


def closed_spans(draft: Draft, table: ExportTable, row: Row, is_needed: bool = False) -> list[Span]:
    """The row's span, if it has one. A day without a time counts whole, at either end."""
    book, role = (
        draft.book,
        "from" if table.cell(row, "from") or not table.column("date") else "date",
    )
    if is_needed or table.cell(row, "to"):
        table.require(row, role)
    faults_before = len(table.faults)
    if (start := table.get(row, role, book.moments.moment)) is None:
        if is_needed and table.cell(row, role) and len(table.faults) == faults_before:
            table.fault(
                row, table.column(role), "it does not say when; fill it in, or delete the row"
            )
        return []
    if _is_open_end(start):
        fault = f"{table.cell(row, role)!r} is too far off; correct it, or delete the row"
        table.fault(row, table.column(role), fault)
        return []
    end = table.get(row, "to", book.moments.moment)
    if end is None and (length := table.get(row, "duration", book.quantities.time)) is not None:
        if not length:
            return []
        if isinstance(start, WholeDay):
            fault = "it has a day and a length, and no time of day; add the time at which it begins"
            table.fault(row, table.column(role), fault)
        end = _after(start, length, SECONDS[book.unit or "seconds"])
    elif end is None and not isinstance(start, WholeDay):
        table.note([row], table.column("to"), "it has no end, so it lasts for ever; fill one in")
    span = _with_last_day([start, start if end is None and isinstance(start, WholeDay) else end])
    if span[1] is not None and book.moments.order(span[1]) <= book.moments.order(start):
        table.fault(
            row, table.column("to"), "it does not end after it begins; correct one of the two"
        )
    return [span]


def days_off(draft: Draft, table: ExportTable, row: Row) -> list[Span]:
    """The spans of a cell that lists days or ranges of days."""
    moments = draft.book.moments

    def read(cell: str, column: Column) -> list[Span]:
        if cell.casefold() in BLANKS:
            return []
        texts = [cell] if is_date(cell) else re.split(r"[,;\n]", without_inner_commas(cell))
        spans: list[Span] = []
        for text in (part if len(texts) == 1 else part.strip() for part in texts if part.strip()):
            spans += (
                [[WholeDay.of(moments.dates.required(text))] * 2]
                if is_date(text) or text.isdigit()
                else moments.spans(text, column)
            )
        return spans

    return list(map(_with_last_day, table.get(row, "holidays", read) or []))


def _with_last_day(span: Span) -> Span:
    start, end = span
    if _is_open_end(end):
        return [start, None]
    return [start, _exact(end) + _DAY if isinstance(end, WholeDay) else end]


def _is_open_end(moment: Moment | None) -> bool:
    """Whether the date is in the year 9999, which systems write for what has no end."""
    return isinstance(moment, datetime) and moment.year == MAXYEAR


def _after(start: Moment, length: float, unit_seconds: int) -> Moment:
    if not isinstance(start, datetime):
        return round(start + length, 3)
    try:
        return _exact(start) + timedelta(seconds=length * unit_seconds)
    except OverflowError:
        return datetime.max


def _exact(moment: datetime) -> datetime:
    return datetime.combine(moment.date(), moment.time())
