"""The tasks of a paced line as arrays, and what the searches pass around."""

from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import TopologicalSorter
from heapq import heappop, heappush
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem

_MOST_TASKS_COMPARED = 2000

Found = TypeVar("Found")


class Target(NamedTuple):
    """The question put to a search: do the tasks fit this many stations at this cycle time?"""

    stations: int
    cycle: int


class Assignment(NamedTuple):
    position: Integers  # [tasks], the place of its station along the line
    workers: Integers  # [stations], the row of `Workload.times` that holds at each place


class Answer(NamedTuple, Generic[Found]):
    assignment: Found | None
    proven: bool = False
    """Without an assignment, whether none exists."""


@dataclass(frozen=True, eq=False)
class Workload:
    times: Integers  # [workers, tasks] in ticks, NEVER where unable
    predecessors: list[list[int]]
    successors: list[list[int]]
    order: list[int]  # each task after its predecessors
    tick: int  # thousandths of the user's time unit
    identical: bool
    """Whether one row of times serves any number of stations."""
    any_order: bool

    @classmethod
    def of(cls, line: Line, any_order: bool = False) -> "Workload":
        problem = Problem.of(line)
        times, able = problem.duration.T, problem.duration.T != UNABLE
        has_station_times = any(isinstance(task.lot_duration(), dict) for task in line.tasks)
        identical = bool(able.all()) and not has_station_times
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

    def staffed(self, workers: Integers, places: int) -> Integers:
        """Workers for that many places: the given ones, and then the spare ones."""
        spare = [0] * places if self.identical else sorted({*range(len(self.times))} - {*workers})
        return np.array([*workers, *spare][:places], dtype=np.int64)

    def station_names(self, line: Line, workers: Integers) -> list[str]:
        """The ids of the line's stations, or numbered names if it has too few."""
        ids = [station.id for station in line.stations]
        if not self.identical:
            return [ids[worker] for worker in workers]
        return ids[: len(workers)] if len(workers) <= len(ids) else numbered(len(workers))

    def loads(self, assignment: Assignment) -> Integers:
        loads = np.zeros(len(assignment.workers), dtype=np.int64)
        rows = assignment.workers[assignment.position]
        np.add.at(loads, assignment.position, self.times[rows, np.arange(self.tasks)])
        return loads

    @cached_property
    def reversed(self) -> "Workload":
        """The workload with every precedence reversed, to fill the line from its end."""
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
    def follower_counts(self) -> Integers:
        return np.bitwise_count(self._followers).sum(axis=1, dtype=np.int64)

    def follows(self, tasks: list[int] | slice) -> NDArray[np.bool_]:
        """[i, j] says that task j must follow the i-th of `tasks`, directly or not."""
        return self._unpacked(self._followers[tasks]).view(bool)

    def with_graph(self, predecessors: list[list[int]]) -> "Workload":
        """The workload with these precedences instead."""
        successors: list[list[int]] = [[] for _ in predecessors]
        for task, earlier in enumerate(predecessors):
            for before in earlier:
                successors[before].append(task)
        order = list(TopologicalSorter(dict(enumerate(predecessors))).static_order())
        return replace(self, predecessors=predecessors, successors=successors, order=order)

    def only(self, tasks: list[int]) -> "Workload":
        """The workload of these tasks alone, with the precedences that the others imposed."""
        follows = self.follows(tasks)[:, tasks]
        direct = follows & (follows.astype(np.float32) @ follows.astype(np.float32) == 0)
        graph = self.with_graph([np.flatnonzero(column).tolist() for column in direct.T])
        return replace(graph, times=self.times[:, tasks].copy())

    @cached_property
    def file_order(self) -> list[int]:
        """The topological order that is closest to the order of the file."""
        sorter, ready = TopologicalSorter(dict(enumerate(self.predecessors))), list[int]()
        sorter.prepare()
        order = []
        while sorter.is_active():
            for task in sorter.get_ready():
                heappush(ready, task)
            order.append(heappop(ready))
            sorter.done(order[-1])
        return order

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


def numbered(places: int) -> list[str]:
    """Default station names: s1, s2 and so on."""
    return [f"s{place + 1}" for place in range(places)]
