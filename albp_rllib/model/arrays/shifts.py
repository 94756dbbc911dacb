"""The hours in which each task can work on each station."""

from collections.abc import Iterator
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.arrays.ticks import UNABLE, Integers, common_divisor
from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.expansion import ExpandedLine, ExpandedResource
from albp_rllib.model.lines.hours import ALWAYS, OpenHours, closed_in
from albp_rllib.model.lines.plant_hours import PlantHours

_MOST_SHARED_WEEKS = 200


class StaffLevel(NamedTuple):
    """A limit: tasks may hold more than `most` of a resource only while `calendar` is open."""

    resource: int
    most: int
    calendar: int


class Shifts(NamedTuple):
    """All working hours. A calendar is an index into `hours`, and calendar 0 never closes.

    Stations and resources with equal hours share a calendar.
    """

    hours: list[OpenHours]
    of_station: Integers  # [stations]
    of_resource: Integers  # [resources]
    crews: Integers  # [tasks]: a row of `together`, for the resources that the task needs open
    together: Integers  # [crews, stations]
    pausable: NDArray[np.bool_]  # [tasks]
    levels: tuple[StaffLevel, ...] = ()  # by resource, then rising

    @classmethod
    def always(cls, tasks: int, stations: int, resources: int) -> "Shifts":
        shapes = (stations, resources, tasks, (1, stations))
        of_station, of_resource, crews, together = (np.zeros(shape, np.int64) for shape in shapes)
        return cls([ALWAYS], of_station, of_resource, crews, together, np.zeros(tasks, bool))

    @classmethod
    def of(cls, line: ExpandedLine, need: Integers, duration: Integers, unit: Integers) -> "Shifts":
        """Build the calendars. `unit` has the thousandths in which `need` counts each resource."""
        plant, known = PlantHours(line.clock), {ALWAYS: 0}
        if not any(station.calendar or station.closed for station in line.stations) and not any(
            resource.calendar or resource.closed or resource.staffing for resource in line.resources
        ):
            return cls.always(len(line.tasks), len(line.stations), len(line.resources))

        def calendar(hours: OpenHours) -> int:
            return known.setdefault(hours, len(known))

        stations = [station.hours(plant) for station in line.stations]
        resources = [resource.hours(plant) for resource in line.resources]
        of_station = np.array([calendar(hours) for hours in stations])
        of_resource = np.array([calendar(hours) for hours in resources], dtype=np.int64)
        crews, distinct = np.zeros(len(need), np.int64), list(known)
        rows: dict[tuple[int, ...], int] = {(): 0}
        for task in np.flatnonzero(need[:, of_resource > 0].any(axis=1)):
            needed = tuple(sorted(set(of_resource[need[task] > 0].tolist()) - {0}))
            crews[task] = rows.setdefault(needed, len(rows))
        together = np.tile(of_station, (len(rows), 1))
        for needed, row in list(rows.items())[1:]:
            present = reduce(OpenHours.shared_with, (distinct[crew] for crew in needed))
            for number in np.unique(of_station[(duration[crews == row] != UNABLE).any(axis=0)]):
                together[row, of_station == number] = calendar(
                    present.shared_with(distinct[number])
                )
        pausable = np.array([task.pausable for task in line.tasks])
        levels = tuple(
            StaffLevel(r, count // int(unit[r]), calendar(hours))
            for r, resource in enumerate(line.resources)
            for count, hours in _levels(resource, plant)
        )
        return cls(list(known), of_station, of_resource, crews, together, pausable, levels)

    def calendar(self, task: int, station: int) -> int:
        return int(self.together[self.crews[task], station])

    @property
    def repeat(self) -> bool:
        return any(hours.week for hours in self.hours)

    @property
    def reopenings(self) -> set[int]:
        """The ends of dated closed spans, with NEVER if one has none, and both ends of overtime."""
        overtime = {time for hours in self.hours for span in hours.overtime for time in span}
        return overtime | {opens for hours in self.hours for _, opens in hours.closed}

    def least_shared_a_week(self, resources: list[int]) -> Integers:
        """For each calendar, the least weekly time above 0 that it shares with some of these."""
        usual = [OpenHours(hours.week, hours.weekly) for hours in self.hours]
        shared = {ALWAYS}
        for weekly in {usual[calendar] for calendar in self.of_resource[resources]}:
            shared |= {hours.shared_with(weekly) for hours in shared}
            if len(shared) > _MOST_SHARED_WEEKS:
                edges = sorted({t for hours in usual for span in hours.weekly for t in span})
                return np.full(len(usual), np.diff(edges).min())
        least = {
            weekly: min(weekly.shared_with(other).open_a_week or NEVER for other in shared)
            for weekly in set(usual)
        }
        return np.array([least[weekly] for weekly in usual])

    def too_long(self, duration: Integers) -> NDArray[np.bool_]:
        """[tasks, stations]: where no week or overtime has a span for the task to work in."""
        longest = np.array([hours.longest_ever for hours in self.hours])[self.together[self.crews]]
        return duration > np.where(self.pausable[:, None] & (longest > 0), NEVER, longest)

    @property
    def divisor(self) -> int:
        return common_divisor([time for hours in self.hours for time in hours.times])

    def divided(self, step: int) -> "Shifts":
        return self._replace(hours=[hours.divided(step) for hours in self.hours])


def _levels(resource: ExpandedResource, plant: PlantHours) -> Iterator[tuple[int, OpenHours]]:
    """Each count but the highest, with the hours in which more than that may be held."""
    if resource.staffing:
        staffing = plant.staffing(resource.staffing)
        away = [span for span in closed_in(resource.closed).closed if span[1] < NEVER]
        for count, higher in pairwise(staffing.counts):
            yield count, staffing.never_short_of(higher).also_open(away)
