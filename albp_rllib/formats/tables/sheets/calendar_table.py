"""The table `calendars`, in which a row gives the hours of some days, holidays or overtime."""

import re
from datetime import date, time, timedelta

from albp_rllib.formats.tables.cells.date_cells import (
    Dates,
    date_cell_text,
    is_date,
    time_of_day,
    without_inner_commas,
)
from albp_rllib.formats.tables.cells.day_spans import day_span
from albp_rllib.formats.tables.cells.moments import UNTIL
from albp_rllib.formats.tables.cells.quantities import BLANKS
from albp_rllib.formats.tables.cells.references import Ids
from albp_rllib.formats.tables.cells.sheet import Dated, Numeric, Row
from albp_rllib.formats.tables.headers.plant_headers import days_key
from albp_rllib.formats.tables.headers.table import Table
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.formats.tables.sheets.book import Book, Item
from albp_rllib.formats.words import plain
from albp_rllib.model.lines.week import parse_span

CLOSED = "closed"

_CLOSED_WORDS = {CLOSED, "off", "holiday", "holidays", *BLANKS}
_TWELVE_HOUR_SPAN = re.compile(
    rf"(?i)(?<![\d:])([1-9]|1[0-2])(?::\d\d)?{UNTIL.pattern}([1-9])(?::\d\d)?(?![\d:]| ?[ap])"
)
_DAY = timedelta(days=1)


def read_calendars(book: Book) -> list[Item]:
    calendars: dict[str, Item] = {}
    if table := book.tables.get("calendars"):
        reader = _RowReader(table, book.moments.dates)
        for row in table.rows:
            table.require(row, "id")
            if name := table.text(row, "id"):
                calendar = calendars.setdefault(name, {"id": name, "week": {}, "holidays": []})
                reader.add(row, calendar["week"], calendar["holidays"])
                if overtime := table.get(row, "overtime", book.moments.spans):
                    calendar.setdefault("overtime", []).extend(overtime)
        reader.note_long_nights()
    book.ids["calendars"] = Ids("calendar", calendars)
    return list(calendars.values())


class _RowReader:
    def __init__(self, table: Table, dates: Dates) -> None:
        self.table, self.dates = table, dates

    def add(self, row: Row, week: dict[str, list[str]], holidays: list[date]) -> None:
        table = self.table
        holidays += table.get(row, "holidays", self._days_off) or []
        for column in table.keyed("spans"):
            if spans := table.read(row, column, _spans):
                week.setdefault(str(column.key), []).extend(spans)
        days = self.table.cell(row, "days")
        if plain(days) in ("holiday", "holidays"):
            holidays += self._named_holidays(row)
            return
        faults_before, hours = len(table.faults), self._hours(row)
        if len(table.faults) > faults_before:
            return
        if is_date(days) and hours:
            fault = "a week has no hours for one date; use 'overtime', or a station's 'closed'"
            table.fault(row, table.column("days"), fault)
        elif is_date(days):
            holidays += table.get(row, "days", self._days_off) or []
        elif days.casefold() in ("", *BLANKS):
            if hours:
                table.fault(row, None, "the hours have no days; write mon-fri or sat under 'days'")
        elif key := table.get(row, "days", lambda cell, _: days_key(cell)):
            week.setdefault(key, []).extend(hours)

    def _hours(self, row: Row) -> list[str]:
        table = self.table
        spans = table.get(row, "spans", _spans) or []
        ends = [
            r
            for r in ("from", "to")
            if self.table.cell(row, r).casefold() not in {"", *_CLOSED_WORDS}
        ]
        if len(ends) == 1:
            table.fault(row, table.column(ends[0]), "a span has 'from' and 'to'; fill in both")
        elif ends and all(times := [table.get(row, role, _time) for role in ends]):
            spans.append(_span_between(*map(str, times)))
        return spans

    def note_long_nights(self) -> None:
        """Warn of spans such as 9:00-5:00, which is twenty hours and may mean 5 PM."""
        for row in self.table.rows:
            texts = [row.cell(c.position) for c in self.table.columns if c.role == "spans"]
            texts.append(f"{self.table.cell(row, 'from')}-{self.table.cell(row, 'to')}")
            for span in _TWELVE_HOUR_SPAN.finditer("; ".join(text[:200] for text in texts)):
                if int(span[2]) < int(span[1]):
                    fix = "if it ends in the afternoon, write PM or use the 24-hour clock"
                    self.table.note([row], None, f"{span[0]} ends on the next day; {fix}")

    def _named_holidays(self, row: Row) -> list[date]:
        """The dates in a row that has Holiday for its days, and dates in place of the hours."""
        listed, first, last = (
            self.table.get(row, role, self._days_off) or [] for role in ("spans", "from", "to")
        )
        if len(first) == len(last) == 1 and 0 <= (length := (last[0] - first[0]).days) <= 366:
            return listed + [first[0] + timedelta(days=day) for day in range(length + 1)]
        if last:
            fault = "the holidays do not run from one day to another within a year; list them"
            self.table.fault(row, self.table.column("to"), fault)
        return listed + first

    def _days_off(self, cell: str, _: Column) -> list[date]:
        if cell.casefold() in BLANKS:
            return []
        apart = r"[,;\n]|(?<=\d{4}-\d\d-\d\d) (?=\d{4}-)"
        is_one = is_date(cell) or isinstance(cell, Numeric)
        texts = [cell] if is_one else re.split(apart, without_inner_commas(cell))
        moments = [self.dates.required(text) for text in texts if text.strip()]
        for moment in (moment for moment in moments if moment.time() != time()):
            raise ValueError(f"{date_cell_text(moment)} is not a whole day; leave out its time")
        return [moment.date() for moment in moments]


def _spans(cell: str, column: Column) -> list[str]:
    if isinstance(cell, Dated):
        raise ValueError(cell)
    if cell.casefold() in _CLOSED_WORDS:
        return []
    texts = re.split(r"[,;\n]|(?<=\d) (?=\d\d?:)", cell)
    return [_span(text.strip(), column) for text in texts if text.strip()]


def _span(text: str, column: Column) -> str:
    """A span of hours as a document has it. A valid one stays as typed."""
    try:
        parse_span(text)
    except ValueError:
        if len(ends := UNTIL.split(text[:100])) != 2:
            raise
        text = _span_between(*(_time(end, column) for end in ends))
        parse_span(text)
    return text


def _time(cell: str, _: Column) -> str:
    """A time of day as text. A spreadsheet stores 24:00, and a night shift's end, on its day 1."""
    if isinstance(cell, Dated):
        if cell.shows_day and cell.number >= 2:
            raise ValueError(cell)
        return _clock_text(timedelta(seconds=round(cell.number % 1 * 86400)) or _DAY)
    if (late := re.fullmatch(r"(2[5-9]|[34]\d)(:.*)", cell)) and int(late[1]) < 48:
        cell = f"{int(late[1]) - 24:02}{late[2]}"
    time_of_day(cell)
    return str(cell)


def clock_time(cell: str, column: Column) -> str:
    """A time of day, as a document has it."""
    return _clock_text(time_of_day(_time(cell, column)))


def _span_between(first: str, last: str) -> str:
    return "-".join(map(_clock_text, day_span(first, last)))


def _clock_text(since_midnight: timedelta) -> str:
    minutes, seconds = divmod(int(since_midnight.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
