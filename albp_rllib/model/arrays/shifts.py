"""The hours in which each task can work on each station."""

from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.arrays.ticks import UNABLE, Integers, common_divisor
from albp_rllib.model.expansion import ExpandedLine
from albp_rllib.model.hours import ALWAYS, OpenHours, hours_reader
from albp_rllib.model.limits import NEVER


class Shifts(NamedTuple):
    """A calendar is an index into `hours`, shared by all who have those hours. 0 never closes."""

    hours: list[OpenHours]
    of_station: Integers  # [stations]
    of_resource: Integers  # [resources]
    crews: Integers  # [tasks]: a row of `together`, for the resources that the task needs open
    together: Integers  # [crews, stations]
    pausable: NDArray[np.bool_]  # [tasks]

    @classmethod
    def always(cls, tasks: int, stations: int, resources: int) -> "Shifts":
        shapes = (stations, resources, tasks, (1, stations))
        of_station, of_resource, crews, together = (np.zeros(shape, np.int64) for shape in shapes)
        return cls([ALWAYS], of_station, of_resource, crews, together, np.zeros(tasks, bool))

    @classmethod
    def of(cls, line: ExpandedLine, need: Integers, duration: Integers) -> "Shifts":
        if not any(own.calendar or own.closed for own in (*line.stations, *line.resources)):  # type: ignore[attr-defined]
            return cls.always(len(line.tasks), len(line.stations), len(line.resources))
        read, known = hours_reader(line.clock), {ALWAYS: 0}

        def calendar(hours: OpenHours) -> int:
            return known.setdefault(hours, len(known))

        stations = [read(station.calendar, station.closed) for station in line.stations]
        resources = [read(resource.calendar, resource.closed) for resource in line.resources]
        of_station = np.array([calendar(hours) for hours in stations])
        of_resource = np.array([calendar(hours) for hours in resources], dtype=np.int64)
        crews, distinct = np.zeros(len(need), np.int64), list(known)
        rows: dict[tuple[int, ...], int] = {(): 0}
        for task in np.flatnonzero(need[:, of_resource > 0].any(axis=1)):
            needed = tuple(sorted(set(of_resource[need[task] > 0].tolist()) - {0}))
            crews[task] = rows.setdefault(needed, len(rows))
        together = np.tile(of_station, (len(rows), 1))
        for needed, row in list(rows.items())[1:]:
            present = reduce(OpenHours.shared_with, (distinct[own] for own in needed))
            for own in np.unique(of_station[(duration[crews == row] != UNABLE).any(axis=0)]):
                together[row, of_station == own] = calendar(present.shared_with(distinct[own]))
        pausable = np.array([task.pausable for task in line.tasks])
        return cls(list(known), of_station, of_resource, crews, together, pausable)

    def calendar(self, task: int, station: int) -> int:
        return int(self.together[self.crews[task], station])

    @property
    def repeat(self) -> bool:
        return any(hours.week for hours in self.hours)

    @property
    def reopenings(self) -> set[int]:
        """The ends of the closed spans that do not repeat; NEVER among them if one has none."""
        return {opens for hours in self.hours for _, opens in hours.closed}

    def too_long(self, duration: Integers) -> NDArray[np.bool_]:
        """[tasks, stations]: where no week has a span that the task could work in."""
        longest = np.array([hours.longest for hours in self.hours])[self.together[self.crews]]
        return duration > np.where(self.pausable[:, None] & (longest > 0), NEVER, longest)

    @property
    def divisor(self) -> int:
        return common_divisor([time for hours in self.hours for time in hours.times])

    def divided(self, step: int) -> "Shifts":
        return self._replace(hours=[hours.divided(step) for hours in self.hours])
