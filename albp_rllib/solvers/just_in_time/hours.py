"""Open hours read backwards in time. All times are in ticks."""

from bisect import bisect_left
from collections.abc import Iterator

from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.hours import OpenHours, Spans


class BackwardHours:
    """Open hours, unrolled week by week on demand, since a due date may be years away."""

    def __init__(self, hours: OpenHours) -> None:
        self._hours, self._period, self._longest = hours, hours.week or NEVER, hours.longest
        self._weeks: dict[int, Spans] = {}
        closed_for_good = (closes for closes, opens in hours.closed if opens == NEVER)
        self._last_closing = next(closed_for_good, NEVER)
        self._last_overtime = hours.overtime[-1][1] if hours.overtime else 0

    def latest_start(self, end: int, work: int) -> int:
        """The last moment from which `work` of open time lies before `end`, or -1."""
        if work == 0:
            return end
        for opens, closes in self._spans_before(end):
            if closes - opens >= work:
                return closes - work
            work -= closes - opens
        return -1

    def latest_fit(self, end: int, work: int) -> int:
        """The last start from which `work` fits before `end` without a pause, or -1."""
        if work > self._longest:
            end = min(end, self._last_overtime)
        open_from = open_until = -1
        for opens, closes in self._spans_before(end):
            open_from, open_until = opens, open_until if closes == open_from else closes
            if open_until - open_from >= work:
                return open_until - work
        return -1

    def closing_within(self, start: int, end: int) -> int | None:
        """When the last closed span that overlaps this stretch began; None if it is all open."""
        for opens, closes in self._spans_before(end):
            if closes < end:
                return closes
            if (end := opens) <= start:
                return None
        return 0

    def end_of(self, start: int, work: int) -> int:
        """When work that may pause is done. There must be enough open time after `start`."""
        week = start // self._period
        while True:
            spans = self._spans_of(week)
            for opens, closes in spans[max(0, bisect_left(spans, (start,)) - 1) :]:
                if (usable := closes - max(opens, start)) >= work:
                    return max(opens, start) + work
                work -= max(0, usable)
            week += 1

    def _spans_before(self, end: int) -> Iterator[tuple[int, int]]:
        """The open spans, latest first. One that crosses into another week comes in two parts."""
        end = min(end, self._last_closing, NEVER if self._longest else self._last_overtime)
        for week in range((end - 1) // self._period, -1, -1):
            spans = self._spans_of(week)
            for place in reversed(range(bisect_left(spans, (end,)))):
                yield spans[place][0], min(end, spans[place][1])

    def _spans_of(self, week: int) -> Spans:
        if week not in self._weeks:
            start = week * self._period
            self._weeks[week] = self._hours.open_spans(start, start + self._period)
        return self._weeks[week]
