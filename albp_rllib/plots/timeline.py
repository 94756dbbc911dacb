"""A schedule arranged for drawing: lanes, colours, the critical path and each task's details."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from albp_rllib.model.line import Line, Station, Task
from albp_rllib.model.schedule import Schedule, ScheduledTask
from albp_rllib.model.state import State
from albp_rllib.plots.critical_path import critical_path
from albp_rllib.plots.tasks import describe, fills_by_product


@dataclass(frozen=True)
class Timeline:
    line: Line
    schedule: Schedule
    state: State

    @cached_property
    def index(self) -> dict[str, int]:
        return {task.id: j for j, task in enumerate(self.line.tasks)}

    @cached_property
    def entries(self) -> list[ScheduledTask]:
        return sorted(self.schedule.tasks, key=lambda entry: (entry.start, entry.end))

    @cached_property
    def fills(self) -> list[str]:
        return fills_by_product(self.line)

    @cached_property
    def end(self) -> float:
        return max((entry.end for entry in self.entries), default=self.state.now)

    @property
    def title(self) -> str:
        schedule = self.schedule
        quality: str = schedule.status
        if schedule.status != "optimal" and schedule.lower_bound is not None:
            quality = f"lower bound {schedule.lower_bound}"
        return f"{self.line.name}: makespan {self.end} ({quality}), {schedule.method}"

    def task(self, entry: ScheduledTask) -> Task:
        return self.line.tasks[self.index[entry.id]]

    def outages(self, station: Station) -> list[tuple[float, float | None]]:
        return [(self.state.now, d.until) for d in self.state.down if d.station == station.id]

    @cached_property
    def lanes(self) -> dict[str, int]:
        """For each task, the first slot of its station that is free when it starts."""
        ends: dict[str, list[float]] = defaultdict(list)
        lanes = dict.fromkeys((entry.id for entry in self.entries), 0)
        for entry in self.entries:
            if entry.end > entry.start:
                slots = ends[entry.station]
                lane = next((i for i, end in enumerate(slots) if end <= entry.start), len(slots))
                slots[lane : lane + 1] = [entry.end]
                lanes[entry.id] = lane
        return lanes

    @cached_property
    def critical(self) -> set[str]:
        return critical_path(self.line, self.entries)

    def is_late(self, entry: ScheduledTask) -> bool:
        dues = (self.task(entry).deadline, self.line.horizon)
        return any(due is not None and entry.end > due for due in dues)

    @cached_property
    def details(self) -> list[str]:
        facts = {name: ["done"] for name in self.state.done}
        for entry in self.entries:
            facts[entry.id] = [f"{entry.station}, from {entry.start} to {entry.end}"]
            facts[entry.id] += ["on the critical path"] * (entry.id in self.critical)
            facts[entry.id] += ["late"] * self.is_late(entry)
        return [describe(task, facts.get(task.id, [])) for task in self.line.tasks]
