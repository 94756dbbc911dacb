"""What the reported times show: each station's last family, and breaches of the line's rules."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from albp_rllib.model.errors import listing
from albp_rllib.model.fields import to_milli
from albp_rllib.model.lines.expansion import ExpandedLine, ExpandedTask
from albp_rllib.model.lines.part_values import FORBIDDEN, setup_between
from albp_rllib.model.states.actuals.notes import Notes
from albp_rllib.model.states.actuals.reports import Report


class _Visit(NamedTuple):
    end: float
    start: float
    task: ExpandedTask
    is_open: bool


class History:
    def __init__(self, line: ExpandedLine, reports: Mapping[str, Report], now: float) -> None:
        self._line, self._reports = line, reports
        self._tasks = [task for task in line.tasks if task.id in reports]
        self._visits: dict[str | None, list[_Visit]] = defaultdict(list)
        for task in self._tasks:
            report = reports[task.id]
            only = [*task.duration] if isinstance(task.duration, dict) else []
            for stint in report.stints:
                is_open = report.is_open and stint is report.stints[-1]
                station = stint.station or report.station or (only[0] if len(only) == 1 else None)
                end = now if is_open else stint.start if stint.end is None else stint.end
                if end is not None and not (station and task.duration_on(station) == 0):
                    start = end if stint.start is None else stint.start
                    self._visits[station].append(_Visit(end, start, task, is_open))
        for visits in self._visits.values():
            visits.sort(key=lambda visit: (visit.end, visit.is_open, visit.start))

    @property
    def families(self) -> dict[str, str | None]:
        """For each station with set-ups, the family of its last reported task."""
        stations = (
            station.id
            for station in self._line.stations
            if station.setup and self._visits[station.id]
        )
        return {name: self._visits[name][-1].task.family for name in stations}

    def note_contradictions(self, notes: Notes) -> None:
        for task in self._tasks:
            self._note_task(task, notes)
        for station in self._line.stations:
            visits = self._visits[station.id]
            for first, second in pairwise(visit.task for visit in visits if station.setup):
                if setup_between(station.setup, first.family, second.family) == FORBIDDEN:
                    notes.add(
                        "forbidden changeovers",
                        f"{station.id!r} went from {first.id!r} to {second.id!r}, and the change "
                        f"from {first.family!r} to {second.family!r} is never allowed; check "
                        "those pieces",
                    )
            uses = [(visit, 1.0) for visit in visits if not station.batch]
            self._note_overuse(uses, station.capacity, f"the capacity of {station.id!r}", notes)
        everywhere = [visit for visits in self._visits.values() for visit in visits]
        for tool in (resource for resource in self._line.resources if resource.kind == "reusable"):
            uses = [(v, v.task.needs[tool.id]) for v in everywhere if v.task.needs.get(tool.id)]
            self._note_overuse(uses, tool.stock, f"the stock of {tool.id!r}", notes)

    def _note_task(self, task: ExpandedTask, notes: Notes) -> None:
        stints = self._reports[task.id].stints
        for name in (stint.station for stint in stints if stint.station):
            if task.duration_on(name) is None:
                notes.add(
                    "tasks on other stations",
                    f"task {task.id!r} is reported on {name!r}, which cannot do it; check the "
                    "row, or add that station to the task",
                )
        start = min((stint.start for stint in stints if stint.start is not None), default=None)
        if start is not None and task.release > max(0, start):
            notes.add(
                "starts before the release",
                f"task {task.id!r} began at {notes.moment(start)}, before its release at "
                f"{notes.moment(task.release)}; check the row, or the release",
            )

    def _note_overuse(
        self, uses: list[tuple[_Visit, float]], limit: float, what: str, notes: Notes
    ) -> None:
        for time, names in _overuse(uses, to_milli(limit)):
            notes.add(
                "overlaps",
                f"at {notes.moment(time)}, tasks {listing(names, 4)} are reported at once, which "
                f"is over {what}; check the times that were reported",
            )


def _overuse(uses: list[tuple[_Visit, float]], limit: int) -> Iterator[tuple[float, list[str]]]:
    """Yield the times at which the uses exceed the limit, with the tasks involved.

    Open rows are left out, as they get a separate note if they cannot go on.
    """
    held: dict[str, tuple[float, int]] = {}
    lasting = (use for use in uses if use[0].end > use[0].start and not use[0].is_open)
    for visit, amount in sorted(lasting, key=lambda use: use[0].start):
        held = {name: holding for name, holding in held.items() if holding[0] > visit.start}
        held[visit.task.id] = visit.end, to_milli(amount)
        if len(held) > 1 and sum(share for _, share in held.values()) > limit:
            yield visit.start, [*held]
            held = {}
