"""A schedule arranged for drawing: its lanes, set-ups, open hours and orders."""

from functools import cached_property, reduce
from typing import NamedTuple

from albp_rllib.model.arrays.transfers import last_work_on, work_after_transfer
from albp_rllib.model.checker import figures
from albp_rllib.model.checking.case import Case
from albp_rllib.model.checking.sequence import setups
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.expansion import ExpandedTask
from albp_rllib.model.lines.hours import ALWAYS, OpenHours, closed_in
from albp_rllib.model.lines.line import Line
from albp_rllib.model.lines.open_time import OpenTime, any_open
from albp_rllib.model.lines.plant_hours import PlantHours
from albp_rllib.model.schedules.schedule import Schedule, ScheduledTask
from albp_rllib.model.states.actuals.settling import settle
from albp_rllib.model.states.situation import situation_of
from albp_rllib.model.states.state import State
from albp_rllib.model.wording import Wording


class PlacedSetup(NamedTuple):
    """A set-up that takes `time` of the station's open time between `start` and `end`."""

    time: float
    start: float
    end: float


def lanes_of(entries: list[ScheduledTask]) -> list[int]:
    """The first free lane for each entry. The entries must be sorted by their start."""
    ends, lanes = list[float](), []
    for entry in entries:
        lanes.append(next((i for i, end in enumerate(ends) if end <= entry.start), len(ends)))
        ends[lanes[-1] : lanes[-1] + 1] = [entry.end]
    return lanes


class Timeline:
    def __init__(self, line: Line, schedule: Schedule, state: State | None = None) -> None:
        self.document, self.schedule, self.words = line, schedule, Wording.of(line)
        self.settled = settle(line, state)
        expanded, state = self.settled.line, self.settled.state
        self.figures = figures(expanded, schedule, state)
        self.state = situation_of(state, line.clock)
        self.entries = sorted(schedule.tasks, key=lambda entry: (entry.start, entry.end))
        self.case = Case(expanded, self.state, self.entries)
        self.line = self.case.line
        self.now, self.end = self.state.now, self.figures.makespan
        self.index = {task.id: j for j, task in enumerate(self.line.tasks)}
        self.outcomes = list(zip(self.line.orders, self.figures.orders, strict=True))
        plant = PlantHours(line.clock)
        self._stations = {station.id: station.hours(plant) for station in self.line.stations}
        self._crews = {crew.id: crew.hours(plant) for crew in self.line.resources}
        self.staffing = {
            r.id: plant.staffing(r.staffing) for r in self.line.resources if r.staffing
        }
        self._shared: dict[tuple[str | None, tuple[str, ...], bool], OpenTime] = {}
        self._alike: dict[OpenHours, OpenTime] = {}

    def task(self, entry: ScheduledTask) -> ExpandedTask:
        return self.line.tasks[self.index[entry.id]]

    def hours(
        self, station: str | None, crews: tuple[str, ...] = (), less_down: bool = False
    ) -> OpenTime:
        """The hours in which the station and the crews are all open. Equal ones share an object."""
        if (key := (station, crews, less_down)) not in self._shared:
            parts = [self._stations.get(station or "", ALWAYS), *(self._crews[c] for c in crews)]
            if less_down and station in self.state.down:
                parts.append(closed_in([(self.now, self.state.down[station])]))
            hours = reduce(OpenHours.shared_with, parts)
            self._shared[key] = self._alike.setdefault(hours, OpenTime(hours))
        return self._shared[key]

    @cached_property
    def plant_hours(self) -> OpenTime:
        """The hours in which any station is open."""
        return OpenTime(any_open({self.hours(station.id) for station in self.line.stations}))

    def working_hours(self, entry: ScheduledTask, less_down: bool = False) -> OpenTime:
        needs = self.task(entry).needs
        crews = tuple(name for name in needs if needs[name] and self._crews[name] != ALWAYS)
        return self.hours(entry.station, crews, less_down)

    def worked(self, entry: ScheduledTask) -> float:
        """The task's elapsed time, less its pauses."""
        start, end = to_milli(entry.start), to_milli(entry.end)
        if run := self.state.running.get(entry.id):
            start = min(end, max(start, to_milli(self.state.resumes_at(run))))
        pausable = self.task(entry).pausable
        return from_milli(
            self.working_hours(entry).between(start, end) if pausable else end - start
        )

    def work_left(self, entry: ScheduledTask, now: float) -> float:
        """The work left at `now` of a task that is running then.

        For one that only waits for its load to end, it is the rest of that wait.
        """
        run = self.state.running.get(entry.id)
        work = run.remaining if run else self.task(entry).duration_on(entry.station) or 0
        left = to_milli(work) - to_milli(self.worked(entry.model_copy(update={"end": now})))
        until_its_end = self.worked(entry.model_copy(update={"start": now}))
        return from_milli(left) if left > 0 else until_its_end

    def passed_on(self, before: ScheduledTask, entry: ScheduledTask) -> int:
        """In thousandths, until when the predecessor's work holds the task back.

        That is its end, unless it passes transfer lots on.
        """
        earlier, task, end = self.task(before), self.task(entry), to_milli(before.end)
        if not earlier.passes_on_to(task):
            return end
        rest = work_after_transfer(earlier, before.station)
        first_pieces = end - rest
        if before.id in self.case.by_id:
            run = self.state.running.get(before.id)
            start = to_milli(self.state.resumes_at(run) if run else before.start)
            work = (
                to_milli(run.remaining if run else earlier.duration_on(before.station) or 0) - rest
            )
            hours = self.working_hours(before) if earlier.pausable else self.hours(None)
            first_pieces = hours.forward(start, work) if work > 0 else to_milli(before.start) + work
        length = to_milli(entry.end) - to_milli(entry.start)
        return max(first_pieces, end + last_work_on(earlier, task, entry.station) - length)

    def transport(self, before: ScheduledTask, entry: ScheduledTask) -> float:
        transport = self.case.stations[before.station].transport
        if before.start == before.end or entry.start == entry.end:
            return 0
        if isinstance(transport, dict):
            return transport.get(entry.station, 0)
        return transport if before.station != entry.station else 0

    @cached_property
    def setups(self) -> dict[str, PlacedSetup]:
        """The set-up before each task, as late as possible unless the state says it has begun."""
        placed = {}
        for entry, time, since, _ in setups(self.case):
            hours, work = self.hours(entry.station), to_milli(time)
            start = hours.backward(to_milli(entry.start), work)
            begun = self.state.changeovers.get(entry.station)
            if begun and begun.family == self.task(entry).family and self._is_next(entry):
                start = to_milli(since)
            end = hours.forward(start, work)
            placed[entry.id] = PlacedSetup(time, from_milli(start), from_milli(end))
        return placed

    def _is_next(self, entry: ScheduledTask) -> bool:
        here = self.case.one_of_each_load(entry.station)
        return entry is next(e for e in here if e.end > e.start and e.id not in self.state.running)

    @cached_property
    def lanes(self) -> dict[str, int]:
        """For each task, the first slot of its station that is free when it starts."""
        lanes = dict.fromkeys((entry.id for entry in self.entries), 0)
        for station in self.line.stations:
            lasting = [e for e in self.case.one_of_each_load(station.id) if e.end > e.start]
            lanes.update(zip((entry.id for entry in lasting), lanes_of(lasting), strict=True))
        return lanes

    def due(self, entry: ScheduledTask) -> float | None:
        number = self.task(entry).order
        return None if number is None else self.line.orders[number].due

    def misses_deadline(self, entry: ScheduledTask) -> bool:
        limits = (self.task(entry).deadline, self.line.horizon)
        return any(limit is not None and entry.end > limit for limit in limits)

    @cached_property
    def span(self) -> tuple[float, float]:
        """The time range to draw: from now to just past the end or a near deadline or due date."""
        start, length = self.now, (self.end - self.now) or 1
        dues = [self.line.horizon, *(self.task(entry).deadline for entry in self.entries)]
        dues += [order.due for order in self.line.orders]
        near = [due for due in dues if due is not None and due <= start + 1.3 * length]
        return start - 0.008 * length, max([start + length, *near]) + 0.015 * length
