"""The precedence graph of a line's tasks, by their positions in the line."""

from collections import defaultdict
from collections.abc import Sequence

from albp_rllib.model.lines.expansion import ExpandedTask


def predecessor_indices(tasks: Sequence[ExpandedTask]) -> list[list[int]]:
    index = {task.id: j for j, task in enumerate(tasks)}
    return [[index[name] for name in dict.fromkeys(task.after)] for task in tasks]


def linked_groups(tasks: Sequence[ExpandedTask]) -> list[list[int]]:
    """The connected components of the precedence graph, in the order of their first tasks."""
    from scipy.sparse import dok_array
    from scipy.sparse.csgraph import connected_components

    arcs = dok_array((len(tasks), len(tasks)), dtype=bool)
    for task, predecessors in enumerate(predecessor_indices(tasks)):
        for before in predecessors:
            arcs[before, task] = True
    groups = defaultdict(list)
    for task, component in enumerate(connected_components(arcs, directed=False)[1]):
        groups[component].append(task)
    return list(groups.values())
