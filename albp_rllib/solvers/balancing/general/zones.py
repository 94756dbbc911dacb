"""What the restrictions imply: which tasks share a station, and at which places they may be."""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from albp_rllib.model.problem import Integers
from albp_rllib.solvers.balancing.general.instance import BalanceInstance

OPEN_END = 10**6
"""The last place of a task that has none."""


class Zones:
    def __init__(self, instance: BalanceInstance) -> None:
        self.instance, links = instance, instance.workload.successors
        ties = _ties(instance)
        ordered = [[*successors, *tied] for successors, tied in zip(links, ties, strict=True)]
        self.groups = _components(ordered if instance.allows("closed groups") else ties)
        """The tasks that share a station. Each task is in one group, if only by itself."""
        self.group_of = np.empty(instance.tasks, dtype=np.int64)
        for number, group in enumerate(self.groups):
            self.group_of[group] = number
        self.side_sets = instance.side_sets.copy()
        for group in (group for group in self.groups if len(group) > 1):
            self.side_sets[group] = np.bitwise_and.reduce(self.side_sets[group])
        self.first, self.last = (
            np.zeros(instance.tasks, np.int64),
            np.full(instance.tasks, OPEN_END),
        )
        """Each task's window of places. An empty one means that there is no balance."""
        self.fixed_places = max(
            (r.station[-1] for r in instance.restrictions if r.station), default=0
        )
        """The highest place number that a restriction names. All later places are alike."""
        if self.fixed_places and instance.allows("ordered places"):
            self._narrow(_components(ordered), instance.workload.predecessors, links)
        elif self.fixed_places:
            no_links: list[list[int]] = [[] for _ in links]
            self._narrow(self.groups, no_links, no_links)

    def allowed(self) -> np.ndarray:
        """[places, tasks]. The last row holds for all later places too."""
        places = np.arange(self.fixed_places + 1)[:, None]
        allowed = (self.first <= places) & (places <= self.last)
        for task, restriction in enumerate(self.instance.restrictions):
            if restriction.station:
                allowed[:, task] &= np.isin(places[:, 0] + 1, restriction.station)
        return allowed

    def sums(self, values: Integers) -> Integers:
        """Sum [..., tasks] to [..., groups]."""
        order = [task for group in self.groups for task in group]
        firsts = np.cumsum([0, *map(len, self.groups[:-1])])
        return np.add.reduceat(values[..., order], firsts, axis=-1)

    def _narrow(
        self, sets: list[list[int]], before: list[list[int]], later: list[list[int]]
    ) -> None:
        """Tighten the windows. Each of `sets` shares a place, and they are in topological order."""
        places = []
        for tasks in sets:
            fixed_to = [
                set(r.station) for j in tasks if (r := self.instance.restrictions[j]).station
            ]
            places.append(
                {place - 1 for place in set.intersection(*fixed_to)} if fixed_to else None
            )
        for tasks, allowed in zip(sets, places, strict=True):
            first = max((self.first[k] for j in tasks for k in before[j]), default=0)
            later_ones = (place for place in allowed or () if place >= first)
            self.first[tasks] = first if allowed is None else min(later_ones, default=OPEN_END + 1)
        for tasks, allowed in zip(reversed(sets), reversed(places), strict=True):
            last = min((self.last[k] for j in tasks for k in later[j]), default=OPEN_END)
            earlier_ones = (place for place in allowed or () if place <= last)
            self.last[tasks] = last if allowed is None else max(earlier_ones, default=-1)


@lru_cache(4)
def zones_of(instance: BalanceInstance) -> Zones:
    """The instance's zones, cached because the searches ask for them many times."""
    return Zones(instance)


def _ties(instance: BalanceInstance) -> list[list[int]]:
    """Arcs that join the tasks of each `together` label in a cycle."""
    ties: list[list[int]] = [[] for _ in range(instance.tasks)]
    for tasks in instance.labelled("together"):
        for task, other in pairwise([*tasks, tasks[0]]):
            ties[task].append(other)
    return ties


def _components(arcs: list[list[int]]) -> list[list[int]]:
    """The strongly connected components in topological order, by Kosaraju's algorithm."""
    reverse: list[list[int]] = [[] for _ in arcs]
    for task, others in enumerate(arcs):
        for other in others:
            reverse[other].append(task)
    seen: set[int] = set()
    finished = [task for root in range(len(arcs)) for task in _reach(root, arcs, seen)]
    seen.clear()
    return [component for root in reversed(finished) if (component := _reach(root, reverse, seen))]


def _reach(root: int, arcs: list[list[int]], seen: set[int]) -> list[int]:
    """The unseen tasks that are reachable from the root, in depth-first postorder."""
    postorder, path = [], [] if root in seen else [(root, iter(arcs[root]))]
    seen.add(root)
    while path:
        if (task := next((j for j in path[-1][1] if j not in seen), None)) is None:
            postorder.append(path.pop()[0])
        else:
            seen.add(task)
            path.append((task, iter(arcs[task])))
    return postorder
