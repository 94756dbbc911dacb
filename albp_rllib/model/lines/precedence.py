"""The precedence graph of a line's tasks, by their positions in the line."""

from collections.abc import Sequence

from albp_rllib.model.lines.expansion import ExpandedTask


def predecessor_indices(tasks: Sequence[ExpandedTask]) -> list[list[int]]:
    index = {task.id: j for j, task in enumerate(tasks)}
    return [[index[name] for name in dict.fromkeys(task.after)] for task in tasks]


def linked_groups(tasks: Sequence[ExpandedTask]) -> list[list[int]]:
    """The connected components of the precedence graph, in the order of their first tasks.

    SciPy has this too, but importing it would add 0.2 s to every chart.
    """
    neighbours = predecessor_indices(tasks)
    for task, predecessors in enumerate(predecessor_indices(tasks)):
        for before in predecessors:
            neighbours[before].append(task)
    groups, seen = [], set()
    for first in range(len(neighbours)):
        if first not in seen:
            seen.add(first)
            group = [first]
            for task in group:
                unseen = [other for other in neighbours[task] if other not in seen]
                seen.update(unseen)
                group += unseen
            groups.append(sorted(group))
    return groups
