"""The precedences among the tasks of one product, or among the one-off tasks."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter

from albp_rllib.formats.tables.cells.references import Ids

MOST_PRECEDENCES = 1_000_000


class Network:
    def __init__(
        self, tasks: Iterable[str], groups: Mapping[str, list[str]], others: Iterable[str] = ()
    ) -> None:
        """A group, such as a summary row, stands for its tasks. `others` can only precede."""
        self.after: dict[str, dict[str, float | None]] = {task: {} for task in tasks}
        """For each task its predecessors, and the lag after each if one is given."""
        self.groups = {name: members for name, members in groups.items() if name not in self.after}
        self.ids = Ids("task", [*self.after, *self.groups, *others])
        self._added = 0

    def link(self, before: str, later: str, lag: float | None = None) -> None:
        firsts, seconds = self._members(before), self._members(later)
        self._added += len(firsts) * len(seconds) - 1
        if self._added > MOST_PRECEDENCES:
            raise ValueError(
                f"links of summary rows make over {MOST_PRECEDENCES:,} precedences; put a "
                "milestone between the groups"
            )
        for second in seconds:
            if second not in self.after:
                raise ValueError(f"the task {second!r} of an order cannot wait for a one-off task")
            for first in firsts:
                self.after[second][first] = (
                    max(lag or 0, self.after[second].get(first) or 0) or None
                )

    def implies(self, pairs: list[tuple[str, str]]) -> bool:
        """Whether the precedences already put the first of each pair before the second."""
        if all(before in self.after.get(later, ()) for before, later in pairs):
            return True
        bit = {name: 1 << place for place, name in enumerate(self.ids.ids)}
        earlier = dict.fromkeys(bit, 0)
        with suppress(CycleError):
            for task in TopologicalSorter(self.after).static_order():
                for before in self.after.get(task, ()):
                    earlier[task] |= earlier[before] | bit[before]
        return all(earlier.get(later, 0) & bit.get(before, 0) for before, later in pairs)

    def _members(self, name: str) -> list[str]:
        if not (members := self.groups.get(name, [name])):
            raise ValueError(
                f"{name!r} is a summary row, and nothing says which tasks it holds; export the "
                "column Outline Level too"
            )
        return members
