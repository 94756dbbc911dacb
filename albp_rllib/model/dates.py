"""Dates on the plant's wall clock, and the times that they stand for."""

import re
import reprlib
from datetime import date, datetime, time, timedelta
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import MILLI, NUMBER_SCHEMA, exact_number, from_milli, to_milli

Unit = Literal["seconds", "minutes", "hours", "days"]
SECONDS: dict[str, int] = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}

_DAY = r"\d{4}-\d\d-\d\d"
_DATE = rf"{_DAY}([T ]\d\d:\d\d(:\d\d(\.\d{{1,6}})?)?)?"
_TIME_OF_DAY = r"([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d)?|24:00"
_ZONED = re.compile(rf"{_DATE} ?(Z|[-+]\d\d:?\d\d)", re.ASCII)
_MICROSECOND = timedelta(microseconds=1)


class WholeDay(datetime):
    """The first moment of a day that was given without a time."""

    @classmethod
    def of(cls, day: date) -> "WholeDay":
        return cls(day.year, day.month, day.day)


def parse_date(value: Any) -> datetime:
    """Parse a date. A day without a time stands for its first moment."""
    if isinstance(value, date):
        value = value.isoformat()
    shown = reprlib.repr(value)
    if isinstance(value, str) and _ZONED.fullmatch(value):
        raise ValueError(f"{shown} has a time zone; write the plant's wall clock, without one")
    if not isinstance(value, str) or not re.fullmatch(_DATE, value, re.ASCII):
        raise ValueError(f"{shown} is not a date; write one such as 2027-01-04T06:00")
    try:
        if value[11:] == "24:00":
            return datetime.fromisoformat(value[:10]) + timedelta(days=1)
        return datetime.fromisoformat(value)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{shown} does not exist ({error}); write year-month-day") from None


def date_text(moment: datetime) -> str:
    if moment.microsecond:
        return moment.isoformat().rstrip("0")
    return moment.isoformat(timespec="seconds" if moment.second else "minutes")


def _moment(value: Any) -> float | datetime:
    if isinstance(value, date) or (isinstance(value, str) and re.match(r"\d+[-/.]\d+[-/.]", value)):
        moment = parse_date(value)
        has_time = isinstance(value, datetime) or ":" in str(value)
        return moment if has_time and not isinstance(value, WholeDay) else WholeDay.of(moment)
    if isinstance(value, str) and isinstance(number_or_text(value), str):
        fix = "write a date such as 2027-01-04T06:00, or the time from the start"
        raise ValueError(f"{reprlib.repr(value)} is not a number, and not a date; {fix}")
    return exact_number(value)


def _day(value: Any) -> date:
    moment = parse_date(value)
    if moment.time() != time():
        raise ValueError(f"{date_text(moment)} is not a whole day; leave out its time")
    return moment.date()


def _time_of_day(value: Any) -> str:
    text = value.isoformat() if isinstance(value, time) else value
    if not isinstance(text, str) or not re.fullmatch(_TIME_OF_DAY, text, re.ASCII):
        raise ValueError(f'{reprlib.repr(value)} is not a time of day; write one such as "16:00"')
    hours, minutes, *seconds = text.split(":")
    return ":".join([hours.zfill(2), minutes, *(second for second in seconds if second != "00")])


def at_time_of_day(day: datetime, time_of_day: str) -> datetime:
    if day.date() == date.max:
        return day
    return parse_date(f"{day.date().isoformat()}T{time_of_day}")


_AS_TEXT = PlainSerializer(
    lambda value: date_text(value) if isinstance(value, datetime) else value,
    return_type=Any,
    when_used="json",
)
_DATE_SCHEMA = {"type": "string", "pattern": f"^{_DATE}$"}
Date = Annotated[datetime, PlainValidator(parse_date), _AS_TEXT, WithJsonSchema(_DATE_SCHEMA)]
Day = Annotated[
    date,
    PlainValidator(_day),
    PlainSerializer(date.isoformat, return_type=str, when_used="json"),
    WithJsonSchema({"type": "string", "pattern": f"^{_DAY}$"}),
]
TimeOfDay = Annotated[
    str,
    PlainValidator(_time_of_day),
    WithJsonSchema({"type": "string", "pattern": f"^({_TIME_OF_DAY})$"}),
]
Moment = Annotated[
    float | datetime,
    PlainValidator(_moment),
    _AS_TEXT,
    WithJsonSchema({"anyOf": [NUMBER_SCHEMA, _DATE_SCHEMA]}),
]
"""A point in time: a number, or on a line with `start` and `unit` also a date."""


class WallClock(NamedTuple):
    """Conversion between dates and times, where time 0 is `start`."""

    start: datetime
    unit: Unit

    def milli(self, moment: datetime) -> int:
        """The date's time in thousandths of the unit, rounded; negative before `start`."""
        return (self._elapsed(moment) + self._thousandth // 2) // self._thousandth

    def is_exact(self, moment: datetime) -> bool:
        return self._elapsed(moment) % self._thousandth == 0

    def time(self, moment: datetime) -> float:
        return from_milli(self.milli(moment))

    def date(self, time: float) -> datetime:
        """The roundest date that stands for this time, so 0.333 hours are 20 minutes."""
        exact = self.start + _MICROSECOND * (to_milli(time) * self._thousandth)
        midnight = datetime.combine(exact.date(), datetime.min.time())
        for step in (timedelta(minutes=5), timedelta(minutes=1), timedelta(seconds=1)):
            rounded = midnight + round((exact - midnight) / step) * step
            if self.milli(rounded) == to_milli(time):
                return rounded
        return exact

    @property
    def last_time(self) -> float:
        """The latest time that can be written as a date."""
        return self.time(datetime(9999, 12, 1))

    @property
    def _thousandth(self) -> int:
        return SECONDS[self.unit] * 10**6 // MILLI

    def _elapsed(self, moment: datetime) -> int:
        return (moment - self.start) // _MICROSECOND


def time_of(moment: float | datetime, clock: WallClock | None) -> float:
    """The number that a point in time of a valid document stands for."""
    if not isinstance(moment, datetime):
        return moment
    assert clock is not None, "validation refuses a date on a line without a start"
    return clock.time(moment)


def time_given(
    moment: float | datetime | str,
    clock: WallClock | None,
    option: str,
    due_time: str | None = None,
) -> float:
    """The number that an option stands for. It may be a number or a date, also as text.

    A day means its `due_time`, or without one its first moment.
    """
    try:
        parsed = _moment(number_or_text(moment) if isinstance(moment, str) else moment)
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None
    if isinstance(parsed, datetime) and clock is None:
        fix = "give a number, or give the line a 'start' and a 'unit'"
        raise InputError(f"{option}: {as_given(parsed)} is a date, and the line has none; {fix}")
    if due_time and isinstance(parsed, WholeDay):
        parsed = at_time_of_day(parsed, due_time)
    return time_of(parsed, clock)


def number_or_text(text: str) -> float | str:
    """The text as a number if it is one, since the command line gives numbers as text."""
    try:
        return float(text)
    except ValueError:
        return text


def as_given(moment: float | datetime | None) -> str:
    return date_text(moment) if isinstance(moment, datetime) else str(moment)
