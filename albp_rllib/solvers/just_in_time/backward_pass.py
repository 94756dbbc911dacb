"""Right justification that keeps every station's sequence and every crew."""

from collections import defaultdict

import numpy as np

from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.just_in_time.hours import BackwardHours
from albp_rllib.solvers.just_in_time.limits import fixed_tasks, latest_ends, next_in_sequence
from albp_rllib.solvers.just_in_time.operations import (
    HoursOf,
    Operation,
    operations_of,
    shared_hours,
)


def right_justified(problem: Problem, plan: Plan, margin: float) -> Plan:
    """The plan in which no task or load can start later by itself."""
    backward = _BackwardPass(problem, plan, margin)
    while backward.sweep():
        pass
    return plan._replace(start=np.array(backward.start), end=np.array(backward.end))


class _BackwardPass:
    """Backward sweeps in which each move leaves a valid plan, so any task may stay where it is.

    A task that leaves a tool or a crew may make room for one that was moved before it. That is
    why one sweep is not always enough.
    """

    def __init__(self, problem: Problem, plan: Plan, margin: float) -> None:
        self.start: list[int] = plan.start.tolist()
        self.end: list[int] = plan.end.tolist()
        self._problem, self._station = problem, plan.station.tolist()
        self._latest_end = latest_ends(problem, plan, margin)
        self._next = next_in_sequence(problem, plan)
        self._delays = _delays(problem, plan)
        hours_of, fixed = shared_hours(problem), fixed_tasks(problem, plan)
        operations = operations_of(problem, plan, hours_of)
        self._changeovers = _changeovers(problem, plan, operations, hours_of)
        self._movable = [each for each in operations if fixed.isdisjoint(each.tasks)]
        # Of those that start together, milestones come first and the rest keep their turns.
        turn = {task: number for number, task in enumerate(self._next)}
        self._movable.sort(
            key=lambda each: (
                self.start[task := each.tasks[0]],
                turn.get(task, NEVER) if self.end[task] > self.start[task] else -1,
            )
        )

    def sweep(self) -> bool:
        """Move each operation as late as it fits, the last first. Returns whether any moved."""
        moves = [self._move(operation) for operation in reversed(self._movable)]
        return any(moves)

    def _move(self, operation: Operation) -> bool:
        start, end = self.start[operation.tasks[0]], self.end[operation.tasks[0]]
        latest_start, latest_end = self._window(operation)
        if latest_start <= start:
            return False
        operation.hold(start, end, -1)
        place = operation.latest_place(start, latest_start, latest_end)
        start, end = place or (start, end)
        operation.hold(start, end)
        for task in operation.tasks:
            self.start[task], self.end[task] = start, end
        return place is not None

    def _window(self, operation: Operation) -> tuple[int, int]:
        """Its latest start and end, if all that follows it stays where it is."""
        transfers, start, end = self._problem.transfers, NEVER, NEVER
        for task, work in zip(operation.tasks, operation.work, strict=True):
            end = min(end, self._latest_end[task])
            for later, delay in self._delays[task]:
                if (row := transfers.last_work.get((task, later))) is None:
                    end = min(end, self.start[later] - delay)
                    continue
                first = int(transfers.times[transfers.first_work[task], self._station[task]])
                last = int(transfers.times[row, self._station[later]])
                start = min(start, work.start_to_have_done(first, self.start[later] - delay))
                end = min(end, self.end[later] - delay - last)
            if task in self._next and self._next[task][0] not in operation.tasks:
                later, gap = self._next[task]
                start = min(start, self.start[later] - gap)
        if changeover := self._changeovers.get(operation.tasks[0]):
            later, setup, hours = changeover
            end = min(end, hours.latest_start(self.start[later], setup))
        return min(start, *(work.latest_start(start, end) for work in operation.work)), end


def _delays(problem: Problem, plan: Plan) -> dict[int, list[tuple[int, int]]]:
    """By task: each successor, with the lag and the transport to it. Milestones move no parts."""
    delays, (before, after) = problem.delays, problem.links
    lasts = plan.end > plan.start
    ways = delays.transport[delays.transport_row[plan.station[before]], plan.station[after]]
    ways, successors = ways * lasts[before] * lasts[after], defaultdict(list)
    for task, later, way in np.stack([before, after, ways], 1).tolist():
        successors[task].append((later, way + delays.lag.get((task, later), 0)))
    return successors


def _changeovers(
    problem: Problem, plan: Plan, operations: list[Operation], hours_of: HoursOf
) -> dict[int, tuple[int, int, BackwardHours]]:
    """On stations with one slot: each operation's follower, its set-up and the station's hours.

    An operation is identified by its first task.
    """
    changeovers, last_on = {}, dict[int, int]()
    for tasks in (operation.tasks for operation in operations):
        task, station = tasks[0], int(plan.station[tasks[0]])
        if problem.capacity[station] == 1 and plan.end[task] > plan.start[task]:
            if station in last_on:
                hours = hours_of(frozenset([problem.shifts.of_station[station]]))
                changeovers[last_on[station]] = task, int(plan.setup[tasks].max()), hours
            last_on[station] = task
    return changeovers
