"""How many of a crew there are over time, where each shift has a count of its own."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.hours import OpenHours, merged, without

Step = tuple[int, int, int]
"""A start, an end, and the count between them."""


class Staffing:
    """A crew's head count over time. Times and counts are in thousandths."""

    def __init__(self, shifts: Iterable[tuple[OpenHours, int]]) -> None:
        self._shifts = list(shifts)
        self._week = max(hours.week for hours, _ in self._shifts)
        usual = [(OpenHours(hours.week, hours.weekly), count) for hours, count in self._shifts]
        self._usual = list(_steps(usual, 0, self._week or 1))
        dated = merged(s for hours, _ in self._shifts for s in (*hours.closed, *hours.overtime))
        self._unusual = [step for span in dated for step in self.between(*span)]
        self.counts = sorted({count for *_, count in (*self._usual, *self._unusual)} - {0})
        """Every count above 0 that occurs, in rising order."""

    @property
    def most(self) -> int:
        return max(self.counts, default=0)

    def between(self, start: int, end: int) -> Iterator[Step]:
        return _steps(self._shifts, start, end)

    def at_least(self, count: int) -> OpenHours:
        return self._hours(lambda present: present >= count)

    def never_short_of(self, count: int) -> OpenHours:
        """The hours in which tasks may hold that many: there are enough, or none and all pause."""
        return self._hours(lambda present: not 0 < present < count)

    def _hours(self, is_open: Callable[[int], bool]) -> OpenHours:
        weekly = merged((a, b) for a, b, count in self._usual if is_open(count))
        closed = merged((a, b) for a, b, count in self._unusual if not is_open(count))
        opened = merged((a, b) for a, b, count in self._unusual if is_open(count))
        if weekly == ((0, self._week or 1),):
            return OpenHours(closed=closed)
        if not self._week:
            return OpenHours(closed=without([(0, NEVER)], opened))
        return OpenHours(self._week, weekly, closed).also_open(opened)


def _steps(shifts: list[tuple[OpenHours, int]], start: int, end: int) -> Iterator[Step]:
    changes, present = Counter({start: 0, end: 0}), 0
    for hours, count in shifts:
        for opens, closes in hours.open_spans(start, end):
            changes[opens] += count
            changes[closes] -= count
    for time, until in pairwise(sorted(changes)):
        present += changes[time]
        yield time, until, present
