"""The chain of tasks that sets a schedule's makespan."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from graphlib import TopologicalSorter
from itertools import accumulate

from albp_rllib.model.fields import to_milli
from albp_rllib.model.lines.open_time import gaps
from albp_rllib.model.schedules.schedule import ScheduledTask
from albp_rllib.model.timeline import Timeline


def critical_path(timeline: Timeline) -> set[str]:
    """The longest chain up to the makespan in which each task waits for the one before it.

    It is empty where the makespan costs nothing or an order is late, since the chain would then
    point away from what there is to gain.
    """
    if not timeline.line.objective.makespan or timeline.figures.tardiness:
        return set()
    waits, entries = _Waits(timeline), timeline.entries
    order = TopologicalSorter({task.id: task.after for task in timeline.line.tasks}).static_order()
    rank = {name: position for position, name in enumerate(order)}
    began: dict[str, float] = {}
    previous: dict[str, str | None] = {}
    for entry in sorted(entries, key=lambda entry: (entry.start, rank[entry.id])):
        causes = (
            name for member in timeline.case.load_of(entry) or [entry] for name in waits.of(member)
        )
        before = min(filter(began.__contains__, causes), key=began.__getitem__, default=None)
        previous[entry.id] = before
        began[entry.id] = entry.start if before is None else began[before]
    last = max(entries, key=lambda e: (e.end, -began[e.id], rank[e.id]), default=None)
    chain, name = set(), last.id if last else None
    while name is not None:
        chain.add(name)
        name = previous[name]
    return chain


class _Pool:
    """The slots of a station, or the stock of a reusable resource."""

    def __init__(self, size: float, uses: list[tuple[ScheduledTask, float]]) -> None:
        self.size = to_milli(size)
        taken = sorted((to_milli(entry.start), to_milli(need)) for entry, need in uses)
        freed = sorted((to_milli(entry.end), to_milli(need), entry.id) for entry, need in uses)
        self.starts, self.ends = [use[0] for use in taken], [use[0] for use in freed]
        self.taken = [0, *accumulate(use[1] for use in taken)]
        self.freed = [0, *accumulate(use[1] for use in freed)]
        self.names = [use[2] for use in freed]

    def blocking(self, need: float, first: int, last: int) -> Iterator[str]:
        """The tasks that end from `first` to `last`, with too little free until they do."""
        for place in range(bisect_left(self.ends, first), bisect_right(self.ends, last)):
            end = self.ends[place]
            held = (
                self.taken[bisect_left(self.starts, end)] - self.freed[bisect_left(self.ends, end)]
            )
            if held + to_milli(need) > self.size:
                yield self.names[place]


class _Waits:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline, line = timeline, timeline.line
        self.entries = {entry.id: entry for entry in timeline.entries}
        slots: dict[str, list[tuple[ScheduledTask, float]]] = defaultdict(list)
        needs: dict[str, list[tuple[ScheduledTask, float]]] = defaultdict(list)
        for entry in (entry for entry in timeline.entries if entry.end > entry.start):
            slots[entry.station].append((entry, 1))
            for name, need in timeline.task(entry).needs.items():
                needs[name].append((entry, need))
        self.stations = {s.id: _Pool(s.capacity, slots[s.id]) for s in line.stations}
        reusable = (resource for resource in line.resources if resource.kind == "reusable")
        self.tools = {r.id: _Pool(r.stock, needs[r.id]) for r in reusable}

    def of(self, entry: ScheduledTask) -> Iterator[str]:
        """The tasks that delay a task: predecessors, and holders of its resources or station."""
        timeline, task = self.timeline, self.timeline.task(entry)
        first, start = self._too_late_from(entry), to_milli(entry.start)
        for before in (self.entries[name] for name in task.after if name in self.entries):
            waits = (task.lag.get(before.id, 0), timeline.transport(before, entry))
            if timeline.passed_on(before, entry) + sum(map(to_milli, waits)) >= first:
                yield before.id
        if entry.end > entry.start:
            for name in (name for name in task.needs if name in self.tools):
                yield from self.tools[name].blocking(task.needs[name], first, start)
            if setup := timeline.setups.get(entry.id):
                hours = timeline.hours(entry.station, less_down=True)
                first = hours.backward(first - 1, to_milli(setup.time)) + 1
            yield from self.stations[entry.station].blocking(1, first, start)

    def _too_late_from(self, entry: ScheduledTask) -> int:
        """The earliest ready time from which closed time allows the task no earlier start."""
        hours, start = self.timeline.working_hours(entry, less_down=True), to_milli(entry.start)
        length = to_milli(entry.end) - start
        if not length or (closing := hours.last_closing(start)) == start:
            return start
        if self.timeline.task(entry).pausable:
            return closing
        since = max(0, closing - hours.hours.week - length) if hours.hours.week else 0
        windows = gaps(hours.closed(since, closing), since, closing)
        return max((b - length + 1 for a, b in windows if b - a >= length), default=since)
