"""Faults in a line's open hours, and tasks that find no room in them."""

from collections.abc import Iterable, Iterator
from functools import cache, reduce
from itertools import pairwise

from albp_rllib.model.dates import SECONDS, as_given, time_of
from albp_rllib.model.errors import listing, repeated_ids, unknown_ids
from albp_rllib.model.fields import MILLI, from_milli, to_milli
from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.faults.orders import SizedTask
from albp_rllib.model.lines.faults.plant import placed_holders, placed_spans
from albp_rllib.model.lines.faults.skills import crew_shortage
from albp_rllib.model.lines.fields import LineFields
from albp_rllib.model.lines.hours import ALWAYS, OpenHours
from albp_rllib.model.lines.parts import Resource, Station, Task, can_be_milestone
from albp_rllib.model.lines.plant_hours import PlantHours

LONGEST_OVERTIME_DAYS = 366

Crews = tuple[tuple[str, int], ...]
"""Reusable resources, each with the thousandths that a task needs of it."""


def hours_faults(line: LineFields, largest: list[SizedTask]) -> Iterator[str]:
    """Check the open hours. The line's dates must be known to be valid."""
    calendars = dict.fromkeys(calendar.id for calendar in line.calendars)
    yield from repeated_ids("calendar", (calendar.id for calendar in line.calendars))
    for place, holder in placed_holders(line):
        if holder.calendar is not None:
            yield from unknown_ids(place, "calendar", [holder.calendar], calendars)
        if isinstance(holder, Resource):
            yield from unknown_ids(f"{place}: staffing", "calendar", holder.staffing, calendars)
        for start, end in holder.closed:
            if end is not None and time_of(end, line.clock) <= time_of(start, line.clock):
                yield (
                    f"{place}: closed: [{as_given(start)}, {as_given(end)}] does not end after it "
                    "starts; write [start, end], with null for never"
                )
    if overtime := list(_overtime_faults(line)):
        yield from overtime
    elif calendars or any(resource.skills for resource in line.resources):
        yield from _tasks_without_a_span(line, largest, _Room(line))


def too_long_for_a_shift(line: LineFields, largest: Iterable[SizedTask]) -> list[Task]:
    """The tasks that find no room in the open hours unless they pause."""
    room = _Room(line)
    return [sized[1] for sized in largest if any(_tasks_without_a_span(line, [sized], room))]


def _overtime_faults(line: LineFields) -> Iterator[str]:
    for place, holder in placed_spans(line):
        for start, end in holder.overtime:
            span = f"{place}: overtime: [{as_given(start)}, {as_given(end)}]"
            length = time_of(end, line.clock) - time_of(start, line.clock)
            if length <= 0:
                yield f"{span} does not end after it starts; write [start, end]"
            elif (
                line.unit and length * SECONDS[line.unit] > LONGEST_OVERTIME_DAYS * SECONDS["days"]
            ):
                yield f"{span} lasts over {LONGEST_OVERTIME_DAYS} days; put it in a calendar's week"


def _tasks_without_a_span(
    line: LineFields, largest: list[SizedTask], room: "_Room"
) -> Iterator[str]:
    for place, task, size in largest:
        crews = tuple(
            (name, to_milli(amount))
            for name, amount in task.needs.items()
            if amount and name in room.crews
        )
        if short := [(name, need) for name, need in crews if need > room.most(name)]:
            yield from (
                f"{place}: needs {from_milli(need)} of {name!r}, whose staffing is at most "
                f"{from_milli(room.most(name))}; raise the staffing or lower the need"
                for name, need in short
                if not can_be_milestone(task)
            )
            continue
        if shortage := room.crew_shortage(task):
            yield f"{place}: {shortage}"
            continue
        tried, unmanned = [], ""
        for station in line.stations:
            if (duration := task.duration_on(station.id, size)) is not None:
                span, work = room.longest(station.id, crews, task.pausable), to_milli(duration)
                if work > span:
                    tried.append((not span, work - span, work, span, station.id))
                elif not (work and room.crew_shortage(task, (station.id, crews, work))):
                    break
                else:
                    unmanned = (
                        f"too few with its skills are there for the {duration} that it takes on "
                        f"{station.id!r}; change a calendar, use smaller lots, or let it pause"
                    )
        else:
            if unmanned:
                yield f"{place}: {unmanned}"
            elif tried:
                *_, work, span, name = min(tried, key=lambda option: option[:2])
                holders = [name, *(crew for crew, _ in crews)]
                fault = _no_span(from_milli(work), from_milli(span), holders, task.pausable)
                yield f"{place}: {fault}"


class _Room:
    """How much work fits into the hours of stations and crews. Closed spans are left aside."""

    def __init__(self, line: LineFields) -> None:
        self._plant = PlantHours(line.clock)
        self._calendars = {calendar.id: calendar for calendar in line.calendars}
        self._stations = {station.id: self._hours(station) for station in line.stations}
        self._staffing = {
            r.id: self._plant.staffing([(self._calendars[k], n) for k, n in r.staffing.items()])
            for r in line.resources
            if r.staffing and r.staffing.keys() <= self._calendars.keys()
        }
        self.crews = {
            r.id: self._hours(r)
            for r in line.resources
            if r.kind == "reusable" and (r.calendar or r.id in self._staffing)
        }
        self._longest = cache(self._longest_in)
        self._people = {resource.id: resource for resource in line.resources if resource.skills}
        self._skills = {skill for person in self._people.values() for skill in person.skills}

    def crew_shortage(self, task: Task, on: tuple[str, Crews, int] | None = None) -> str:
        """Why no crew can fill the task's skills, or "" if one can.

        `on` is a station, the task's crews and its work. With it, only those whose hours allow that
        work count.
        """
        if self._skills.isdisjoint(task.needs):
            return ""
        stock = {}
        for name, person in self._people.items():
            stock[name] = from_milli(self.most(name)) if name in self._staffing else person.stock
            if on and name in self.crews:
                station, crews, work = on
                stock[name] *= work <= self.longest(station, (*crews, (name, MILLI)), task.pausable)
        return crew_shortage(task, self._people, stock)

    def most(self, crew: str) -> int:
        return self._staffing[crew].most if crew in self._staffing else NEVER

    def longest(self, station: str, crews: Crews, pausable: bool) -> int:
        """The most that a task with these needs can work on the station."""
        return self._longest(self._stations[station], crews, pausable)

    def _hours(self, holder: Station | Resource) -> OpenHours:
        return self._plant.of(self._calendars.get(holder.calendar or ""), holder.overtime)

    def _longest_in(self, station: OpenHours, crews: Crews, pausable: bool) -> int:
        staffed = [(self._staffing[name], need) for name, need in crews if name in self._staffing]
        parts = [self.crews[name] for name, _ in crews] + [s.at_least(n) for s, n in staffed]
        working = reduce(OpenHours.shared_with, parts, station)
        if not (pausable and working.longest_ever):
            return working.longest_ever
        # A paused task keeps its crew, so it cannot pause through a shift that has too few.
        holding = reduce(OpenHours.shared_with, (s.never_short_of(n) for s, n in staffed), ALWAYS)
        if not holding.week:
            return NEVER
        usual = OpenHours(working.week, working.weekly)
        short = OpenHours(holding.week, holding.weekly).closed_between(0, 3 * holding.week)
        weekly = (usual.open_between(gap[1], next_gap[0]) for gap, next_gap in pairwise(short))
        return max(
            [*weekly, *(working.open_between(*span) for span in holding.overtime)], default=0
        )


def _no_span(work: float, span: float, holders: list[str], pausable: bool) -> str:
    if not span:
        return f"{listing(holders)} are never open together; change a calendar"
    if pausable:
        return (
            f"takes {work}, and {listing(holders)} have at most {span} before a shift with too few "
            "of its crew, in which it cannot pause; use smaller lots, or raise that staffing"
        )
    return (
        f"takes {work} without a break, and the longest open span of {listing(holders)} is {span}; "
        "set pausable: true, use smaller lots, or lengthen a span"
    )
