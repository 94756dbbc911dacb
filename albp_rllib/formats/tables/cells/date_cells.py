"""Dates as people type them: 2027-01-04 06:00, 4 Jan 2027, 13/01/2027 6:00 AM."""

import calendar
import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from albp_rllib.formats.tables.cells.sheet import EPOCH_1900, Dated, Numeric
from albp_rllib.model.dates import date_text

_MONTHS = "january february march april may june july august september october november december"
_NAME = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?"
_ORDINAL = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_EITHER_ORDER = r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?(?P<year>\d{4}|\d\d)"
_TIME = r"(\d\d?)(?::([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,6})?))?)? ?(?:([ap])\.?m\.?)?"
_DATES = [
    re.compile(rf"(?:{_WEEKDAY},? )?{day}(?:(?:t|,? | at )(?P<time>\d\d?[: ap][\d:., apm]*))?")
    for day in (
        r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
        rf"{_ORDINAL}[- ](?P<month>{_NAME})\.?,?[- ](?P<year>\d{{4}}|\d\d)",
        rf"(?P<month>{_NAME})\.? {_ORDINAL},? (?P<year>\d{{4}})",
        _EITHER_ORDER,
    )
]
_INNER_COMMA = re.compile(rf"(?i)\b({_WEEKDAY}|{_NAME}\.? \d\d?(?:st|nd|rd|th)?),(?= )")
_ZONE = re.compile(r"(?i)(.*:\d\d(?:\.\d+)?) ?(z|utc|gmt|[-+]\d\d:?\d\d)")
_LONGEST = 60
_EXAMPLE = "2027-01-04 06:00"


class Dates:
    """Reads the dates of one file, which must agree on whether the day comes before the month."""

    def __init__(self, cells: Iterable[str]) -> None:
        matches = (m for cell in cells for m in re.finditer(rf"(?<![\d.]){_EITHER_ORDER}", cell))
        pairs = {(int(m["first"]), int(m["second"])) for m in matches if len(m["year"]) == 4}
        orders = {first > second for first, second in pairs if (first > 12) != (second > 12)}
        self.day_first: bool | None = orders.pop() if len(orders) == 1 else None

    def read(self, cell: str) -> datetime | None:
        """The cell's date and time, or None if it does not look like a date."""
        if isinstance(cell, Dated):
            return cell.moment
        if not (match := _match(cell)):
            if (zoned := _ZONE.fullmatch(cell[:_LONGEST])) and _match(zoned[1]):
                raise ValueError(
                    f"{cell!r} has a time zone; write the plant's wall clock, without one"
                )
            return None
        if len(match["year"]) < 4:
            raise ValueError(f"{cell!r} has a year of two digits; write it as in {_EXAMPLE}")
        month, day = self._month_and_day(cell, match.groupdict())
        try:
            return datetime(int(match["year"]), month, day) + time_of_day(match["time"] or "0:00")
        except (ValueError, OverflowError):
            raise ValueError(f"{cell!r} does not exist; write a date such as {_EXAMPLE}") from None

    def required(self, cell: str, _: object = None) -> datetime:
        if (moment := self.read(cell) or serial_date(cell)) is None:
            raise ValueError(f"{cell[:40]!r} is not a date; write one such as {_EXAMPLE}")
        return moment

    def _month_and_day(self, cell: str, parts: dict[str, str]) -> tuple[int, int]:
        if month := parts.get("month"):
            named = (i + 1 for i, name in enumerate(_MONTHS.split()) if name.startswith(month))
            return int(month) if month.isdigit() else next(named, 0), int(parts["day"])
        first, second = int(parts["first"]), int(parts["second"])
        if first == second or not 0 < min(first, second) <= max(first, second) <= 12:
            return min(first, second), max(first, second)
        # Those who write dates with points put the day first.
        if self.day_first is None and parts["mark"] != ".":
            names, year = calendar.month_name, parts["year"]
            raise ValueError(
                f"{cell!r} may be {first} {names[second]} or {second} {names[first]}; write "
                f"{year}-{second:02}-{first:02} or {year}-{first:02}-{second:02}"
            )
        return (first, second) if self.day_first is False else (second, first)


def is_date(cell: str) -> bool:
    return isinstance(cell, Dated) or _match(cell) is not None


def has_time_of_day(cell: str) -> bool:
    """Whether a cell that holds a date also gives a time of day."""
    if isinstance(cell, Dated):
        return cell.shows_time or cell.moment.time() != time()
    return not (match := _match(cell)) or bool(match["time"])


def typed_time(cell: str) -> str | None:
    """The time of day in a date that was typed as text."""
    return match["time"] if (match := _match(cell)) else None


def is_left_as_text(cell: str) -> bool:
    """Whether the cell is a text such as 13/01/2027, which a spreadsheet failed to convert.

    That happens if it expects day and month in the other order.
    """
    parts = match.groupdict() if not isinstance(cell, Dated) and (match := _match(cell)) else {}
    return "first" in parts and max(int(parts["first"]), int(parts["second"])) > 12


def serial_date(cell: str) -> datetime | None:
    """The date of a serial day number such as 46391.25, which an unformatted date cell shows."""
    if not re.fullmatch(r"[3-6]\d{4}([.,]\d{1,20})?", cell, re.ASCII):
        return None
    epoch = cell.epoch if isinstance(cell, Numeric) else EPOCH_1900
    return epoch + timedelta(seconds=round(float(cell.replace(",", ".")) * 86400))


def is_time_of_day(text: str) -> bool:
    """Whether the text has the form of 06:00 or 2:30 p.m. A bare number has not."""
    return bool(re.fullmatch(r"(?i)\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[ap]\.?m\.?)?", text))


def time_of_day(text: str) -> timedelta:
    """The time since midnight of a text such as 6, 06:00, 2:30 PM or 24:00."""
    if match := re.fullmatch(_TIME, text.lower()):
        hours, minutes = int(match[1]), int(match[2] or 0)
        seconds = float((match[3] or "0").replace(",", "."))
        if match[4] and 1 <= hours <= 12:
            hours = hours % 12 + 12 * (match[4] == "p")
        since_midnight = timedelta(hours=hours, minutes=minutes, seconds=seconds)
        if since_midnight <= timedelta(days=1):
            return since_midnight
    raise ValueError(f"{text[:40]!r} is not a time of day; write one such as 06:00")


def without_inner_commas(text: str) -> str:
    """Remove the commas within dates such as Mon, Jan 4, 2027, so that a list can be split."""
    return _INNER_COMMA.sub(r"\1", text)


def date_cell_text(value: date) -> str:
    """ISO text with a space for the T, which spreadsheets in every language take for a date."""
    return date_text(value).replace("T", " ") if isinstance(value, datetime) else value.isoformat()


def _match(cell: str) -> re.Match[str] | None:
    text = " ".join(cell[:_LONGEST].lower().removeprefix("'").split())
    return next(filter(None, (form.fullmatch(text) for form in _DATES)), None)
