"""The chain of tasks that sets a schedule's makespan."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from graphlib import TopologicalSorter

from albp_rllib.model.line import Line
from albp_rllib.model.schedule import ScheduledTask


def critical_path(line: Line, entries: Sequence[ScheduledTask]) -> set[str]:
    """The longest chain up to the makespan in which each task waits for the one before it."""
    waits = _Waits(line, entries)
    order = TopologicalSorter({task.id: task.after for task in line.tasks}).static_order()
    rank = {name: position for position, name in enumerate(order)}
    began: dict[str, float] = {}
    previous: dict[str, str | None] = {}
    for entry in sorted(entries, key=lambda entry: (entry.start, rank[entry.id])):
        before = min(waits.of(entry), key=began.__getitem__, default=None)
        previous[entry.id] = before
        began[entry.id] = entry.start if before is None else began[before]
    last = max(entries, key=lambda e: (e.end, -began[e.id], rank[e.id]), default=None)
    chain, name = set(), last.id if last else None
    while name is not None:
        chain.add(name)
        name = previous[name]
    return chain


class _Waits:
    def __init__(self, line: Line, entries: Sequence[ScheduledTask]) -> None:
        self.tasks = {task.id: task for task in line.tasks}
        self.reusable = {resource.id for resource in line.resources if resource.kind == "reusable"}
        self.reopenings = {(s.id, end) for s in line.stations for _, end in s.closed}
        self.ends = {entry.id: entry.end for entry in entries}
        self.ending_at = defaultdict(list)
        for entry in entries:
            if entry.end > entry.start:
                self.ending_at[entry.end].append(entry)

    def of(self, entry: ScheduledTask) -> Iterator[str]:
        """What ends as `entry` starts: a predecessor, or what held its resource or its station."""
        task = self.tasks[entry.id]
        predecessors = [name for name in task.after if name in self.ends]
        yield from (name for name in predecessors if self.ends[name] == entry.start)
        if entry.end > entry.start:
            tools, ending = self.reusable & task.needs.keys(), self.ending_at[entry.start]
            yield from (other.id for other in ending if tools & self.tasks[other.id].needs.keys())
            yield from (other.id for other in ending if other.station == entry.station)
        if predecessors and (entry.station, entry.start) in self.reopenings:
            yield max(predecessors, key=self.ends.__getitem__)
