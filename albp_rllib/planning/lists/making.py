"""Divides a schedule's tasks among stations, operators and periods."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import Literal, NamedTuple

from albp_rllib.model.checker import require_valid
from albp_rllib.model.dates import WallClock, parse_date, time_given
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.states.state import State
from albp_rllib.model.timeline import Timeline
from albp_rllib.planning.lists.data import DispatchList, DispatchLists, DispatchRow, Period
from albp_rllib.planning.lists.rows import date_of, operators_of, rows_of
from albp_rllib.planning.lists.shifts import Holder, ShiftPlan, Span

Kind = Literal["station", "operator"]


def dispatch_lists(
    line: Line,
    schedule: Schedule,
    state: State | None = None,
    *,
    per: Period = "day",
    since: float | datetime | str | None = None,
    until: float | datetime | str | None = None,
    day: date | str | None = None,
    stations: Iterable[str] = (),
    operators: Iterable[str] = (),
) -> DispatchLists:
    """List what each station and each operator does, day by day or shift by shift.

    A task that runs across periods is on the list of each. Operators are the reusable resources
    that have skills, a calendar or staffing.

    Args:
        line: The line or plant.
        schedule: A schedule of that line.
        state: The state from which the schedule was planned, if it was not from the start.
        per: "shift", "day" for the shifts that begin on one date, or "plan" for all the work. A
            line without dates always gets the last.
        since: Leave out what has ended by this time or date.
        until: Leave out what begins at this time or date, or later.
        day: Keep only the shifts that begin on this date, in place of `since` and `until`.
        stations: Make the lists of these stations. By default all stations and operators get one.
        operators: Make the lists of these operators.

    Returns:
        The lists, which `write_dispatch_lists` saves.

    Raises:
        InputError: The schedule is faulty, or an option names what the line does not have.
    """
    window = _Window.of(line.clock, since, until, day)
    require_valid(line, schedule, state)
    timeline = Timeline(line, schedule, state)
    expanded, clock, rows = timeline.line, line.clock, rows_of(timeline)
    per = "plan" if clock is None else "day" if per == "plan" and window.day else per
    work = defaultdict[tuple[Kind, str], list[DispatchRow]](list)
    for row in rows:
        work["station", row.station].append(row)
        for name in row.crew if row.end > row.start else ():
            work["operator", name].append(row)
    whole = max(window.since, to_milli(timeline.now)), min(window.until, to_milli(timeline.end))
    spans = (_span_of(row, "station") for row in rows)
    plan = ShiftPlan(expanded, clock, spans) if clock and per != "plan" else None
    lists = []
    for kind, holder in _chosen(expanded, stations, operators):
        periods = plan and (plan.shifts if per == "shift" else plan.working_days)(holder)
        for period, listed in _by_period(work[kind, holder.id], kind, periods or [whole], window):
            if not plan or window.day in (None, plan.day_of(period[0])):
                start, end = map(from_milli, period)
                dates = date_of(expanded, start), date_of(expanded, end)
                lists.append(DispatchList(kind, holder.id, start, end, *dates, listed))
    return DispatchLists(line.name, line.unit, per, lists)


class _Window(NamedTuple):
    since: int
    until: int
    day: date | None

    @classmethod
    def of(
        cls,
        clock: WallClock | None,
        since: float | datetime | str | None,
        until: float | datetime | str | None,
        day: date | str | None,
    ) -> "_Window":
        first = -NEVER if since is None else to_milli(time_given(since, clock, "--from"))
        last = NEVER if until is None else to_milli(time_given(until, clock, "--until"))
        if first >= last:
            raise InputError(f"--until {until} is not after --from {since}; choose a later one")
        if day is None:
            return cls(first, last, None)
        if since is not None or until is not None:
            raise InputError(f"--day {day} does not go with --from or --until; leave one out")
        if clock is None:
            raise InputError(f"--day {day}: the line has no dates; use --from and --until")
        try:
            return cls(first, last, parse_date(day).date())
        except ValueError as error:
            raise InputError(f"--day: {error}") from None

    def meets(self, start: int, end: int) -> bool:
        return start < self.until and max(end, start + 1) > self.since


def _chosen(
    line: ExpandedLine, stations: Iterable[str], operators: Iterable[str]
) -> list[tuple[Kind, Holder]]:
    everyone: list[tuple[Kind, Holder]] = [("station", station) for station in line.stations]
    everyone += [("operator", operator) for operator in operators_of(line)]
    asked, faults = set(), []
    for kind, names in (("station", stations), ("operator", operators)):
        known = [holder.id for its_kind, holder in everyone if its_kind == kind]
        for name in [names] if isinstance(names, str) else map(str, names):
            asked.add((kind, name))
            if name not in known:
                fix = suggestion(name, known) if known else f"it has none, so leave --{kind} out"
                faults.append(f"the line has no {kind} {name!r}; {fix}")
    if faults:
        raise InputError(faults)
    return [(kind, holder) for kind, holder in everyone if not asked or (kind, holder.id) in asked]


def _span_of(row: DispatchRow, kind: Kind) -> Span:
    """A set-up takes the station, but none of the task's operators."""
    start = row.start if row.setup_start is None or kind == "operator" else row.setup_start
    return to_milli(start), to_milli(row.end)


def _by_period(
    rows: list[DispatchRow], kind: Kind, periods: list[Span], window: _Window
) -> Iterator[tuple[Span, list[DispatchRow]]]:
    """Group rows by period. Work outside all periods, like a milestone at night, joins the next."""
    starts, ends = zip(*periods, strict=True)
    by_period = defaultdict(list)
    for row in rows:
        begins, finishes = _span_of(row, kind)
        if not window.meets(begins, finishes):
            continue
        first, working = (
            min(bisect_right(ends, time), len(periods) - 1)
            for time in (begins, to_milli(row.start))
        )
        last = max(working, bisect_left(starts, finishes) - 1)
        for place in range(first, last + 1):
            marked = row._replace(
                continued=place > working,
                continues=working <= place < last,
                setup_only=place < working,
            )
            if first == last or window.meets(*periods[place]):
                by_period[place].append(marked)
    return ((periods[place], by_period[place]) for place in sorted(by_period))
