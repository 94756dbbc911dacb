"""How a task is named, coloured and described in any chart."""

from collections.abc import Sequence

from albp_rllib.model.line import Line, Task
from albp_rllib.plots.canvas import FILLS


def labels(task: Task) -> list[str]:
    """From the fullest to the shortest."""
    return [f"{task.id}: {task.name}", task.id] if task.name else [task.id]


def describe(task: Task, facts: Sequence[str]) -> str:
    rows = [labels(task)[0], *facts]
    if task.after:
        rows.append("after " + ", ".join(task.after))
    if task.release:
        rows.append(f"release {task.release}")
    if task.deadline is not None:
        rows.append(f"deadline {task.deadline}")
    if task.needs:
        rows.append("needs " + ", ".join(f"{amount} {name}" for name, amount in task.needs.items()))
    return "\n".join(rows)


def predecessor_indices(line: Line) -> list[list[int]]:
    index = {task.id: j for j, task in enumerate(line.tasks)}
    return [[index[name] for name in dict.fromkeys(task.after)] for task in line.tasks]


def products(line: Line) -> list[list[int]]:
    """The groups of tasks that precedence links, in the order of their first tasks."""
    neighbours = predecessor_indices(line)
    for task, predecessors in enumerate(predecessor_indices(line)):
        for before in predecessors:
            neighbours[before].append(task)
    groups, seen = [], set()
    for first in range(len(neighbours)):
        if first not in seen:
            seen.add(first)
            group = [first]
            for task in group:
                found = [other for other in neighbours[task] if other not in seen]
                seen.update(found)
                group += found
            groups.append(sorted(group))
    return groups


def fills_by_product(line: Line) -> list[str]:
    fills = [""] * len(line.tasks)
    for number, group in enumerate(products(line)):
        for task in group:
            fills[task] = FILLS[number % len(FILLS)]
    return fills
