"""Gives each task that is reported as running its station, its crew and the time that it has left.

Where they cannot all run at once, the one that began last goes on. The others wait, and the units
that they have left are planned again.
"""

from collections import Counter, defaultdict
from functools import reduce
from math import inf

from albp_rllib.model.errors import listing
from albp_rllib.model.fields import MILLI, from_milli, to_milli
from albp_rllib.model.lines.expansion import ExpandedLine, ExpandedTask
from albp_rllib.model.lines.hours import ALWAYS, OpenHours
from albp_rllib.model.lines.plant_hours import PlantHours
from albp_rllib.model.lines.skills import Crew, crew_for, members_of
from albp_rllib.model.states.actuals.notes import Notes
from albp_rllib.model.states.actuals.progress import Step
from albp_rllib.model.states.fields import RunningTask
from albp_rllib.model.states.situation import Situation


class RunningWork:
    def __init__(
        self, line: ExpandedLine, tasks: dict[str, ExpandedTask], state: Situation, notes: Notes
    ) -> None:
        """Start with the tasks that `state` lists as running already in their places."""
        self._line, self._tasks, self._state, self._notes = line, tasks, state, notes
        self._stations = {station.id: station for station in line.stations}
        self._tools = {tool.id: tool for tool in line.resources if tool.kind == "reusable"}
        self._hours = PlantHours(line.clock)
        self._at: dict[str, list[ExpandedTask]] = defaultdict(list)
        self._held = Counter[str]()
        for run in (run for run in state.running.values() if run.remaining and run.id in tasks):
            self._occupy(run)

    def going_on(self, steps: dict[str, Step]) -> list[RunningTask]:
        """The tasks that can keep running, of `steps` with open rows in topological order."""
        runs: dict[str, RunningTask] = {}
        for name in sorted(steps, key=lambda name: _placing_priority(steps[name])):
            if run := self._placed(self._tasks[name], steps[name]):
                runs[name] = run
                self._occupy(run)
        return [runs[name] for name in steps if name in runs]

    def _placed(self, task: ExpandedTask, step: Step) -> RunningTask | None:
        assert step.report is not None
        able = (name for name in self._stations if task.duration_on(name) is not None)
        options = [step.report.station] if step.report.station else [*able]
        obstacles = {name: self._obstacle(task, name) for name in options}
        station = next((name for name in options if not obstacles[name]), options[0])
        crew = self._crew(task, step.report.stints[-1].row.crew) if task.skills else None
        why = obstacles[station] or (task.skills and not crew and "nobody with its skills is free")
        if why:
            self._notes.add(
                "tasks that cannot be running",
                f"task {task.id!r} is reported as running, but {why}, so its {step.left} open "
                "units are planned again; if it has ended, report its end",
            )
            return None
        if not step.report.station and len(options) > 1:
            fault = f"task {task.id!r} is running on no known station, so {station!r} is assumed"
            self._notes.add("tasks without a station", f"{fault}; report its station")
        if crew and not members_of(crew).keys() <= {*step.report.stints[-1].row.crew}:
            self._notes.add(
                "tasks without a crew",
                f"task {task.id!r} is running without a reported crew that has its skills, so it "
                f"is taken to hold {listing(members_of(crew))}; report who works on it as 'crew'",
            )
        remaining = from_milli(self._remaining(task, step, station, crew))
        return RunningTask.model_construct(
            id=task.id, station=station, remaining=remaining, crew=crew
        )

    def _obstacle(self, task: ExpandedTask, name: str) -> str | None:
        station, here = self._stations[name], self._at[name]
        if self._state.down.get(name, 0) is None:
            return f"{name!r} is down for good"
        load = [*here, task]
        if station.batch:
            units = sum(t.quantity or 1 for t in load)
            is_full = units > station.batch or len({t.family for t in load}) > 1
        else:
            is_full = len(load) > station.capacity
        for resource, limit in station.buffer.items():
            is_full |= sum(to_milli(t.needs.get(resource, 0)) for t in load) > to_milli(limit)
        if is_full:
            return f"{name!r} has no room for it" + f" beside {listing(t.id for t in here)}" * bool(
                here
            )
        short = [
            r for r in task.needs if r in self._tools and to_milli(task.needs[r]) > self._free(r)
        ]
        return f"too few of {listing(short)} are free" if short else None

    def _free(self, resource: str) -> int:
        return to_milli(self._tools[resource].stock) - self._held[resource]

    def _crew(self, task: ExpandedTask, reported: list[str]) -> Crew | None:
        """Choose a crew: first among those reported, then among those who are at work now."""
        people, now = [p for p in self._tools.values() if p.skills], to_milli(self._state.now)
        at_work = [
            person for person in people if person.hours(self._hours).open_between(now - 1, now + 1)
        ]
        named = [person for person in people if person.id in reported]
        skills = {person.id: person.skills for person in people}
        for group in (named, [*named, *at_work], [*named, *at_work, *people]):
            free = {o.id: (self._free(o.id) - to_milli(task.needs.get(o.id, 0))) for o in group}
            units = {name: amount // MILLI for name, amount in free.items() if amount >= MILLI}
            if crew := crew_for(task.skills, units, skills):
                return crew
        return None

    def _occupy(self, run: RunningTask) -> None:
        self._at[run.station].append(task := self._tasks[run.id])
        self._held.update({name: to_milli(need) for name, need in task.needs.items()})
        self._held.update({name: MILLI * count for name, count in members_of(run.crew).items()})

    def _remaining(self, task: ExpandedTask, step: Step, station: str, crew: Crew | None) -> int:
        """The work left in thousandths, from the piece counts or else from the time worked."""
        assert step.report is not None
        each = to_milli(task.unit_time_on(station))
        fixed = to_milli(task.duration_on(station) or 0) - each * (task.quantity or 1)
        goes_by_pieces = each and step.report.good is not None and not self._stations[station].batch
        if goes_by_pieces and step.report.pieces:
            return each * step.left
        whole, worked = fixed + each * step.left, self._worked(task, step, station, crew)
        if goes_by_pieces:
            return whole - min(fixed, worked)
        # One that overruns is not over, so it keeps a piece's time, or a moment.
        is_coarse = self._line.clock is not None and self._line.clock.unit in ("hours", "days")
        return min(whole, max(whole - worked, each or (10 if is_coarse else MILLI)))

    def _worked(self, task: ExpandedTask, step: Step, station: str, crew: Crew | None) -> int:
        """The time worked since the last known count. Only a pausable task stops in closed time."""
        assert step.report is not None
        hours, now = ALWAYS, to_milli(self._state.now)
        if task.pausable:
            names = [*(name for name in task.needs if task.needs[name]), *members_of(crew)]
            parts = (self._tools[name].hours(self._hours) for name in names if name in self._tools)
            hours = reduce(OpenHours.shared_with, parts, self._stations[station].hours(self._hours))
        stints = step.report.stints if step.report.good is None else step.report.stints[-1:]
        spans = (
            (
                to_milli(stint.start),
                now if stint is stints[-1] else to_milli(stint.end or stint.start),
            )
            for stint in stints
            if stint.start is not None
        )
        return sum(hours.open_between(start, end) for start, end in spans if end > start)


def _placing_priority(step: Step) -> tuple[bool, float]:
    """A sort key that puts steps with a reported station first, and among them the latest."""
    assert step.report is not None
    start = step.report.stints[-1].start
    return not step.report.station, inf if start is None else -start
