"""A line, a state and a schedule's entries, indexed for the checks."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

from albp_rllib.model.checking.working_hours import WorkingHours, working_hours
from albp_rllib.model.expansion import ExpandedLine
from albp_rllib.model.purchases import with_purchases
from albp_rllib.model.schedule import ScheduledTask
from albp_rllib.model.situation import Situation


class Case:
    def __init__(
        self,
        line: ExpandedLine,
        state: Situation,
        entries: Iterable[ScheduledTask],
        worked: Mapping[str, float] | None = None,
    ) -> None:
        entries = list(entries)
        self.crews = {entry.id: entry.crew for entry in entries if entry.crew}
        self.crews |= {name: run.crew for name, run in state.running.items() if run.crew}
        line = with_purchases(line, state).with_crews(self.crews)
        self.line, self.state, self.worked = line, state, worked or {}
        self.tasks = {task.id: task for task in line.tasks}
        self.stations = {station.id: station for station in line.stations}
        self.entries = [e for e in entries if e.id in self.tasks and e.station in self.stations]
        self.station_hours = working_hours(line, line.stations)
        self.crew_hours = working_hours(line, line.resources)

    @cached_property
    def by_station(self) -> dict[str, list[ScheduledTask]]:
        found = defaultdict(list)
        for entry in self.entries:
            found[entry.station].append(entry)
        return found

    def hours_for(self, entry: ScheduledTask) -> list[WorkingHours]:
        """Return the hours of the station and the crews that must be open for the task to work."""
        hours = [self.station_hours[entry.station]] if entry.station in self.station_hours else []
        if self.crew_hours:
            needs = self.tasks[entry.id].needs
            hours += [self.crew_hours[r] for r in needs if needs[r] and r in self.crew_hours]
        return hours

    def is_milestone(self, task: str, station: str) -> bool:
        run = self.state.running.get(task)
        return self.tasks[task].duration_on(station) == 0 and not (run and run.remaining)
