"""A line, a state and a schedule's entries, indexed for the checks."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property

from albp_rllib.model.checking.working_hours import WorkingHours, working_hours
from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.schedules.schedule import ScheduledTask
from albp_rllib.model.states.purchases import with_purchases
from albp_rllib.model.states.situation import Ending, Situation


class Case:
    def __init__(
        self,
        line: ExpandedLine,
        state: Situation,
        entries: Iterable[ScheduledTask],
        worked: Mapping[str, float] | None = None,
        held_up: Collection[str] = (),
    ) -> None:
        entries = list(entries)
        self.crews = {entry.id: entry.crew for entry in entries if entry.crew}
        self.crews |= {name: run.crew for name, run in state.running.items() if run.crew}
        line = with_purchases(line, state).with_crews(self.crews)
        self.line, self.state, self.worked = line, state, worked or {}
        self.held_up = held_up
        self.tasks = {task.id: task for task in line.tasks}
        self.stations = {station.id: station for station in line.stations}
        self.entries = [e for e in entries if e.id in self.tasks and e.station in self.stations]
        self.station_hours = working_hours(line, line.stations)
        self.crew_hours = working_hours(line, line.resources)

    @cached_property
    def by_station(self) -> dict[str, list[ScheduledTask]]:
        entries = defaultdict(list)
        for entry in self.entries:
            entries[entry.station].append(entry)
        return entries

    @cached_property
    def by_id(self) -> dict[str, ScheduledTask]:
        return {entry.id: entry for entry in self.entries}

    @cached_property
    def endings(self) -> dict[str, Ending]:
        """Where and when each task ends, as far as the state or the schedule says."""
        endings = {name: ending for name, ending in self.state.done.items() if ending}
        return endings | {entry.id: Ending(entry.station, entry.end) for entry in self.entries}

    @cached_property
    def loads(self) -> dict[tuple[str, float], list[ScheduledTask]]:
        """The tasks that take time on batch stations, by their station and start."""
        loads = defaultdict(list)
        for station in (station for station in self.line.stations if station.batch):
            for entry in (
                entry for entry in self.by_station[station.id] if entry.end > entry.start
            ):
                loads[station.id, entry.start].append(entry)
        return dict(loads)

    def load_of(self, entry: ScheduledTask) -> list[ScheduledTask]:
        """The tasks of its load, or none if it is in no load."""
        is_loaded = self.loads and entry.end > entry.start
        return self.loads.get((entry.station, entry.start), []) if is_loaded else []

    def one_of_each_load(self, station: str) -> list[ScheduledTask]:
        """The station's tasks. Of a load, the one that states the set-up stands for all."""
        here = self.by_station[station]
        if not self.stations[station].batch:
            return here
        return [
            e for e in here if e is max(self.load_of(e) or [e], key=lambda mate: mate.setup or 0)
        ]

    def lag_and_transport(self, at: ScheduledTask, before: str) -> tuple[float, float]:
        source = self.endings[before].station
        transport = self.stations[source].transport
        if isinstance(transport, dict):
            transport = transport.get(at.station, 0)
        elif source == at.station:
            transport = 0
        if transport and (
            self.is_milestone(before, source) or self.is_milestone(at.id, at.station)
        ):
            transport = 0
        return self.tasks[at.id].lag.get(before, 0), transport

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
