"""How long each lot was worked on, where its rows can tell."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import dropwhile
from typing import NamedTuple

from albp_rllib.formats.tables.states.history import Booking
from albp_rllib.model.dates import WholeDay
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.hours import Spans, merged, without
from albp_rllib.model.lines.line import Line, Task
from albp_rllib.planning.calibration.hours import PastHours, Span, length
from albp_rllib.planning.calibration.lots import Lot, pieces
from albp_rllib.planning.calibration.omissions import Omissions
from albp_rllib.planning.calibration.steps import Step, tasks_by_step

_LONGEST_DAYS = 366


class Timed(NamedTuple):
    lot: Lot
    station: str
    size: int
    span: Span
    """From its first start to its last end."""
    worked: Spans
    fixed: float
    """The line's time per lot on that station. `duration` is its time per unit there."""
    duration: float

    @property
    def time(self) -> float:
        return from_milli(length(self.worked))

    @property
    def planned(self) -> float:
        return self.fixed + self.duration * self.size


class _Unusable(Exception):
    """A lot that cannot be timed. The arguments are the reason and perhaps a name to list."""


def times_on(task: Task, station: str) -> tuple[float, float] | None:
    """The time per lot and the time per unit, if the station can do the task."""
    fixed, one_unit = task.duration_on(station, 0), task.duration_on(station, 1)
    return None if fixed is None or one_unit is None else (fixed, round(one_unit - fixed, 3))


class Timer:
    def __init__(
        self, line: Line, hours: PastHours, down: Mapping[str, Spans], omissions: Omissions
    ) -> None:
        self._tasks, self._stations = (
            tasks_by_step(line),
            {station.id: station for station in line.stations},
        )
        self._hours, self._down, self._omissions = hours, down, omissions
        self._counts_days = line.unit == "days"

    def timed(self, lots: Iterable[Lot]) -> list[Timed]:
        """The lots whose time depended on their own work alone."""
        timed_lots, ends = [], dict[tuple[Step, str | None, str | None], int]()
        for lot in lots:
            for row in (row for row in lot.rows if row.order and row.end is not None):
                key = (lot.step, row.order, row.lot)
                ends[key] = max(ends.get(key, 0), self._hours.time(row.end or 0))
            try:
                timed_lots.append(self._timed(lot))
            except _Unusable as error:
                self._omissions.add(error.args[0], lot.places, *error.args[1:])
        return [
            timed for timed in self._longest_of_loads(timed_lots) if not self._is_paced(timed, ends)
        ]

    def _timed(self, lot: Lot) -> Timed:
        task, spans = self._tasks[lot.step], self._spans(lot.rows)
        if lot.station is not None and lot.station not in self._stations:
            raise _Unusable("the line has no station", lot.station)
        stations = [lot.station] if lot.station else self._stations
        able = {name: times for name in stations if (times := times_on(task, name))}
        if not able:
            raise _Unusable("the line does not let the step run on", lot.station)
        station, (fixed, duration) = next(iter(able.items()))
        if not (fixed or duration):
            raise _Unusable("the line gives no time to the step", str(lot.step))
        if lot.size is not None and lot.size <= 0:
            raise _Unusable("no pieces were booked")
        if lot.size is None and duration:
            raise _Unusable("no column 'good' gives the size of the lot")
        if self._stations[station].setup and not fixed:
            # Rows without pieces before the first with some book the station's changeover.
            rows = [*dropwhile(lambda row: row.good == 0 and not pieces(row), lot.rows)]
            self._omissions.add("it books a changeover", lot.places[: -len(rows)])
            lot = lot._replace(rows=rows)
            spans = self._spans(rows)
        worked = {self._worked(task, name, spans) for name in able}
        if len(worked) > 1 or len({*able.values()}) > 1:
            raise _Unusable("no station is named, and those that can do the step differ")
        if not (worked_spans := worked.pop()):
            raise _Unusable("it took no time, or the station was down throughout")
        span = min(span[0] for span, _ in spans), max(span[1] for span, _ in spans)
        return Timed(lot, station, lot.size or 1, span, worked_spans, fixed, duration)

    def _spans(self, rows: list[Booking]) -> list[tuple[Span, Booking]]:
        spans = []
        for row in (row for row in rows if pieces(row) >= 0):
            if row.end is None:
                raise _Unusable("the lot has a row without an end")
            if row.start is None:
                raise _Unusable("the lot has a row without a start")
            are_days = isinstance(row.start, WholeDay) and isinstance(row.end, WholeDay)
            if are_days and not self._counts_days:
                raise _Unusable("the lot has a row with days, and no times of day")
            start, end = self._hours.time(row.start), self._hours.time(row.end)
            if end < start:
                raise _Unusable("the lot has a row that ends before it starts")
            if self._hours.day and end - start > _LONGEST_DAYS * self._hours.day:
                raise _Unusable("the lot has a row of over a year")
            spans.append(((start, end), row))
        return spans

    def _worked(self, task: Task, station: str, spans: list[tuple[Span, Booking]]) -> Spans:
        parts = (self._hours.worked(task, station, span, row.crew) for span, row in spans)
        return without(
            merged(piece for part in parts for piece in part), self._down.get(station, ())
        )

    def _longest_of_loads(self, lots: list[Timed]) -> Iterator[Timed]:
        """Keep the lots that time a batch load: those of its longest task, once for each step."""
        loads: dict[str, list[list[Timed]]] = defaultdict(list)
        for lot in sorted(lots, key=lambda timed_lot: timed_lot.span):
            earlier = loads[lot.station]
            if self._stations[lot.station].batch and earlier and _is_together(earlier[-1][0], lot):
                earlier[-1].append(lot)
            else:
                earlier.append([lot])
        for load in (load for station_loads in loads.values() for load in station_loads):
            longest, timed = max(member.planned for member in load), set[Step]()
            for lot in load:
                if lot.planned == longest and lot.lot.step not in timed:
                    timed.add(lot.lot.step)
                    yield lot
                else:
                    self._omissions.add("another lot gives the time of its load", lot.lot.places)

    def _is_paced(
        self, lot: Timed, ends: Mapping[tuple[Step, str | None, str | None], int]
    ) -> bool:
        """Whether it may have waited for transfer lots: the last came after half its planned time.

        The lot's own time plays no part in that, so the lots that remain are a fair sample.
        """
        step, row = lot.lot.step, lot.lot.rows[0]
        for before in (step._replace(task=name) for name in self._tasks[step].after):
            if before in self._tasks and self._tasks[before].transfer:
                last_pieces = ends.get((before, row.order, row.lot), 0)
                until = self._hours.stations[lot.station].after_working
                if last_pieces > until(lot.span[0], to_milli(lot.planned / 2)):
                    self._omissions.add("it may have waited for transfer lots", lot.lot.places)
                    return True
        return False


def _is_together(first: Timed, other: Timed) -> bool:
    """Whether two lots share a load. They are booked one by one, so their times differ a little."""
    (start, end), (other_start, other_end) = first.span, other.span
    shared = min(end, other_end) - max(start, other_start)
    return 2 * shared >= max(end, other_end) - min(start, other_start)
