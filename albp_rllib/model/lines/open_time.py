"""Measures open hours without listing their weeks. Times are thousandths of the line's unit."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable
from itertools import accumulate, pairwise

from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.hours import OpenHours, Spans, merged

_NARROWEST_WEEK = 16
"""The fewest grains per week at which a chart can still tell its closed spans apart."""


def gaps(spans: Iterable[tuple[int, int]], start: int, end: int) -> Spans:
    """The gaps that the spans leave in this interval."""
    edges = [start, *(min(max(t, start), end) for span in merged(spans) for t in span), end]
    return merged(zip(edges[::2], edges[1::2], strict=True))


class OpenTime:
    def __init__(self, hours: OpenHours) -> None:
        self.hours = hours
        self._weekly = [0, *accumulate(closes - opens for opens, closes in hours.weekly)]
        dated = [(*span, False) for span in hours.closed] + [(*s, True) for s in hours.overtime]
        self._dated = sorted(dated)
        lost = (
            self._by_week(end) - self._by_week(start) - is_open * (end - start)
            for start, end, is_open in self._dated
        )
        self._lost = [0, *accumulate(lost)]
        self._coarse: dict[int, OpenHours] = {}

    def between(self, start: int, end: int) -> int:
        return self._before(end) - self._before(start)

    def forward(self, start: int, work: int) -> int:
        """When work that may begin at `start` is done."""
        return self._reaching(self._before(start) + work, start + work, NEVER)

    def backward(self, end: int, work: int) -> int:
        """The last moment at which work can begin and be done by `end`."""
        if self.between(end - work, end) == work:
            return end - work
        return max(0, self._reaching(self._before(end) - work + 1, 0, end) - 1)

    def last_closing(self, time: int) -> int:
        """The end of the last open span up to `time`; `time` itself if it was open just before."""
        if self.between(time - 1, time):
            return time
        return self._reaching(self._before(time), 0, time)

    def blurs(self, grain: int) -> bool:
        return 0 < self.hours.week < _NARROWEST_WEEK * grain

    def closed(self, start: int, end: int, grain: int = 0) -> Spans:
        """The closed spans, less the weekly ones that are too fine for a picture of this grain."""
        if self.between(start, end) == end - start:
            return ()
        if grain not in self._coarse:
            self._coarse[grain] = self._coarsened(grain)
        return self._coarse[grain].closed_between(start, end)

    def _coarsened(self, grain: int) -> OpenHours:
        week, weekly, closed, overtime = self.hours
        # A holiday takes its breaks and nights with it, or they would be left as open slivers.
        joined = [(a[0], b[1]) for a, b in pairwise(closed) if not self.between(a[1], b[0])]
        closed = merged([*closed, *joined])
        if self.blurs(grain):
            return OpenHours(closed=closed)
        fine = [
            (closes, opens)
            for closes, opens in gaps(weekly, 0, week)
            if opens - closes < grain and closes > 0 and opens < week
        ]
        return OpenHours(week, merged([*weekly, *fine]), closed, overtime)

    def _reaching(self, total: int, low: int, high: int) -> int:
        if self._before(low) >= total:
            return low
        return low + bisect_left(range(low, high), total, key=self._before)

    def _before(self, time: int) -> int:
        count = bisect_right(self._dated, (time, NEVER, True))
        if count and time < self._dated[count - 1][1]:
            start, _, is_open = self._dated[count - 1]
            return self._by_week(start) - self._lost[count - 1] + is_open * (time - start)
        return self._by_week(time) - self._lost[count]

    def _by_week(self, time: int) -> int:
        if not self.hours.week:
            return time
        weeks, rest = divmod(time, self.hours.week)
        count = bisect_right(self.hours.weekly, (rest, NEVER))
        to_come = max(0, self.hours.weekly[count - 1][1] - rest) if count else 0
        return weeks * self._weekly[-1] + self._weekly[count] - to_come


def any_open(parts: Collection[OpenTime]) -> OpenHours:
    """The hours in which some part is open. A closed span counts only if it closes them all."""
    weeks = {part.hours.week for part in parts}
    edges = sorted({time for part in parts for span in part.hours.closed for time in span})
    closed = merged(s for s in pairwise(edges) if not any(part.between(*s) for part in parts))
    if not weeks or 0 in weeks:
        return OpenHours(closed=closed)
    usual = OpenHours(max(weeks), merged(s for part in parts for s in part.hours.weekly), closed)
    if usual.weekly == ((0, usual.week),):
        return usual
    return usual.also_open(span for part in parts for span in part.hours.overtime)
