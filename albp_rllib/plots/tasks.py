"""How tasks are named and described in any chart."""

from collections.abc import Sequence

from albp_rllib.model.lines.expansion import ExpandedTask
from albp_rllib.model.wording import Wording

_NUMBERS = Wording(None, None)


def labels(task: ExpandedTask) -> list[str]:
    """A task's possible labels, from the fullest to the shortest."""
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
