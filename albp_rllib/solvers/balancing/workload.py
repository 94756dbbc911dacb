"""The tasks of a paced line as arrays, and what the searches pass around."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.line import Line
from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem

_MOST_TASKS_COMPARED = 2000


class Target(NamedTuple):
    """The question put to a search: do the tasks fit this many stations at this cycle time?"""

    stations: int
    cycle: int


class Assignment(NamedTuple):
    position: Integers  # [tasks], the place of its station along the line
    workers: Integers  # [stations], the row of `Workload.times` that holds at each place


class Answer(NamedTuple):
    assignment: Assignment | None
    proven: bool = False
    """Without an assignment: that there is none."""


@dataclass(frozen=True, eq=False)
class Workload:
    times: Integers  # [workers, tasks] in ticks, NEVER where unable
    predecessors: list[list[int]]
    successors: list[list[int]]
    order: list[int]  # each task after its predecessors
    tick: int  # thousandths of the user's time unit
    identical: bool
    """There is one row of times, for as many stations as are wanted."""
    any_order: bool

    @classmethod
    def of(cls, line: Line, any_order: bool = False) -> "Workload":
        problem = Problem.of(line)
        times, able = problem.duration.T, problem.duration.T != UNABLE
        identical = bool(able.all()) and not any(isinstance(t.duration, dict) for t in line.tasks)
        if identical:
            times, able = times[:1], able[:1]
        unit = int(np.gcd.reduce(times[able])) or 1
        return cls(
            times=np.ascontiguousarray(np.where(able, times // unit, NEVER)),
            predecessors=problem.predecessors,
            successors=problem.successors,
            order=problem.order,
            tick=problem.tick * unit,
            identical=identical,
            any_order=any_order and not identical,
        )

    @property
    def tasks(self) -> int:
        return self.times.shape[1]

    def rows(self, stations: int) -> Integers:
        """The times of the workers who may staff a line of that many stations."""
        return self.times if self.identical or self.any_order else self.times[:stations]

    def loads(self, assignment: Assignment) -> Integers:
        loads = np.zeros(len(assignment.workers), dtype=np.int64)
        rows = assignment.workers[assignment.position]
        np.add.at(loads, assignment.position, self.times[rows, np.arange(self.tasks)])
        return loads

    @cached_property
    def reversed(self) -> "Workload":
        """With every precedence turned round, to fill the line from its end."""
        return replace(
            self, predecessors=self.successors, successors=self.predecessors, order=self.order[::-1]
        )

    @cached_property
    def shortest(self) -> Integers:
        return self.times.min(axis=0)

    @cached_property
    def tail_work(self) -> Integers:
        """Each task's shortest time, plus those of all the tasks that must follow it."""
        return self.shortest + [self.shortest @ self._unpacked(row) for row in self._followers]

    @cached_property
    def dominates(self) -> NDArray[np.bool_]:
        """Jackson's rule: [i, j] says that a station never loses by taking i in place of j."""
        if not self.identical or self.tasks > _MOST_TASKS_COMPARED:
            return np.zeros((0, 0), dtype=bool)
        follows = self._unpacked(self._followers).astype(np.float32)
        covers = (1 - follows) @ follows.T == 0
        at_least = covers & (self.shortest[:, None] >= self.shortest)
        return at_least & (~at_least.T | ~np.tri(self.tasks, dtype=bool))

    @cached_property
    def _followers(self) -> NDArray[np.uint8]:
        """[tasks, tasks] as packed bits: what must follow, directly or not."""
        bits = np.zeros((self.tasks, (self.tasks + 7) // 8), dtype=np.uint8)
        for task in reversed(self.order):
            for later in self.successors[task]:
                bits[task] |= bits[later]
                bits[task, later // 8] |= 1 << later % 8
        return bits

    def _unpacked(self, bits: NDArray[np.uint8]) -> NDArray[np.uint8]:
        return np.unpackbits(bits, axis=-1, count=self.tasks, bitorder="little")
