"""Transfer lots: when a task passes its first pieces on, and what its last ones still need."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from albp_rllib.model.arrays.task_table import TaskTable
from albp_rllib.model.arrays.ticks import UNABLE, Integers, common_divisor
from albp_rllib.model.fields import to_milli
from albp_rllib.model.lines.expansion import ExpandedLine, ExpandedTask
from albp_rllib.model.states.situation import Ending, Situation


class Transfers(NamedTuple):
    """Times of overlapping tasks. The maps give rows of `times`, which has a column per station."""

    first_work: dict[int, int]
    """By task: its work until the first transfer lot is done. Below 0 if that lies in the past."""
    last_work: dict[tuple[int, int], int]
    """By predecessor and task, for links that overlap: the task's work on one transfer lot."""
    least_end: dict[int, int]
    """By task: the end that the last pieces of its ended predecessors allow."""
    times: Integers

    @classmethod
    def of(
        cls, table: TaskTable, state: Situation, duration: Integers, handed_on: Mapping[int, int]
    ) -> "Transfers":
        """Build the table. `handed_on` has the `first_work` of each running task."""
        line, rows = table.line, dict[tuple[int, ...], int]()
        first_work, last_work, least_end = {}, {}, {}

        def row(task: int, times: list[int]) -> int:
            able = np.where(duration[task] == UNABLE, 0, times)
            return rows.setdefault(tuple(able.tolist()), len(rows))

        names, endings = [station.id for station in line.stations], state.endings
        for j, task, earlier in overlapping_links(table):
            if task.id in state.done or task.id in state.running:
                continue
            for i in (i for i in earlier if line.tasks[i].id not in state.done):
                before = line.tasks[i]
                last_work[i, j] = row(j, [last_work_on(before, task, name) for name in names])
                first = table.duration[i] - [work_after_transfer(before, name) for name in names]
                first_work[i] = row(i, [handed_on[i]] if i in handed_on else first)
            ended = [(b, endings[b.id]) for i in earlier if (b := line.tasks[i]).id in endings]
            if ended:
                ends = (
                    max(least_end_after(line, *pair, task, name) for pair in ended)
                    for name in names
                )
                least_end[j] = row(j, [max(0, end) for end in ends])
        times = np.array([*rows], np.int64).reshape(len(rows), len(names))
        return cls(first_work, last_work, least_end, times)

    @property
    def exist(self) -> bool:
        return len(self.times) > 0

    @property
    def divisor(self) -> int:
        return common_divisor(self.times)

    def divided(self, step: int) -> "Transfers":
        return self._replace(times=self.times // step)


def overlapping_links(table: TaskTable) -> Iterator[tuple[int, ExpandedTask, list[int]]]:
    """Each task that gets transfer lots, with the predecessors that it gets them from."""
    tasks = table.line.tasks
    for j, task in enumerate(tasks if "task.transfer" in table.line.keys else ()):
        if earlier := [i for i in table.predecessors[j] if tasks[i].passes_on_to(task)]:
            yield j, task, earlier


def work_after_transfer(task: ExpandedTask, station: str) -> int:
    """In thousandths, what is left of the task once its first transfer lot is done."""
    if not (task.transfer and task.quantity):
        return 0
    return (task.quantity - task.transfer) * to_milli(task.unit_time_on(station))


def last_work_on(before: ExpandedTask, task: ExpandedTask, station: str) -> int:
    return (before.transfer or 0) * to_milli(task.unit_time_on(station))


def least_end_after(
    line: ExpandedLine, before: ExpandedTask, ending: Ending, task: ExpandedTask, station: str
) -> int:
    """The task's earliest end on the station, given the last transfer lot of a predecessor."""
    transport = next(source.transport for source in line.stations if source.id == ending.station)
    transport = (
        transport.get(station, 0)
        if isinstance(transport, dict)
        else transport * (station != ending.station)
    )
    moves = bool(before.duration_on(ending.station) and task.duration_on(station))
    arrival = (
        to_milli(ending.end) + to_milli(task.lag.get(before.id, 0)) + moves * to_milli(transport)
    )
    return arrival + last_work_on(before, task, station)
