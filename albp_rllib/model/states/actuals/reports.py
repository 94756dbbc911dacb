"""The rows of `actuals`, summed up by task."""

import re
from collections import defaultdict
from collections.abc import Container, Sequence
from math import inf
from typing import NamedTuple

from albp_rllib.model.dates import Moment, time_of
from albp_rllib.model.errors import listing, suggestion
from albp_rllib.model.lines.line import Line
from albp_rllib.model.states.actuals.notes import Notes
from albp_rllib.model.states.actuals.task_ids import TaskIds
from albp_rllib.model.states.fields import Actual, StateFields

_ID = re.compile(r"(.+?)/(\d{1,9})/(.+)", re.ASCII)


class Stint(NamedTuple):
    """One row, with its times as numbers capped at now, and its station only if the line has it."""

    row: Actual
    station: str | None
    start: float | None
    end: float | None


class Report(NamedTuple):
    """The summed rows of one task."""

    stints: list[Stint]
    """Its rows, the latest last."""
    is_open: bool
    is_final: bool
    """Whether it ended without a count, which stands for all that was left."""
    good: int | None
    scrap: int
    units_in: int | None
    ended: Moment
    """The latest end as it was given, or now."""

    @property
    def pieces(self) -> int:
        return (self.good or 0) + self.scrap

    @property
    def has_begun(self) -> bool:
        """Whether work has begun.

        An ended row of 0 pieces books a set-up, which need not wait for the parts.
        """
        return self.is_open or self.is_final or self.pieces > 0

    @property
    def is_counted(self) -> bool:
        """Whether work on it has stopped, and its rows say after how many pieces."""
        return self.has_begun and not (self.is_open or self.is_final)

    @property
    def station(self) -> str | None:
        return next((stint.station for stint in reversed(self.stints) if stint.station), None)


def reports_of(line: Line, state: StateFields, ids: TaskIds, notes: Notes) -> dict[str, Report]:
    """Each task's report. Rows of tasks that the line cannot have are left out, with a note."""
    rows, stations = defaultdict(list), dict.fromkeys(station.id for station in line.stations)
    for row in state.actuals:
        rows[row.task_id].append(row)
    unknown = {name: rows.pop(name)[0] for name in [*rows] if ids.place(name) is None}
    _note_unknown_tasks(line, [*unknown.values()], ids, notes)
    for name in dict.fromkeys(row.station for group in rows.values() for row in group):
        if name is not None and name not in stations:
            fault = f"actuals: the line has no station {name!r}, so its rows count as without one"
            fix = "" if notes.is_full("unknown stations") else suggestion(name, stations)
            notes.add("unknown stations", f"{fault}; {fix}")
    now, reports = time_of(state.now, line.clock), {}
    for name, task_rows in rows.items():
        stints = [
            _stint(row, line, stations, now, notes) for row in _without_copies(task_rows, notes)
        ]
        reports[name] = _report(stints, state.now, line)
    return reports


def _note_unknown_tasks(line: Line, rows: Sequence[Actual], ids: TaskIds, notes: Notes) -> None:
    orders, gone = {order.id for order in line.orders}, dict[str, None]()
    for row in rows:
        parts = _ID.fullmatch(row.task_id)
        order = row.order or (parts and parts[1])
        if order and order not in orders:
            gone[order] = None
            continue
        if notes.is_full("unknown tasks"):
            why = ""
        elif parts:
            lot, step = (row.lot, row.task) if row.order else (int(parts[2]), parts[3])
            why = ids.why_unknown(str(order), lot, str(step))
        else:
            fix = suggestion(row.task_id, (task.id for task in line.tasks), "give its order")
            why = f"the line has no such task; {fix}"
        notes.add("unknown tasks", f"actuals: {row.task_id!r} is left out: {why}")
    if gone:
        notes.add(
            "unknown orders",
            f"actuals: the line has no order {listing(gone)}, so those rows are left out; if it "
            "is finished or cancelled, give a 'stock' count of the parts that it used",
        )


def _without_copies(rows: list[Actual], notes: Notes) -> list[Actual]:
    """Drop duplicate rows, unless a reversal (a negative count) may explain a second booking."""
    if len(rows) == 1 or any(min(row.good or 0, row.scrap) < 0 for row in rows):
        return rows
    kept = {(r.station, r.start, r.end, r.good, r.scrap, *r.crew): r for r in rows}
    if len(kept) < len(rows):
        fault = f"actuals: task {rows[0].task_id!r} has the same row more than once"
        notes.add("repeated rows", f"{fault}, and it counts once")
    return [*kept.values()]


def _stint(row: Actual, line: Line, stations: Container[str], now: float, notes: Notes) -> Stint:
    start, end = (None if at is None else time_of(at, line.clock) for at in (row.start, row.end))
    task = f"task {row.task_id!r}"
    if start is not None and end is not None and end < start:
        fault = f"{task} ends at {notes.moment(end)}, before its start at {notes.moment(start)}"
        notes.add("ends before starts", f"{fault}; check the times that were reported")
        start = None
    for verb, time in (("ends", end),) if end is not None else (("starts", start),):
        if time is not None and time > now:
            notes.add(
                "times after now",
                f"{task} {verb} at {notes.moment(time)}, after the state's time "
                f"{notes.moment(now)}, so it {verb} now; correct one of the two",
            )
    start, end = (None if at is None else min(at, now) for at in (start, end))
    return Stint(row, row.station if row.station in stations else None, start, end)


def _report(stints: list[Stint], now: Moment, line: Line) -> Report:
    # An export that is added to shows one stint first as open, and later as further on or ended.
    latest = {(stint.station, stint.start): stint for stint in stints if stint.end is None}
    ended = sorted(
        (stint for stint in stints if stint.end is not None), key=lambda stint: stint.end or 0
    )
    for stint in ended:
        if stint.start is not None:
            latest.pop((stint.station, stint.start), None)
    opened = [stint for stint in stints if stint.end is None and stint.start is None]
    opened += sorted((stint for stint in latest.values() if stint.start is not None), key=_start)
    is_open = bool(opened) and not any(_supersedes(stint, opened[-1]) for stint in ended)
    stints = [*ended, *opened] if is_open else [*opened, *ended]
    rows, last = [stint.row for stint in stints], stints[-1].row
    counts = [row.good for row in rows if row.good is not None]
    end = ended[-1].row.end if ended and not is_open else None
    return Report(
        stints,
        is_open,
        is_final=not is_open and (not counts or (last.good is None and not last.scrap)),
        good=max(0, sum(counts)) if counts else None,
        scrap=max(0, sum(row.scrap for row in rows)),
        units_in=max((row.units_in for row in rows if row.units_in is not None), default=None),
        ended=now if end is None or time_of(end, line.clock) > time_of(now, line.clock) else end,
    )


def _start(stint: Stint) -> float:
    return -inf if stint.start is None else stint.start


def _supersedes(ended: Stint, opened: Stint) -> bool:
    """Whether the ended row shows that nobody closed the open one."""
    if opened.start is None or ended.end is None:
        return False
    if ended.start is None:
        return ended.row.good is None and not ended.row.scrap and ended.end > opened.start
    return ended.start > opened.start
