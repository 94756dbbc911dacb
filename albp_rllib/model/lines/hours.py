"""When a station or a crew is open: spans that repeat every week, with dated exceptions."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from albp_rllib.model.dates import Moment, WallClock, time_of
from albp_rllib.model.fields import to_milli
from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.parts import Calendar
from albp_rllib.model.lines.week import DAY, DaySpan, spans_by_weekday

Spans = tuple[tuple[int, int], ...]
"""Sorted, disjoint intervals."""


class OpenHours(NamedTuple):
    """Open hours, in whole thousandths of the line's unit or, in a `Problem`, in ticks."""

    week: int = 0
    """The length of a week, or 0 if nothing repeats."""
    weekly: Spans = ()
    """The open spans of the week that begins at time 0."""
    closed: Spans = ()
    overtime: Spans = ()
    """Maximal open intervals that each reach beyond the weekly spans. `also_open` adds them."""

    def shared_with(self, other: "OpenHours") -> "OpenHours":
        """The hours in which both are open."""
        closed = merged([*self.closed, *other.closed])
        if not (self.week and other.week):
            usual = (self if self.week else other)._replace(closed=closed, overtime=())
        else:
            weekly = without(self.weekly, without([(0, self.week)], other.weekly))
            usual = OpenHours(self.week, weekly, closed)
        return usual.also_open(
            span
            for stretch in merged([*self.overtime, *other.overtime])
            for span in without(self.open_spans(*stretch), other.closed_between(*stretch))
        )

    def also_open(self, spans: Iterable[tuple[int, int]]) -> "OpenHours":
        """The union of these hours and the spans, which override closed ones."""
        if not (added := merged(spans)):
            return self
        hours = self._replace(closed=without(self.closed, added))
        if not self.week:
            return hours
        usual = OpenHours(self.week, self.weekly)
        unusual = [(a, b) for a, b in added if b - a > self.week or usual.closed_between(a, b)]
        hours = hours._replace(overtime=merged([*self.overtime, *unusual]))
        return hours._replace(overtime=merged(hours._stretch_of(*span) for span in hours.overtime))

    def _stretch_of(self, start: int, end: int) -> tuple[int, int]:
        """Extend an open span by the adjoining open time, which is under a week on each side."""
        first, last = max(0, start - self.week), end + self.week
        before, after = self.closed_between(first, start), self.closed_between(end, last)
        return before[-1][1] if before else first, after[0][0] if after else last

    def divided(self, step: int) -> "OpenHours":
        def scaled(spans: Spans) -> Spans:
            return tuple((a // step, b if b == NEVER else b // step) for a, b in spans)

        return OpenHours(
            self.week // step, scaled(self.weekly), scaled(self.closed), scaled(self.overtime)
        )

    @property
    def longest(self) -> int:
        """The longest open span that comes every week."""
        if not self.week:
            return NEVER
        two_weeks = merged(
            [*self.weekly, *((a + self.week, b + self.week) for a, b in self.weekly)]
        )
        return max((closes - opens for opens, closes in two_weeks), default=0)

    @property
    def longest_ever(self) -> int:
        """The longest open span, overtime included."""
        return max([self.longest, *(end - start for start, end in self.overtime)])

    @property
    def open_a_week(self) -> int:
        return sum(closes - opens for opens, closes in self.weekly)

    @property
    def times(self) -> Iterator[int]:
        yield self.week
        spans = (*self.weekly, *self.closed, *self.overtime)
        yield from (time for span in spans for time in span if time < NEVER)

    def open_spans(self, start: int, end: int) -> Spans:
        return without([(start, end)], self.closed_between(start, end))

    def open_between(self, start: int, end: int) -> int:
        return end - start - sum(b - a for a, b in self.closed_between(start, end))

    def after_working(self, start: int, work: int) -> int:
        """When `work` of open time has passed since `start`; NEVER if it closes for good first."""
        last = self.closed[-1][0] if self.closed and self.closed[-1][1] == NEVER else NEVER
        if self.week and not self.weekly:
            last = self.overtime[-1][1] if self.overtime else 0
        step = max(work, self.week)
        while work and start < last:
            for opens, closes in self.open_spans(start, min(start + step, last)):
                if closes - opens >= work:
                    return opens + work
                work -= closes - opens
            start, step = start + step, 2 * step
        return NEVER if work else start

    def closed_between(self, start: int, end: int) -> Spans:
        """Every closed span, the weekly ones included, clipped to this interval."""
        spans = list(_touching(self.closed, start, end))
        if self.week:
            gaps = without([(0, self.week)], self.weekly)
            for first in range(start - start % self.week, end, self.week):
                spans += [(first + closes, first + opens) for closes, opens in gaps]
        closed = merged((max(start, closes), min(end, opens)) for closes, opens in spans)
        return without(closed, _touching(self.overtime, start, end)) if self.overtime else closed


ALWAYS = OpenHours()


def closed_in(spans: Iterable[tuple[float, float | None]]) -> OpenHours:
    """Hours that are always open except in these spans, which are in the line's unit."""
    closed = merged((to_milli(a), NEVER if b is None else to_milli(b)) for a, b in spans)
    return OpenHours(closed=closed)


def calendar_hours(calendar: Calendar, clock: WallClock) -> OpenHours:
    return _without_overtime(calendar, clock).also_open(in_milli(calendar.overtime, clock))


def in_milli(
    spans: Iterable[tuple[Moment, Moment]], clock: WallClock | None
) -> Iterator[tuple[int, int]]:
    for start, end in spans:
        yield max(0, to_milli(time_of(start, clock))), to_milli(time_of(end, clock))


def _without_overtime(calendar: Calendar, clock: WallClock) -> OpenHours:
    by_weekday, holidays = spans_by_weekday(calendar.week), set(calendar.holidays)
    week, first = clock.milli(clock.start + 7 * DAY), clock.start.date()

    def spans_on(days: Iterable[date]) -> Spans:
        return merged(s for day in days for s in _on(day, by_weekday[day.weekday()], clock))

    around = spans_on(first + timedelta(days=step) for step in range(-1, 8))
    weekly = without(around, [(-NEVER, 0), (week, NEVER)])
    coming = [day for day in holidays if first - DAY <= day < date.max - 3 * DAY]
    # A night span of a working day runs on into a holiday, and may overlap that day's own.
    kept = spans_on({day + step for day in coming for step in (-DAY, DAY)} - holidays)
    closed = without(spans_on(coming), merged([(-NEVER, 0), *kept]))
    return OpenHours(closed=closed) if weekly == ((0, week),) else OpenHours(week, weekly, closed)


def _on(day: date, spans: list[DaySpan], clock: WallClock) -> Iterator[tuple[int, int]]:
    midnight = datetime.combine(day, time())
    for opens, closes in spans:
        yield clock.milli(midnight + opens), clock.milli(midnight + closes)


def _touching(spans: Spans, start: int, end: int) -> Spans:
    return spans[max(0, bisect_left(spans, (start,)) - 1) : bisect_left(spans, (end,))]


def merged(spans: Iterable[tuple[int, int]]) -> Spans:
    joined: list[tuple[int, int]] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        else:
            joined.append((start, end))
    return tuple(joined)


def without(spans: Sequence[tuple[int, int]], holes: Sequence[tuple[int, int]]) -> Spans:
    """The spans less the holes. Both must be sorted and disjoint."""
    left, first = [], 0
    for start, end in spans:
        while first < len(holes) and holes[first][1] <= start:
            first += 1
        hole = first
        while hole < len(holes) and holes[hole][0] < end:
            left.append((start, holes[hole][0]))
            start, hole = holes[hole][1], hole + 1
        left.append((start, end))
    return merged(left)
