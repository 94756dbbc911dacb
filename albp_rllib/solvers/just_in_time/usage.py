"""Resource profiles: how much of each slot, buffer, tool and crew a plan holds over time."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence

import numpy as np

from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.just_in_time.hours import BackwardHours


class Profile:
    """A resource's use as a step function. Use above a level is allowed only in its hours."""

    def __init__(self, limit: int, levels: Sequence[tuple[int, BackwardHours]] = ()) -> None:
        self._limit, self._levels = limit, levels
        self._times, self._held = [0, NEVER], [0, 0]

    def add(self, amount: int, start: int, end: int) -> None:
        first, last = self._split(start), self._split(end)
        for step in range(first, last):
            self._held[step] += amount
        for step in (last, first):
            if step and self._held[step] == self._held[step - 1]:
                del self._times[step], self._held[step]

    def conflict(self, amount: int, start: int, end: int) -> int | None:
        """None if the amount fits from `start` to `end`, or else the latest end left to try."""
        step = bisect_right(self._times, start) - 1
        while (since := self._times[step]) < end:
            total, step = self._held[step] + amount, step + 1
            if total > self._limit:
                return since
            for most, hours in self._levels:
                if total > most:
                    closes = hours.closing_within(max(since, start), min(self._times[step], end))
                    if closes is not None:
                        return max(since, closes)
        return None

    def _split(self, time: int) -> int:
        step = bisect_right(self._times, time)
        if self._times[step - 1] == time:
            return step - 1
        self._times.insert(step, time)
        self._held.insert(step, self._held[step - 1])
        return step


class Profiles:
    """The profiles of slots, buffers and reusable resources.

    Consumables need none: a task that starts later takes its parts later, which always works.
    """

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem, self._plan = problem, plan
        self._slots = [Profile(capacity) for capacity in problem.capacity.tolist()]
        self._buffers = {
            (station, resource): Profile(int(problem.buffer[station, resource]))
            for station, resource in np.argwhere(problem.buffer < NEVER).tolist()
        }
        self._stocks = {
            resource: Profile(int(problem.stock[resource]), _staff_levels(problem, resource))
            for resource in np.flatnonzero(problem.reusable).tolist()
        }

    def held_by(self, tasks: list[int]) -> list[tuple[Profile, int]]:
        """What one task, or the tasks of one load, hold from their start to their end."""
        station, needs = int(self._plan.station[tasks[0]]), Counter[int]()
        for task in tasks:
            needs.update(needs_with_crew(self._problem, self._plan, task))
        held = [(self._stocks.get(resource), amount) for resource, amount in needs.items()]
        # On a station with one slot, the sequence alone keeps tasks apart.
        if self._problem.capacity[station] > 1:
            held += [(self._buffers.get((station, r)), amount) for r, amount in needs.items()]
            held.append((self._slots[station], 1))
        return [(profile, amount) for profile, amount in held if profile]


def needs_with_crew(problem: Problem, plan: Plan, task: int) -> Counter[int]:
    """By resource: what the task names, and the members of its crew."""
    need = problem.need[task]
    needs = Counter({resource: int(need[resource]) for resource in need.nonzero()[0].tolist()})
    demand, crew = problem.crews.of_task(task), int(plan.crew[task])
    for bit, member in enumerate(demand.candidates if demand else ()):
        if crew >> bit & 1:
            needs[member.resource] += member.amount
    return needs


def _staff_levels(problem: Problem, resource: int) -> list[tuple[int, BackwardHours]]:
    shifts = problem.shifts
    levels = (level for level in shifts.levels if level.resource == resource)
    return [(level.most, BackwardHours(shifts.hours[level.calendar])) for level in levels]
