"""Parsing of weekly calendars: days such as mon-fri, and spans such as 22:00-06:00."""

import re
import reprlib
from collections.abc import Mapping, Sequence
from datetime import timedelta

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAY = timedelta(days=1)

_TIME = r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?"
_SPAN = re.compile(rf"\s*{_TIME}\s*[-–]\s*{_TIME}\s*", re.ASCII)

DaySpan = tuple[timedelta, timedelta]
"""An opening and a closing time, counted from the midnight that begins the day."""


def parse_days(text: str) -> list[int]:
    """The weekdays that `text` names, with Monday as 0."""
    days = []
    for part in text.split(","):
        ends = [_weekday(word.strip().lower()) for word in re.split("[-–]", part)]
        if len(ends) > 2 or -1 in ends:
            raise ValueError(
                f"{reprlib.repr(text)} is not a day or a range of days; write one such as sat or "
                "mon-fri"
            )
        days += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return days


def _weekday(word: str) -> int:
    return next((i for i, name in enumerate(WEEKDAYS) if word[2:] and name.startswith(word)), -1)


def parse_span(text: str) -> DaySpan:
    """Parse a span such as 06:00-14:00. An end that is not after the start is on the next day."""
    if match := _SPAN.fullmatch(text):
        parts = [int(part or 0) for part in match.groups()]
        opens, closes = (
            timedelta(hours=h, minutes=m, seconds=s) for h, m, s in (parts[:3], parts[3:])
        )
        if opens < DAY and closes <= DAY:
            return opens, closes if closes > opens else closes + DAY
    raise ValueError(f"{reprlib.repr(text)} is not a span of a day; write one such as 06:00-14:00")


def spans_by_weekday(week: Mapping[str, Sequence[str]]) -> list[list[DaySpan]]:
    """The open spans of each weekday. A day that several keys name has the spans of them all."""
    spans: list[set[DaySpan]] = [set() for _ in WEEKDAYS]
    for days, texts in week.items():
        for day in set(parse_days(days)):
            spans[day].update(map(parse_span, texts))
    return [sorted(day_spans) for day_spans in spans]
