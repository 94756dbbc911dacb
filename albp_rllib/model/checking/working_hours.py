"""When stations and crews are closed, read off their calendars a day at a time."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time
from heapq import merge
from itertools import accumulate
from math import inf

from albp_rllib.model.dates import SECONDS, WallClock, time_of
from albp_rllib.model.fields import MILLI, to_milli
from albp_rllib.model.lines.expansion import ExpandedLine, ExpandedResource, ExpandedStation
from albp_rllib.model.lines.part_values import OpenSpans
from albp_rllib.model.lines.parts import Calendar
from albp_rllib.model.lines.week import spans_by_weekday

Holder = ExpandedStation | ExpandedResource
Span = tuple[float, float]
"""A start and an end, in thousandths of the unit."""


class _DatedSpans:
    def __init__(self, spans: Iterable[Span]) -> None:
        self._spans = sorted(spans)
        self._latest_end = list(accumulate((end for _, end in self._spans), max))

    def during(self, start: float, end: float) -> Iterator[Span]:
        """The spans that overlap this interval, in order."""
        for index in range(bisect_right(self._latest_end, start), len(self._spans)):
            begins, ends = self._spans[index]
            if begins >= end:
                break
            if ends > start:
                yield begins, ends


def _overtime(spans: OpenSpans, clock: WallClock | None) -> _DatedSpans:
    return _DatedSpans((to_milli(time_of(a, clock)), to_milli(time_of(b, clock))) for a, b in spans)


class _Days:
    def __init__(self, calendar: Calendar, clock: WallClock) -> None:
        self._clock, self._holidays = clock, set(calendar.holidays)
        self._by_weekday = spans_by_weekday(calendar.week)
        self._length = SECONDS["days"] * MILLI // SECONDS[clock.unit]
        self._known: dict[int, list[Span]] = {}
        self._overtime = _overtime(calendar.overtime, clock) if calendar.overtime else None

    def open_spans(self, start: float, end: float) -> Iterator[Span]:
        """Yield open spans in order, including all that touch this interval."""
        weekly = self._weekly_spans(start, end)
        return merge(weekly, self._overtime.during(start, end)) if self._overtime else weekly

    def _weekly_spans(self, start: float, end: float) -> Iterator[Span]:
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

    def __init__(self, holder: Holder, days: dict[str, _Days], clock: WallClock | None) -> None:
        self.id = holder.id
        self._closed = _DatedSpans(
            (to_milli(a), inf if b is None else to_milli(b)) for a, b in holder.closed
        )
        self._overtime = _overtime(holder.overtime, clock) if holder.overtime else None
        self._has_shifts = bool(shifts := _shifts(holder))
        self._shifts = [(days[calendar.id], to_milli(count)) for calendar, count in shifts if count]

    def closed_during(self, start: float, end: float) -> Iterator[Span]:
        """The closed spans that overlap this interval. Those of a calendar are clipped to it."""
        yield from self._closed.during(start, end)
        if self._has_shifts:
            spans = [days.open_spans(start, end) for days, _ in self._shifts]
            spans += [self._overtime.during(start, end)] if self._overtime else []
            yield from _gaps(spans[0] if len(spans) == 1 else merge(*spans), start, end)

    def staff_during(self, start: float, end: float) -> Iterator[tuple[float, int]]:
        """Each time in this interval at which the staffing changes, with its thousandths."""
        for since, until in _gaps(self._closed.during(start, end), start, end):
            changes, count = Counter[float](), 0
            for days, staff in self._shifts:
                closed = _gaps(days.open_spans(since, until), since, until)
                for opens, closes in _gaps(closed, since, until):
                    changes[opens] += staff
                    changes[closes] -= staff
            for moment in sorted(changes):
                yield moment, (count := count + changes[moment])


def _shifts(holder: Holder) -> list[tuple[Calendar, float]]:
    if holder.calendar:
        return [(holder.calendar, 1)]
    return holder.staffing if isinstance(holder, ExpandedResource) else []


def working_hours(line: ExpandedLine, holders: Sequence[Holder]) -> dict[str, WorkingHours]:
    """Return the hours of each station or resource that ever closes, by its id."""
    calendars = {calendar.id: calendar for holder in holders for calendar, _ in _shifts(holder)}
    days = {name: _Days(calendar, line.clock) for name, calendar in calendars.items() if line.clock}
    return {
        holder.id: WorkingHours(holder, days, line.clock)
        for holder in holders
        if holder.closed or _shifts(holder)
    }


def open_time(
    together: Sequence[WorkingHours], start: float, end: float, enough: float = inf
) -> float:
    """How long all are open in this interval. Counting may stop once that is above `enough`."""
    total, step = 0.0, enough + 1
    while start < end and total <= enough:
        stop = min(end, start + step)
        closed = sorted(span for hours in together for span in hours.closed_during(start, stop))
        total += sum(b - a for a, b in _gaps(closed, start, stop))
        start, step = stop, 4 * step
    return total


def _gaps(spans: Iterable[Span], start: float, end: float) -> Iterator[Span]:
    """The gaps that the spans, sorted by their start, leave in this interval."""
    for begins, ends in spans:
        if begins >= end:
            break
        if begins > start:
            yield start, begins
        start = max(start, ends)
    if start < end:
        yield start, end
