"""When stations and crews are closed, read off their calendars a day at a time."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time
from itertools import accumulate
from math import inf

from albp_rllib.model.dates import SECONDS, WallClock
from albp_rllib.model.expansion import ExpandedLine, ExpandedResource, ExpandedStation
from albp_rllib.model.fields import MILLI, to_milli
from albp_rllib.model.parts import Calendar
from albp_rllib.model.week import spans_by_weekday

Holder = ExpandedStation | ExpandedResource
Span = tuple[float, float]
"""A span is in thousandths of the unit."""


class _Days:
    def __init__(self, calendar: Calendar, clock: WallClock) -> None:
        self._clock, self._holidays = clock, set(calendar.holidays)
        self._by_weekday = spans_by_weekday(calendar.week)
        self._length = SECONDS["days"] * MILLI // SECONDS[clock.unit]
        self._known: dict[int, list[Span]] = {}

    def open_spans(self, start: float, end: float) -> Iterator[Span]:
        """Yield open spans in order, and among them all that touch this stretch."""
        first = self._clock.start.toordinal() + int(start // self._length) - 1
        for number in range(first, first + int((end - start) // self._length) + 4):
            if number not in self._known:
                self._known[number] = self._spans_of(date.fromordinal(number))
            yield from self._known[number]

    def _spans_of(self, day: date) -> list[Span]:
        midnight, milli = datetime.combine(day, time()), self._clock.milli
        spans = [] if day in self._holidays else self._by_weekday[day.weekday()]
        return [(milli(midnight + opens), milli(midnight + closes)) for opens, closes in spans]


class WorkingHours:
    """The hours in which one station or one reusable resource works."""

    def __init__(self, holder: Holder, days: _Days | None) -> None:
        self.id, self._days = holder.id, days
        self._closed = sorted(
            (to_milli(a), inf if b is None else to_milli(b)) for a, b in holder.closed
        )
        self._latest_reopening = list(accumulate((opens for _, opens in self._closed), max))

    def closed_during(self, start: float, end: float) -> Iterator[Span]:
        """The closed spans that overlap this stretch. A calendar's are cut to it."""
        for index in range(bisect_right(self._latest_reopening, start), len(self._closed)):
            closes, opens = self._closed[index]
            if closes >= end:
                break
            if opens > start:
                yield closes, opens
        if self._days:
            yield from _gaps(self._days.open_spans(start, end), start, end)


def working_hours(line: ExpandedLine, holders: Sequence[Holder]) -> dict[str, WorkingHours]:
    """Return the hours of each station or resource that ever closes, by its id."""
    calendars = {holder.calendar.id: holder.calendar for holder in holders if holder.calendar}
    days = {name: _Days(own, line.clock) for name, own in calendars.items() if line.clock}
    return {
        holder.id: WorkingHours(holder, days[holder.calendar.id] if holder.calendar else None)
        for holder in holders
        if holder.calendar or holder.closed
    }


def open_time(
    together: Sequence[WorkingHours], start: float, end: float, enough: float = inf
) -> float:
    """For how long all are open in this stretch. Counting may stop once that is above `enough`."""
    total, step = 0.0, enough + 1
    while start < end and total <= enough:
        stop = min(end, start + step)
        closed = sorted(span for one in together for span in one.closed_during(start, stop))
        total += sum(b - a for a, b in _gaps(closed, start, stop))
        start, step = stop, 4 * step
    return total


def _gaps(spans: Iterable[Span], start: float, end: float) -> Iterator[Span]:
    """What the spans, sorted by their start, leave free of this stretch."""
    for begins, ends in spans:
        if begins >= end:
            break
        if begins > start:
            yield start, begins
        start = max(start, ends)
    if start < end:
        yield start, end
