"""A line under construction, and the constraints that can be added to it."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.random import Generator

from albp_rllib.model.generators.graphs import Graph
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import UNABLE, Integers


@dataclass
class ResourceArrays:
    name: str
    reusable: bool
    stock: int
    need: Integers  # [tasks]
    buffer: Integers | None = None  # [stations]


@dataclass
class LineArrays:
    graph: Graph
    duration: Integers  # [tasks, stations]
    capacity: Integers  # [stations]
    resources: list[ResourceArrays] = field(default_factory=list)
    release: dict[int, int] = field(default_factory=dict)
    deadline: dict[int, int] = field(default_factory=dict)
    closed: dict[int, list[tuple[int, int]]] = field(default_factory=dict)
    horizon: int | None = None

    @property
    def shortest(self) -> Integers:
        return np.where(self.duration == UNABLE, self.duration.max(), self.duration).min(axis=1)

    def earliest_ends(self) -> Integers:
        ends = self.shortest.tolist()
        for task, before in enumerate(self.graph):
            ends[task] += max((ends[other] for other in before), default=0)
        return np.array(ends)

    def rough_makespan(self) -> int:
        shortest = self.shortest
        loads = [shortest @ s.need / s.stock for s in self.resources if s.reusable]
        return int(max(1, self.earliest_ends().max(), shortest.sum() / self.capacity.sum(), *loads))

    def add_tools(self, rng: Generator, count: int, demand: float, strength: float) -> None:
        """Reusable resources, each used by a share `demand` of the tasks.

        At strength 0 the stock just covers the largest need; at 1 it never delays a task.
        """
        ends, shortest, most = self.earliest_ends(), self.shortest, int(rng.choice([1, 4, 10, 10]))
        for index in range(count):
            need = rng.integers(1, most + 1, len(ends)) * (rng.random(len(ends)) < demand)
            changes = np.bincount(ends - shortest, need, ends.max() + 1) - np.bincount(ends, need)
            least = max(1, need.max())
            stock = least + round(strength * max(0, changes.cumsum().max() - least))
            self.resources.append(ResourceArrays(f"tool{index + 1}", True, int(stock), need))

    def add_buffers(self, rng: Generator, count: int) -> None:
        """Add consumables whose buffers exclude large tasks, or two medium ones at once."""
        tasks, stations = self.duration.shape
        able, roomy = self.duration != UNABLE, np.asarray(rng.random(stations) < 0.4)
        roomy[able[~(able & roomy).any(axis=1)].argmax(axis=1)] = True
        for index in range(count):
            need = np.asarray(rng.integers(1, 16, tasks))
            buffer = np.asarray(rng.integers(np.where(roomy, 15, 9), 21))
            self.resources.append(
                ResourceArrays(f"part{index + 1}", False, int(need.sum()), need, buffer)
            )

    def add_milestones(self, rng: Generator, share: float) -> None:
        chosen = rng.random(len(self.graph)) < share
        chosen[-1] = False
        self.duration[chosen] = np.minimum(self.duration[chosen], 0)

    def add_releases(self, rng: Generator, share: float) -> None:
        latest = self.rough_makespan() // 2
        for task in np.flatnonzero(rng.random(len(self.graph)) < share):
            self.release[int(task)] = int(rng.integers(0, latest + 1))

    def add_closed_spans(self, rng: Generator, share: float) -> None:
        span, typical = self.rough_makespan(), max(2, int(self.shortest.mean()))
        for station in np.flatnonzero(rng.random(len(self.capacity)) < share):
            starts = np.sort(rng.integers(0, span + 1, rng.integers(1, 3 + span // (8 * typical))))
            self.closed[int(station)] = [
                (start, start + int(rng.integers(1, 2 * typical))) for start in starts.tolist()
            ]

    def repeated(self, copies: int) -> "LineArrays":
        """Copies of the tasks that share the stations and supplies, without any dates."""
        size = len(self.graph)
        graph = [[k * size + j for j in before] for k in range(copies) for before in self.graph]
        resources = [replace(s, need=np.tile(s.need, copies)) for s in self.resources]
        return LineArrays(graph, np.tile(self.duration, (copies, 1)), self.capacity, resources)

    def to_line(self, name: str) -> Line:
        stations = [self._station(i) for i in range(len(self.capacity))]
        resources = [
            {"id": s.name, "kind": "reusable" if s.reusable else "consumable", "stock": s.stock}
            for s in self.resources
        ]
        tasks: list[dict[str, Any]] = [
            {
                "id": f"t{j + 1}",
                "duration": {f"w{i + 1}": time for i, time in enumerate(row) if time != UNABLE},
                "after": [f"t{before + 1}" for before in self.graph[j]],
                "release": self.release.get(j, 0),
                "deadline": self.deadline.get(j),
                "needs": {},
            }
            for j, row in enumerate(self.duration.tolist())
        ]
        for resource in self.resources:
            for j in np.flatnonzero(resource.need):
                tasks[j]["needs"][resource.name] = int(resource.need[j])
        return Line.from_dict(
            {
                "name": name,
                "horizon": self.horizon,
                "resources": resources,
                "stations": stations,
                "tasks": tasks,
            }
        )

    def _station(self, i: int) -> dict[str, Any]:
        return {
            "id": f"w{i + 1}",
            "capacity": int(self.capacity[i]),
            "buffer": {s.name: int(s.buffer[i]) for s in self.resources if s.buffer is not None},
            "closed": self.closed.get(i, []),
        }
