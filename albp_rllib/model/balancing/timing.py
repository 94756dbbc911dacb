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
"""This stands for the product of a line without models."""


class Span(NamedTuple):
    """Both are in thousandths, from when the unit comes to the station."""

    task: str
    start: int
    end: int


class Timing:
    """Each operator does the tasks in their order, and waits only for the other side's."""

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
        """This gives the station's work, by model."""
        return {m: sum(s.end - s.start for s in own) for m, own in self.spans[station].items()}

    def finish(self, station: int) -> dict[str, int]:
        """This gives the end of the station's last task, by model."""
        return {m: own[-1].end if own else 0 for m, own in self.spans[station].items()}

    def combined(self, by_model: Mapping[str, int]) -> Fraction:
        """This gives what must fit the cycle: the mean by demand, or else the largest."""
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
    """A task takes no time in a model that lacks it."""
    return task.duration_on(model or station) or 0


def place_of(balance: Balance, station: int) -> int:
    """Only on a two-sided line may two stations share a place."""
    own = balance.stations[station].place if balance.layout == "two-sided" else None
    return own or station + 1


def way_back(line: Line, balance: Balance) -> set[str]:
    """This finds the tasks on the second leg of a U.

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
