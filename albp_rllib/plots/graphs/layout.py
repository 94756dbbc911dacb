"""Places a precedence graph in layers from left to right, with few crossings."""

from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import accumulate, pairwise
from math import sqrt
from statistics import fmean
from typing import NamedTuple

Point = tuple[float, float]

_SWEEPS = 6
_BEND_HEIGHT = 0.25  # of a task's, for a link that passes through a layer
_MOST_BENDS = 20_000


class Layout(NamedTuple):
    """Positions in units of one layer across and one task down."""

    tasks: dict[int, Point]
    links: list[list[Point]]
    width: float
    height: float


def lay_out(groups: list[list[int]], predecessors: list[list[int]]) -> Layout:
    """Lay out each connected group of tasks alone, and then wrap the groups into rows."""
    parts = [_Layers(group, predecessors).layout() for group in groups]
    area = sum(part.width * part.height for part in parts)
    width = max(sqrt(area) * 0.9, 6, *(part.width for part in parts))
    tasks, links = {}, []
    left = top = right = bottom = 0.0
    for part in parts:
        if left + part.width > width:
            left, top = 0, bottom
        tasks.update({task: (x + left, y + top) for task, (x, y) in part.tasks.items()})
        links += [[(x + left, y + top) for x, y in link] for link in part.links]
        left += part.width
        right, bottom = max(right, left), max(bottom, top + part.height)
    return Layout(tasks, links, right, bottom)


class _Layers:
    """The layered layout of one group. Tasks are nodes from 0 up, and dummy nodes are negative.

    A link gets a dummy node in each layer that it passes through.
    """

    def __init__(self, group: list[int], predecessors: list[list[int]]) -> None:
        self.layer = _layer_numbers(group, predecessors)
        arcs = [(before, task) for task in group for before in predecessors[task]]
        bend = sum(self.layer[b] - self.layer[a] - 1 for a, b in arcs) <= _MOST_BENDS
        self.links = [[a, *(self._bends(a, b) if bend else []), b] for a, b in arcs]
        self.before: dict[int, list[int]] = defaultdict(list)
        self.after: dict[int, list[int]] = defaultdict(list)
        for link in self.links:
            for a, b in pairwise(link):
                self.before[b].append(a)
                self.after[a].append(b)
        self.columns: list[list[int]] = [[] for _ in range(max(self.layer.values()) + 1)]
        for node, layer in self.layer.items():
            self.columns[layer].append(node)
        self.y = dict.fromkeys(self.layer, 0.0)

    def _bends(self, first: int, last: int) -> list[int]:
        nodes = []
        for layer in range(self.layer[first] + 1, self.layer[last]):
            nodes.append(-len(self.layer))
            self.layer[nodes[-1]] = layer
        return nodes

    def layout(self) -> Layout:
        for _ in range(_SWEEPS):
            for column in self.columns:
                self._arrange(column, self.before)
            for column in reversed(self.columns):
                self._arrange(column, self.after)
        for column in self.columns:
            self._arrange(column, self.before, self.after)
        top = min(self.y.values())
        place = {node: (self.layer[node] + 0.5, y - top + 0.5) for node, y in self.y.items()}
        return Layout(
            {node: point for node, point in place.items() if node >= 0},
            [[place[node] for node in link] for link in self.links],
            len(self.columns),
            max(self.y.values()) - top + 1,
        )

    def _arrange(self, column: list[int], *sides: dict[int, list[int]]) -> None:
        """Put each node level with its neighbours, as nearly as the room allows."""
        wanted = {
            node: fmean([self.y[n] for side in sides for n in side[node]] or [self.y[node]])
            for node in column
        }
        column.sort(key=wanted.__getitem__)
        heights = [1 if node >= 0 else _BEND_HEIGHT for node in column]
        offsets = [0, *accumulate((a + b) / 2 for a, b in pairwise(heights))]
        shifts = _isotonic([wanted[n] - offset for n, offset in zip(column, offsets, strict=True)])
        for node, offset, shift in zip(column, offsets, shifts, strict=True):
            self.y[node] = offset + shift


def _layer_numbers(group: list[int], predecessors: list[list[int]]) -> dict[int, int]:
    layer: dict[int, int] = {}
    for task in TopologicalSorter({task: predecessors[task] for task in group}).static_order():
        layer[task] = max((layer[before] + 1 for before in predecessors[task]), default=0)
    # A task that waits for nothing goes just before the first that needs it.
    needed_at: dict[int, list[int]] = defaultdict(list)
    for task in group:
        for before in predecessors[task]:
            if not predecessors[before]:
                needed_at[before].append(layer[task])
    return layer | {task: min(layers) - 1 for task, layers in needed_at.items()}


def _isotonic(values: list[float]) -> list[float]:
    """The nearest non-decreasing sequence, by pooling adjacent violators."""
    pools: list[tuple[float, int]] = []
    for total in values:
        count = 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            last_total, last_count = pools.pop()
            total, count = total + last_total, count + last_count
        pools.append((total, count))
    return [total / count for total, count in pools for _ in range(count)]
