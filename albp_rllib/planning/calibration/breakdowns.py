"""Estimates each station's breakdowns from its outages, over the time that the actuals cover."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from albp_rllib.formats.tables.states.history import Booking, Outage
from albp_rllib.model.dates import WholeDay
from albp_rllib.model.fields import from_milli
from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.hours import Spans, merged, without
from albp_rllib.planning.calibration.hours import PastHours, Span, length
from albp_rllib.planning.calibration.intervals import exponential_mean
from albp_rllib.planning.calibration.omissions import Omissions
from albp_rllib.planning.calibration.results import StationEstimate

LEAST_REPAIRS = 5
LONGEST_GAP_DAYS = 5
"""A longer gap between bookings means a shutdown or a missing file. Easter takes four days."""


class Downtime:
    def __init__(
        self,
        bookings: Sequence[Booking],
        outages: Sequence[Outage],
        hours: PastHours,
        omissions: Omissions,
    ) -> None:
        self._hours, self._omissions = hours, omissions
        rows = [row for row in bookings if hours.is_plausible(row.start, row.end)]
        self.observed = _observed(rows, hours)
        self._booked: dict[str | None, list[Span]] = defaultdict(list)
        for row in rows:
            if row.start is not None and row.end is not None:
                self._booked[row.station].append((hours.time(row.start), hours.time(row.end)))
        for spans in self._booked.values():
            spans.sort()
        self._untimed: dict[str, set[int]] = defaultdict(set)
        """The starts of failures whose length is not known."""
        rows_by_station: dict[str, list[tuple[Span, str]]] = defaultdict(list)
        for outage in outages:
            if span := self._span(outage):
                rows_by_station[str(outage.station)].append((span, outage.place))
        self.down = {
            name: merged(span for span, _ in entries) for name, entries in rows_by_station.items()
        }
        """Outages by station. Rows that overlap or touch, as across two shifts, are merged."""
        self._rows = rows_by_station

    def estimates(self) -> Iterator[StationEstimate]:
        for name, hours in self._hours.stations.items():
            watched = [span for period in self.observed for span in hours.open_spans(*period)]
            down = self.down.get(name, ())
            uptime = from_milli(length(without(watched, down)))
            outages = [span for span in down if self._counts(name, span)]
            repairs = [hours.open_between(*span) for span in outages if span[1] < NEVER]
            untimed = [at for at in self._untimed[name] if not _contains(down, at)]
            if not uptime:
                continue
            every = exponential_mean(uptime, len(outages) + len(untimed), ends_by_time=True)
            repair = exponential_mean(from_milli(sum(repairs)), len(repairs)) if repairs else None
            if repair and repair.count >= LEAST_REPAIRS:
                every, repair = replace(every, written=True), replace(repair, written=True)
            yield StationEstimate(name, uptime, every, repair)

    def _span(self, outage: Outage) -> Span | None:
        hours, station, place = self._hours, outage.station, [outage.place]
        if station is None or outage.start is None or not hours.is_plausible(outage.start):
            self._omissions.add("the outage has no station or no start", place)
            return None
        if station not in hours.stations:
            self._omissions.add("the line has no station", place, station)
            return None
        start, end = hours.time(outage.start), NEVER
        if outage.end is not None and hours.is_plausible(outage.end):
            end = hours.time(outage.end)
        if isinstance(outage.start, WholeDay) and isinstance(outage.end, WholeDay):
            doubt = "it has no times of day"
        elif end <= start:
            doubt = "it does not end after it starts"
        elif self._worked_during(station, start, end):
            doubt = "the station did a lot during it"
        else:
            return start, end
        if _contains(self.observed, start):
            self._untimed[station].add(start)
        self._omissions.add(f"the outage counts as a failure without a length, as {doubt}", place)
        return None

    def _worked_during(self, station: str, start: int, end: int) -> bool:
        booked = self._booked[station]
        inside = booked[bisect_right(booked, (start, NEVER)) : bisect_right(booked, (end, 0))]
        return any(first < last < end for first, last in inside)

    def _counts(self, station: str, span: Span) -> bool:
        if not _contains(self.observed, span[0]):
            reason = "the outage began outside the time that the actuals cover"
        elif span[1] < NEVER and not self._hours.stations[station].open_between(*span):
            reason = "the outage lies in closed hours"
        else:
            return True
        rows = (place for row_span, place in self._rows[station] if _contains((span,), row_span[0]))
        self._omissions.add(reason, rows)
        return False


def _observed(bookings: Sequence[Booking], hours: PastHours) -> Spans:
    moments = (at for row in bookings for at in (row.start, row.end) if at is not None)
    longest = LONGEST_GAP_DAYS * hours.day if hours.day else NEVER
    return merged((a, b) for a, b in pairwise(sorted(map(hours.time, moments))) if b - a <= longest)


def _contains(spans: Spans, time: int) -> bool:
    before = bisect_right(spans, (time, NEVER))
    return before > 0 and time < spans[before - 1][1]
