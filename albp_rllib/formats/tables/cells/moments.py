"""Points in time and spans in cells, as numbers or as dates."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time

from albp_rllib.formats.tables.cells.date_cells import (
    Dates,
    date_cell_text,
    has_time_of_day,
    is_date,
    is_left_as_text,
    serial_date,
    typed_time,
    without_inner_commas,
)
from albp_rllib.formats.tables.cells.day_spans import day_span
from albp_rllib.formats.tables.cells.quantities import BLANKS, Quantities
from albp_rllib.formats.tables.cells.sheet import Dated
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.model.dates import SECONDS, WholeDay

Moment = float | datetime

UNTIL = re.compile(r"\s*(?:-|–|—|to|until|\.\.)\s*")

_NUMBER_SPAN = re.compile(r"\[?\s*([\d.,:]+)\s*(?:-|–|to|\.\.)\s*([\d.,:]*)\s*\]?")
_NUMBER = re.compile(r"[\d.,:]+ ?[A-Za-z]*")
_HOURS_AND_MINUTES = re.compile(r"(?i)\d+:\d\d(:\d\d)?( ?[ap]m)?")
_LONGEST_SPAN = 100
_YEARS_DOUBTED, _YEARS_REFUSED = 3, 15


def dates_of(tables: Iterable[Table]) -> Dates:
    return Dates(cell for table in tables for cell in table.cells(*table.vocabulary.dated))


def find_swapped_dates(table: Table) -> None:
    """Report date cells whose day and month a spreadsheet may have swapped.

    One that expects the month first makes 1 May of 05/01, and leaves 13/01 as text.
    """
    columns = [column for column in table.columns if column.role in table.vocabulary.dated]
    texts = {c: next(filter(is_left_as_text, table.filled(c)), None) for c in columns}
    if not (text := next(filter(None, texts.values()), None)):
        return
    for column in columns:
        cells = [
            (r, c.moment) for r in table.rows if isinstance(c := r.cell(column.position), Dated)
        ]
        doubtful = [(row, day) for row, day in cells if day.month != day.day <= 12]
        # A date cell with a day above 12 shows that the spreadsheet read some dates correctly.
        is_likely = texts[column] and all(day.day <= 12 for _, day in cells)
        for row, day in doubtful if is_likely else doubtful[:1]:
            message = (
                f"the date cell holds {day:%Y-%m-%d}, and {texts[column] or text!r} stayed text, "
                f"so the spreadsheet may have misread {day.year}-{day.day:02}-{day.month:02}; "
                "write the dates as year-month-day"
            )
            if is_likely:
                table.fault(row, column, message)
            else:
                table.note([row], column, message)


class Moments:
    def __init__(self, quantities: Quantities, dates: Dates, start: datetime | None) -> None:
        self.quantities, self.dates, self.start = quantities, dates, start
        self.doubts: dict[str, str] = {}
        """By column, a warning about a number that may have been a date."""

    def moment(self, cell: str, column: Column) -> Moment | None:
        if (moment := self.dates.read(cell)) is not None:
            if self.start is None:
                raise ValueError(
                    f"the cell holds the date {date_cell_text(moment)}; add 'start' and 'unit' "
                    "to the table 'line' or give --start, or write the time from the start as a "
                    "number"
                )
            if isinstance(cell, Dated):
                self._require_near_start(cell, column, self.start)
            return moment if has_time_of_day(cell) else WholeDay.of(moment)
        if self.start is None:
            return self.quantities.time(cell, column)
        either = f"a date such as {date_cell_text(self.start)}, or the time from the start"
        if _HOURS_AND_MINUTES.fullmatch(cell):
            raise ValueError(f"{cell!r} has no day; write {either} as a number")
        no_date = ValueError(f"{cell[:40]!r} is not a date; write {either} as a number")
        if re.match(r"\d+[-/]\d", cell):
            raise no_date
        if _may_be_date(cell, self.start):
            # Times have at most three decimals, so this is a serial date.
            if re.search(r"[.,]\d{3,}[1-9]", cell):
                return self.dates.required(cell)
            self.doubts.setdefault(
                column.title,
                f"column {column.title!r}: {cell} is read as {self.quantities.unit} from the "
                "start; if it is a date, format the cell as one, or write it as in "
                f"{date_cell_text(self.start)}",
            )
        try:
            return self.quantities.time(cell, column)
        except ValueError as error:
            raise (no_date if re.match(r"[^\W\d]", cell) else error) from None

    def _require_near_start(self, cell: Dated, column: Column, start: datetime) -> None:
        """Refuse or note a date far from the start: it may be a number under a date format."""
        years = (cell.moment - start).days / 365
        doubt = (
            f"the date {date_cell_text(cell.moment)} may be the number {cell.number:.15g} under a "
            f"date format; for that many {self.quantities.unit} from the start, format the cell "
            "as a number, and for that date, as text"
        )
        if years < -_YEARS_REFUSED:
            raise ValueError(doubt)
        if abs(years) > _YEARS_DOUBTED:
            self.doubts.setdefault(column.title, f"column {column.title!r}: {doubt}")

    def order(self, moment: Moment) -> float:
        """A sort key under which dates and times from the start are comparable."""
        if isinstance(moment, datetime) and self.start and self.quantities.unit:
            return (moment - self.start).total_seconds() / SECONDS[self.quantities.unit]
        return 0 if isinstance(moment, datetime) else moment

    def spans(self, cell: str, column: Column) -> list[list[Moment | None]]:
        if cell.casefold() in BLANKS:
            return []
        if isinstance(cell, Dated):
            raise ValueError(
                self._no_span(f"the cell holds the date {cell.moment:%Y-%m-%d}, which")
            )
        texts = re.split(r"[;\n]|,\s", without_inner_commas(cell))
        return [self._span(text.strip()[:_LONGEST_SPAN], column) for text in texts]

    def _span(self, text: str, column: Column) -> list[Moment | None]:
        if not (ends := _ends(text)):
            raise ValueError(self._no_span(repr(text[:40])))
        first = self.moment(ends[0], column)
        if isinstance(first, datetime) and _HOURS_AND_MINUTES.fullmatch(ends[1]):
            day, hours = datetime.combine(first, time()), typed_time(ends[0]) or "0:00"
            return [day + since_midnight for since_midnight in day_span(hours, ends[1])]
        return [first, self.moment(ends[1], column) if ends[1] else None]

    def _no_span(self, subject: str) -> str:
        day = f"{self.start:%Y-%m-%d}" if self.start else None
        dated = f", or {day} 08:00 to {day} 10:00" if day else ""
        return f"{subject} is not a span; write 8-10; 18- with 18- for ever{dated}"


def spans_text(spans: Iterable[tuple[Moment, Moment | None]]) -> str | None:
    """The text that `Moments.spans` reads as these."""
    texts = []
    for span in spans:
        ends = ["" if e is None else date_cell_text(e) if isinstance(e, date) else e for e in span]
        mark = " - " if any(isinstance(end, date) for end in span) else "-"
        texts.append(f"{ends[0]}{mark}{ends[1]}".strip())
    return "; ".join(texts) or None


def _ends(text: str) -> tuple[str, str] | None:
    """The two ends of a span. Dates contain dashes too, so each dash is tried as the separator."""
    if numbers := _NUMBER_SPAN.fullmatch(text):
        return numbers[1], numbers[2]
    for mark in UNTIL.finditer(text):
        ends = text[: mark.start()], text[mark.end() :]
        if all(is_date(end) or _NUMBER.fullmatch(end) for end in (ends[0], ends[1] or "0")):
            return ends
    return None


def _may_be_date(cell: str, start: datetime) -> bool:
    """Whether the number is a date near the start, as 46392 or as 20270105."""
    if moment := serial_date(cell):
        return -31 <= (moment - start).days <= 366
    return bool(re.fullmatch(r"\d{8}", cell)) and abs(int(cell[:4]) - start.year) <= 1
