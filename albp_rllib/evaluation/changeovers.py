"""What each station is set up for during a disturbed shift."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from albp_rllib.model.problem import Problem
from albp_rllib.model.state import Changeover
from albp_rllib.model.timing import queries
from albp_rllib.model.timing.records import NONE


@dataclass
class _Begun:
    family: str | None
    remaining: int


class Changeovers:
    """A set-up goes on while its station is open and up. Starting another one abandons it."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._previous = dict.fromkeys(problem.setups.tables, NONE)
        self._begun: dict[int, _Begun] = {}

    def prepare(self, task: int, station: int) -> bool:
        """Begin the set-up for the task, or go on with it. True if the station is ready for it."""
        if not self._concerns(task, station):
            return True
        family, begun = self._problem.expanded.tasks[task].family, self._begun.get(station)
        if begun is None or begun.family != family:
            time = queries.setup_between(self._problem, station, self._previous[station], task)
            begun = self._begun[station] = _Begun(family, time)
        return not begun.remaining

    def finish(self, task: int, station: int) -> None:
        """Until a task ends its station stays ready for it, in case it is interrupted."""
        if self._concerns(task, station):
            self._previous[station] = task
            del self._begun[station]

    def ends(self, now: int, down: Collection[int]) -> Iterator[int]:
        for calendar, begun in self._going_on(down):
            yield queries.worked_until(self._problem, calendar, now, begun.remaining)

    def pass_time(self, start: int, end: int, down: Collection[int]) -> None:
        for calendar, begun in self._going_on(down):
            begun.remaining -= queries.open_between(self._problem, calendar, start, end)

    def families(self) -> dict[str, str | None]:
        line = self._problem.expanded
        used = {i: task for i, task in self._previous.items() if task != NONE}
        return {line.stations[i].id: line.tasks[task].family for i, task in used.items()}

    def visible(self, busy: Collection[int]) -> list[Changeover]:
        stations, time = self._problem.expanded.stations, self._problem.to_time
        return [
            Changeover.model_construct(
                station=stations[i].id, family=own.family, remaining=time(own.remaining)
            )
            for i, own in self._begun.items()
            if i not in busy
        ]

    def _concerns(self, task: int, station: int) -> bool:
        return station in self._previous and self._problem.duration[task, station] > 0

    def _going_on(self, down: Collection[int]) -> Iterator[tuple[int, _Begun]]:
        for station, begun in self._begun.items():
            if begun.remaining and station not in down:
                yield int(self._problem.shifts.of_station[station]), begun
