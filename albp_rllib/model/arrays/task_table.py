"""The task data that does not depend on the state. A service reuses it for the next state."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from albp_rllib.model.arrays.ticks import UNABLE, Integers
from albp_rllib.model.fields import MILLI, to_milli
from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.expansion import ExpandedLine


class TaskTable(NamedTuple):
    """Task arrays in thousandths. Several problems may share them, so none may write to them."""

    line: ExpandedLine
    task_index: dict[str, int]
    station_index: dict[str, int]
    duration: Integers  # [tasks, stations]
    release: Integers  # [tasks]
    deadline: Integers  # [tasks]
    need: Integers  # [tasks, resources]
    predecessors: list[list[int]]

    @classmethod
    def of(cls, line: ExpandedLine) -> "TaskTable":
        tasks = {task.id: j for j, task in enumerate(line.tasks)}
        stations = {station.id: i for i, station in enumerate(line.stations)}
        return cls(
            line,
            tasks,
            stations,
            _durations(line, stations),
            np.array([to_milli(task.release) for task in line.tasks]),
            np.array([milli_or_never(task.deadline) for task in line.tasks]),
            _needs(line),
            [[tasks[name] for name in dict.fromkeys(task.after)] for task in line.tasks],
        )

    def predecessors_left(self, done: set[int], running: Iterable[int]) -> list[list[int]]:
        """Each task's predecessors that are not done.

        A running task has none, even if it overlaps one that is running too.
        """
        left = [
            before if done.isdisjoint(before) else [task for task in before if task not in done]
            for before in self.predecessors
        ]
        for task in running:
            left[task] = []
        return left


def milli_or_never(time: float | None) -> int:
    return NEVER if time is None else to_milli(time)


def _durations(line: ExpandedLine, station_index: dict[str, int]) -> Integers:
    duration = np.full((len(line.tasks), len(line.stations)), UNABLE)
    for j, task in enumerate(line.tasks):
        if isinstance(task.duration, dict):
            for name, time in task.duration.items():
                duration[j, station_index[name]] = round(time * MILLI)
        else:
            duration[j] = to_milli(task.duration)
    return duration


def _needs(line: ExpandedLine) -> Integers:
    index = {resource.id: r for r, resource in enumerate(line.resources)}
    need = np.zeros((len(line.tasks), len(index)), dtype=np.int64)
    for j, task in enumerate(line.tasks):
        for name, amount in task.needs.items():
            need[j, index[name]] = to_milli(amount)
    return need
