"""Shifts and working days, read off calendars. Times are thousandths of the line's unit."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import groupby, pairwise

from albp_rllib.model.dates import WallClock
from albp_rllib.model.fields import from_milli
from albp_rllib.model.lines.expansion import ExpandedLine, ExpandedResource, ExpandedStation
from albp_rllib.model.lines.hours import in_milli, merged
from albp_rllib.model.lines.parts import Calendar
from albp_rllib.model.lines.week import DAY, spans_by_weekday

Span = tuple[int, int]
Holder = ExpandedStation | ExpandedResource

LONGEST_BREAK = timedelta(hours=2)
USUAL_SHIFT = timedelta(hours=8)
LONGEST_SHIFT = timedelta(hours=12)
_DAYS_AROUND_WORK = 8


class ShiftPlan:
    """Infers shifts from calendars, which list only open spans."""

    def __init__(self, line: ExpandedLine, clock: WallClock, work: Iterable[Span]) -> None:
        """Only the days around `work` are looked at."""
        self._clock = clock
        self._break, self._usual, self._longest = (
            clock.milli(clock.start + length)
            for length in (LONGEST_BREAK, USUAL_SHIFT, LONGEST_SHIFT)
        )
        days = merged(
            (self.day_of(start).toordinal() - 2, self.day_of(end).toordinal() + _DAYS_AROUND_WORK)
            for start, end in work
        )
        self._days = [date.fromordinal(n) for a, b in days for n in range(max(1, a), b)]
        self._whole_days = [self._span(day, timedelta(), DAY) for day in self._days]
        self._midnights = sorted({moment for span in self._whole_days for moment in span})
        holders: list[Holder] = [*line.stations, *line.resources]
        calendars = {
            calendar.id: calendar for holder in holders for calendar in _calendars_of(holder)
        }
        self._spans = {name: list(self._weekly(calendar)) for name, calendar in calendars.items()}
        self._handovers = self._handovers_in([s for spans in self._spans.values() for s in spans])

    def day_of(self, moment: int) -> date:
        return self._clock.date(from_milli(moment)).date()

    def shifts(self, holder: Holder) -> list[Span]:
        """The shifts in order, with breaks. Without a calendar, work goes on around the clock."""
        calendars = _calendars_of(holder)
        weekly = [span for calendar in calendars for span in self._spans[calendar.id]]
        dated = [*holder.overtime, *(span for calendar in calendars for span in calendar.overtime)]
        overtime = merged(in_milli(dated, self._clock))
        spans = merged([*weekly, *overtime] if calendars else self._whole_days)
        # A long run may also be cut where overtime joins on, and at midnight if no span crosses it.
        seams = {moment for span in weekly for moment in span}
        seams |= {m for span in _cut(overtime, self._midnights) for m in span}
        handovers, shifts = self._handovers_in(weekly), list[Span]()
        for run in self._runs(_cut(spans, sorted(seams) if calendars else self._midnights)):
            for part in _parts(run, handovers):
                for shorter in _parts(part, self._handovers if self._is_long(part) else ()):
                    shifts += self._cut_at_breaks(shorter)
        return shifts

    def working_days(self, holder: Holder) -> list[Span]:
        """A span for each date, over the shifts that begin on it, so a night shift stays whole."""
        by_day = groupby(self.shifts(holder), key=lambda shift: self.day_of(shift[0]))
        return [(shifts[0][0], shifts[-1][1]) for shifts in ([*group] for _, group in by_day)]

    def _span(self, day: date, opens: timedelta, closes: timedelta) -> Span:
        midnight = datetime.combine(day, time())
        return self._clock.milli(midnight + opens), self._clock.milli(midnight + closes)

    def _weekly(self, calendar: Calendar) -> Iterator[Span]:
        by_weekday, holidays = spans_by_weekday(calendar.week), set(calendar.holidays)
        for day in (day for day in self._days if day not in holidays):
            yield from (self._span(day, *span) for span in by_weekday[day.weekday()])

    def _handovers_in(self, spans: list[Span]) -> list[int]:
        """The times at which one span ends and another begins, except at midnight."""
        shared = {start for start, _ in spans} & {end for _, end in spans}
        return sorted(shared.difference(self._midnights))

    def _runs(self, spans: Iterable[Span]) -> list[list[Span]]:
        """The spans, grouped where only breaks lie between them."""
        runs: list[list[Span]] = []
        for span in spans:
            if not runs or span[0] - runs[-1][-1][1] > self._break:
                runs.append([])
            runs[-1].append(span)
        return runs

    def _is_long(self, run: list[Span]) -> bool:
        return run[-1][1] - run[0][0] > self._longest

    def _cut_at_breaks(self, run: list[Span]) -> Iterator[Span]:
        """Split a run that is too long for one shift, at the breaks nearest a shift's usual end."""
        while len(run) > 1 and self._is_long(run):
            nearby = min(bisect_left(run, (run[0][0] + 2 * self._usual,)), len(run) - 1)
            misfits = [abs(end - run[0][0] - self._usual) for _, end in run[:nearby]]
            last = misfits.index(min(misfits))
            yield run[0][0], run[last][1]
            run = run[last + 1 :]
        yield run[0][0], run[-1][1]


def _calendars_of(holder: Holder) -> list[Calendar]:
    staffing = holder.staffing if isinstance(holder, ExpandedResource) else []
    return (
        [holder.calendar]
        if holder.calendar
        else [calendar for calendar, count in staffing if count]
    )


def _cut(spans: Iterable[Span], moments: Sequence[int]) -> Iterator[Span]:
    for start, end in spans:
        inside = moments[bisect_right(moments, start) : bisect_left(moments, end)]
        yield from pairwise([start, *inside, end])


def _parts(run: list[Span], moments: Sequence[int]) -> list[list[Span]]:
    """The run, divided at these moments."""
    groups = groupby(_cut(run, moments), key=lambda span: bisect_right(moments, span[0]))
    return [list(spans) for _, spans in groups]
