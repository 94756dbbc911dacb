"""Plans made by placing one task after another: where CP-SAT starts from.

On a large line it can take many seconds to find any plan by itself.
"""

from bisect import bisect_right
from collections import defaultdict

import numpy as np

from albp_rllib.model.bounds import windows
from albp_rllib.model.problem import NEVER, UNABLE, Integers, Plan, Problem
from albp_rllib.model.schedule import Schedule


def ends_of(problem: Problem, plan: Plan) -> Integers:
    """When each task ends; 0 for a done one."""
    ends, tasks = np.zeros_like(problem.deadline), problem.order
    ends[tasks] = plan.start[tasks] + problem.duration[tasks, plan.station[tasks]]
    return ends


def makespan_of(problem: Problem, plan: Plan) -> int:
    return max(problem.now, int(ends_of(problem, plan).max()))


def plan_of(problem: Problem, schedule: Schedule) -> Plan:
    """A task that the schedule leaves out has the station UNABLE."""
    tasks = {task.id: j for j, task in enumerate(problem.line.tasks)}
    stations = {station.id: i for i, station in enumerate(problem.line.stations)}
    plan = Plan(np.full(len(tasks), UNABLE), np.zeros(len(tasks), dtype=np.int64))
    for entry in schedule.tasks:
        plan.station[tasks[entry.id]] = stations[entry.station]
        plan.start[tasks[entry.id]] = problem.to_ticks(entry.start)
    return plan


def first_plan(problem: Problem) -> Plan | None:
    """The most urgent task first, each where it ends soonest. The plan may miss deadlines."""
    window, floor = windows(problem), _Floor(problem)
    latest_start = np.where(window.latest_end < NEVER, window.latest_end - problem.shortest, NEVER)
    # Neither key puts a task before its predecessor, and ties keep the topological order.
    urgency = list(zip(latest_start, -(window.tail + problem.shortest), strict=True))
    for task in sorted(problem.order, key=lambda j: (problem.running_on[j] == UNABLE, urgency[j])):
        if not floor.place(task):
            return None
    return floor.plan


def shifted_plan(problem: Problem, earlier: Plan) -> Plan | None:
    """An earlier plan's stations and its order on each, with each task as early as it can be."""
    floor, last_start = _Floor(problem), [0] * len(problem.capacity)
    for task in sorted(
        problem.order, key=lambda j: (problem.running_on[j] == UNABLE, earlier.start[j])
    ):
        station = int(earlier.station[task])
        if not floor.place(task, station, last_start[station]):
            return None
        last_start[station] = int(floor.plan.start[task])
    return floor.plan


class _Profile:
    """How much of something is held over time, as a step function."""

    def __init__(self) -> None:
        self.times, self.levels = [0], [0]

    def first_fit(self, start: int, duration: int, most: int) -> int:
        """The first time from `start` at which no more than `most` is held for `duration`."""
        step = bisect_right(self.times, start) - 1
        while step < len(self.times) and self.times[step] < start + duration:
            step += 1
            if self.levels[step - 1] > most:
                start = self.times[step]
        return start

    def hold(self, start: int, end: int, amount: int) -> None:
        first, last = self._split(start), self._split(end)
        for step in range(first, last):
            self.levels[step] += amount
        # Joining equal neighbours lets a search cross a busy stretch in one step.
        for step in sorted({first, last} - {0}, reverse=True):
            if self.levels[step] == self.levels[step - 1]:
                del self.times[step], self.levels[step]

    def _split(self, time: int) -> int:
        step = bisect_right(self.times, time) - 1
        if self.times[step] == time:
            return step
        self.times.insert(step + 1, time)
        self.levels.insert(step + 1, self.levels[step])
        return step + 1


class _Floor:
    """The tasks placed so far, and what they hold."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.plan = Plan(*np.zeros((2, len(problem.done)), dtype=np.int64))
        self.ends: dict[int, int] = {}
        self.slots = [_Profile() for _ in problem.capacity]
        self.stocks: dict[int, _Profile] = defaultdict(_Profile)
        self.buffers: dict[tuple[int, int], _Profile] = defaultdict(_Profile)
        for slots, spans, capacity in zip(
            self.slots, problem.closed, problem.capacity, strict=True
        ):
            for closes, opens in spans:
                slots.hold(closes, opens, int(capacity))

    def place(self, task: int, only_on: int | None = None, not_before: int = 0) -> bool:
        """False where every station that could take the task closes for good too soon."""
        problem = self.problem
        before = (self.ends[earlier] for earlier in problem.predecessors[task])
        ready = max(problem.now, not_before, int(problem.release[task]), *before)
        needs = [(r, amount) for r, amount in enumerate(problem.need[task].tolist()) if amount]
        end, start, station = NEVER, NEVER, UNABLE
        for here, duration in enumerate(problem.duration[task].tolist()):
            if duration != UNABLE and only_on in (None, here) and ready + duration < end:
                begin = self._earliest(task, here, ready, needs)
                end, start, station = min((end, start, station), (begin + duration, begin, here))
        if station == UNABLE:
            return False
        for profile, amount, _ in self._uses(station, needs):
            profile.hold(start, end, amount)
        self.plan.station[task], self.plan.start[task], self.ends[task] = station, start, end
        return True

    def _earliest(self, task: int, station: int, ready: int, needs: list[tuple[int, int]]) -> int:
        if self.problem.running_on[task] != UNABLE:
            return self.problem.now
        duration, uses = int(self.problem.duration[task, station]), self._uses(station, needs)
        start, tried = max(ready, int(self.problem.available[station])), None
        while duration and start != tried:
            tried = start
            for profile, amount, room in uses:
                start = profile.first_fit(start, duration, room - amount)
        return start

    def _uses(self, station: int, needs: list[tuple[int, int]]) -> list[tuple[_Profile, int, int]]:
        """What a task with these needs holds there: the profile, the amount and the room."""
        problem = self.problem
        uses = [(self.slots[station], 1, int(problem.capacity[station]))]
        for resource, amount in needs:
            if problem.reusable[resource]:
                uses.append((self.stocks[resource], amount, int(problem.stock[resource])))
            if (limit := int(problem.buffer[station, resource])) < NEVER:
                uses.append((self.buffers[station, resource], amount, limit))
        return uses
