"""How tasks are named, described and grouped in any chart."""

from collections.abc import Sequence

from albp_rllib.model.expansion import ExpandedTask
from albp_rllib.plots.wording import Wording

_NUMBERS = Wording(None, None)


def labels(task: ExpandedTask) -> list[str]:
    """From the fullest to the shortest."""
    return [f"{task.id}: {task.name}", task.id] if task.name else [task.id]


def describe(task: ExpandedTask, facts: Sequence[str], words: Wording = _NUMBERS) -> str:
    rows = [labels(task)[0], *facts]
    if task.family is not None:
        rows.append(f"family {task.family}")
    if task.after:
        lags = {name: f" (lag {words.elapsed(lag)})" for name, lag in task.lag.items() if lag}
        rows.append("after " + ", ".join(name + lags.get(name, "") for name in task.after))
    if task.release:
        rows.append(f"release {words.moment(task.release)}")
    if task.deadline is not None:
        rows.append(f"deadline {words.moment(task.deadline)}")
    if task.needs:
        rows.append("needs " + ", ".join(f"{amount} {name}" for name, amount in task.needs.items()))
    return "\n".join(rows)


def predecessor_indices(tasks: Sequence[ExpandedTask]) -> list[list[int]]:
    index = {task.id: j for j, task in enumerate(tasks)}
    return [[index[name] for name in dict.fromkeys(task.after)] for task in tasks]


def linked_groups(tasks: Sequence[ExpandedTask]) -> list[list[int]]:
    """The groups of tasks that precedence links, in the order of their first tasks."""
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
                found = [other for other in neighbours[task] if other not in seen]
                seen.update(found)
                group += found
            groups.append(sorted(group))
    return groups
