"""The action spaces of equations 6 and 9.

An action is a set of starts. The sets form a tree in which a child adds one later task to its
parent, listed depth first, so a mask skips every superset of an illegal set at once.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import comb

import numpy as np

from albp_rllib.engine.paper.rules import Rules

WAIT = 0
"""The empty set of starts, which is the root of every tree."""
NODE = np.dtype([(name, "i8") for name in ("task", "station", "parent", "end")])
"""The start that an action adds to its parent, and the first action after its descendants."""
_MOST_STARTS_COUNTED = 64
EXACT_COUNT_BELOW = 2**_MOST_STARTS_COUNTED


def count_actions(tasks: int, capacities: Sequence[int]) -> int:
    """Count the actions by equation 6, or by equation 9 for one station.

    From EXACT_COUNT_BELOW on, the count is a lower bound.
    """
    ways = [1] + [0] * min(tasks, _MOST_STARTS_COUNTED)  # by the number of tasks started
    for capacity in capacities:
        ways = [
            sum(ways[n - k] * comb(tasks - n + k, k) for k in range(min(capacity, n) + 1))
            for n in range(len(ways))
        ]
    return sum(ways)


def capacities_by_agent(capacities: Sequence[int], rules: Rules) -> list[tuple[int, ...]]:
    """The capacities that each agent's actions fill. A shared network uses the largest."""
    if rules.central:
        return [tuple(capacities)]
    return [(max(capacities) if rules.shared else capacity,) for capacity in capacities]


def action_trees(tasks: int, capacities: Sequence[int], rules: Rules) -> np.ndarray:
    """[agents, actions] NODE, padded: the `end` of a root is that agent's number of actions."""
    unpadded = [_tree(tasks, slots) for slots in capacities_by_agent(capacities, rules)]
    trees = np.zeros((len(unpadded), max(map(len, unpadded))), NODE)
    for agent, tree in enumerate(unpadded):
        trees[agent, : len(tree)] = tree
        trees["station"][agent] += agent
    return trees


def starts_of(tree: np.ndarray, action: int) -> list[tuple[int, int]]:
    """The (task, station) pairs of an action."""
    if action == WAIT:
        return []
    task, station, parent, _ = tree[action].tolist()
    return [*starts_of(tree, parent), (task, station)]


@lru_cache(maxsize=16)
def _tree(tasks: int, capacities: tuple[int, ...]) -> np.ndarray:
    nodes, free = [[-1, 0, WAIT, 0]], list(capacities)

    def add_children(parent: int) -> None:
        stations = [station for station, slots in enumerate(free) if slots]
        for station in stations:
            free[station] -= 1
            for task in range(nodes[parent][0] + 1, tasks):
                nodes.append([task, station, parent, 0])
                add_children(len(nodes) - 1)
            free[station] += 1
        nodes[parent][-1] = len(nodes)

    add_children(WAIT)
    return np.array(nodes, dtype=np.int64).view(NODE)[:, 0]
