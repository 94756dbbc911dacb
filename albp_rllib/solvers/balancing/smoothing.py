"""Evens out the loads of a balance, without a longer cycle or another station."""

import numpy as np

from albp_rllib.solvers.balancing.workload import Assignment, Workload
from albp_rllib.solvers.stopping import is_past

_REACH = 8  # stations that a task may move at once
_MOST_PASSES = 100


def smoothed(workload: Workload, assignment: Assignment, stop: float) -> Assignment:
    """Move and swap tasks while the sum of the squared loads falls."""
    line = _Loads(workload, assignment)
    for _ in range(_MOST_PASSES):
        if not sum(line.improve(task) for task in range(workload.tasks) if not is_past(stop)):
            break
    return Assignment(np.array(line.position), assignment.workers)


class _Loads:
    def __init__(self, workload: Workload, assignment: Assignment) -> None:
        self.workload, self.position = workload, assignment.position.tolist()
        rows = {worker: workload.times[worker].tolist() for worker in set(assignment.workers)}
        self.times = [rows[worker] for worker in assignment.workers]
        self.loads = workload.loads(assignment).tolist()
        self.cycle = max(self.loads)
        self.tasks: list[list[int]] = [[] for _ in self.loads]
        for task, place in enumerate(self.position):
            self.tasks[place].append(task)

    def improve(self, task: int) -> bool:
        here, linked = self.position[task], self._linked(task)
        options = [
            (gain, there, other)
            for there in self._window(task)
            if there != here
            for other in (None, *self.tasks[there])
            if (gain := self._gain(task, there, other)) > 0
            and (other is None or (other not in linked and here in self._window(other)))
        ]
        if options:
            _, there, other = max(options, key=lambda option: option[0])
            self._move(task, there)
            if other is not None:
                self._move(other, here)
        return bool(options)

    def _linked(self, task: int) -> set[int]:
        return {*self.workload.predecessors[task], *self.workload.successors[task]}

    def _window(self, task: int) -> range:
        here = self.position[task]
        first = max(
            [0, here - _REACH, *(self.position[j] for j in self.workload.predecessors[task])]
        )
        later = (self.position[j] for j in self.workload.successors[task])
        return range(first, min([len(self.loads) - 1, here + _REACH, *later]) + 1)

    def _gain(self, task: int, there: int, other: int | None) -> int:
        here = self.position[task]
        new_here = self.loads[here] - self.times[here][task]
        new_there = self.loads[there] + self.times[there][task]
        if other is not None:
            new_here += self.times[here][other]
            new_there -= self.times[there][other]
        if max(new_here, new_there) > self.cycle:
            return 0
        return self.loads[here] ** 2 + self.loads[there] ** 2 - new_here**2 - new_there**2

    def _move(self, task: int, there: int) -> None:
        here, self.position[task] = self.position[task], there
        self.tasks[here].remove(task)
        self.tasks[there].append(task)
        self.loads[here] -= self.times[here][task]
        self.loads[there] += self.times[there][task]
