"""When each task of a balance runs within its cycle. It reads the documents alone."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from albp_rllib.model.balancing.balance import Balance
from albp_rllib.model.fields import to_milli
from albp_rllib.model.lines.line import Line, Task

ONLY_MODEL = ""
"""The model name for the product of a line without models."""


class Span(NamedTuple):
    """A task's start and end in thousandths, counted from the unit's arrival at the station."""

    task: str
    start: int
    end: int


class Timing:
    """Task times within a cycle. Operators work in order, and wait only for the other side."""

    def __init__(self, line: Line, balance: Balance) -> None:
        self.balance, self.tasks = balance, {task.id: task for task in line.tasks}
        self.models = list(balance.models) or [ONLY_MODEL]
        self.deadlocks: list[list[str]] = []
        """Tasks that wait for each other in a circle. Their place is timed without waiting."""
        self.spans: list[dict[str, list[Span]]] = [
            {model: [] for model in self.models} for _ in balance.stations
        ]
        """For each station, by model."""
        places = defaultdict(list)
        for index in range(len(balance.stations)):
            places[place_of(balance, index)].append(index)
        for indices in places.values():
            self._walk(indices)

    def work(self, station: int) -> dict[str, int]:
        """The station's work, by model."""
        return {m: sum(s.end - s.start for s in spans) for m, spans in self.spans[station].items()}

    def finish(self, station: int) -> dict[str, int]:
        """The end of the station's last task, by model."""
        return {m: spans[-1].end if spans else 0 for m, spans in self.spans[station].items()}

    def combined(self, by_model: Mapping[str, int]) -> Fraction:
        """The time that must fit the cycle: the mean by demand, or else the largest."""
        if not self.balance.by_demand:
            return Fraction(max(by_model.values()))
        weights = {model: to_milli(demand or 0) for model, demand in self.balance.models.items()}
        return Fraction(sum(weights[m] * by_model[m] for m in weights), sum(weights.values()))

    def _walk(self, indices: list[int]) -> None:
        stations = self.balance.stations
        rows = [[(i, name) for name in stations[i].tasks if name in self.tasks] for i in indices]
        steps = [step for row in rows for step in row]
        waits: dict[int, set[int]] = {k: set() for k in range(len(steps))}
        for before, later in pairwise(range(len(steps))):
            if steps[before][0] == steps[later][0]:
                waits[later].add(before)
        number = {name: k for k, (_, name) in enumerate(steps)}
        across = {
            k: waits[k]
            | {
                number[b]
                for b in self.tasks[name].after
                if b in number and steps[number[b]][0] != i
            }
            for k, (i, name) in enumerate(steps)
        }
        try:
            order, waits = list(TopologicalSorter(across).static_order()), across
        except CycleError as error:
            self.deadlocks.append([steps[k][1] for k in error.args[1][1:]])
            order = list(waits)
        for model in self.models:
            ends: dict[int, int] = {}
            for k in order:
                index, name = steps[k]
                start = max((ends[before] for before in waits[k]), default=0)
                ends[k] = start + to_milli(time_of(self.tasks[name], stations[index].id, model))
                self.spans[index][model].append(Span(name, start, ends[k]))


def time_of(task: Task, station: str, model: str) -> float:
    """The task's time at the station for the model; 0 in a model that lacks the task."""
    return task.duration_on(model or station) or 0


def place_of(balance: Balance, station: int) -> int:
    """The station's place along the line, from 1. Only two-sided lines have two at one place."""
    stated = balance.stations[station].place if balance.layout == "two-sided" else None
    return stated or station + 1


def way_back(line: Line, balance: Balance) -> set[str]:
    """The tasks on the second leg of a U.

    Where a station does not say, a task lies on the way out if all its predecessors did before it.
    """
    if balance.layout != "u":
        return set()
    after, out = {task.id: task.after for task in line.tasks}, set[str]()
    for station in balance.stations:
        for name in station.tasks:
            if (
                out.issuperset(after.get(name, ()))
                if station.back is None
                else name not in station.back
            ):
                out.add(name)
    return {name for station in balance.stations for name in station.tasks} - out
