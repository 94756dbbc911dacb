"""A line's open hours in the past. Times are thousandths of its unit from an early origin."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from functools import cache, reduce

from albp_rllib.model.dates import Moment, WallClock, date_text, time_of
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.hours import OpenHours, Spans, merged
from albp_rllib.model.lines.line import Line, Resource, Station, Task
from albp_rllib.model.lines.plant_hours import PlantHours

Span = tuple[int, int]
MOST_YEARS = 20


class PastHours:
    """Open hours before the line's start. Calendars begin at 0, so 0 moves back by whole weeks."""

    def __init__(self, line: Line) -> None:
        self._line, self._clock, self._offset = line, line.clock, 0
        self.day: int | None = None
        """The length of a day, on a line with dates."""
        if clock := line.clock:
            self._clock = WallClock(clock.start - timedelta(weeks=53 * MOST_YEARS), clock.unit)
            self._offset = self._clock.milli(clock.start)
            self.day = clock.milli(clock.start + timedelta(days=1))
        self._plant = PlantHours(self._clock)
        self._calendars = {
            calendar.id: calendar.model_copy(update={"overtime": self._moved(calendar.overtime)})
            for calendar in line.calendars
        }
        self.stations = {station.id: self._hours_of(station) for station in line.stations}
        self._people = [resource for resource in line.resources if resource.kind == "reusable"]
        self._crews = {resource.id: self._hours_of(resource) for resource in self._people}
        self._shared = cache(self._shared_by)

    def time(self, moment: Moment) -> int:
        return to_milli(time_of(moment, self._line.clock)) + self._offset

    def is_plausible(self, *moments: Moment | None) -> bool:
        """Whether the dates are near the line's start. Systems write 1900 or 9999 for no date."""
        times = (self.time(moment) for moment in moments if moment is not None)
        return not self._offset or all(0 <= time <= 2 * self._offset for time in times)

    def text(self, time: int) -> str:
        shown = from_milli(time)
        return date_text(self._clock.date(shown)).replace("T", " ") if self._clock else str(shown)

    def worked(self, task: Task, station: str, span: Span, reported: Sequence[str]) -> Spans:
        """The parts of a row's span in which the station and the task's crews were open.

        A row that starts or ends in closed hours shows overtime, so that closed stretch counts.
        """
        hours = self._shared(station, self._crew(task, span, reported))
        closed = hours.closed_between(*span)
        overtime = [gap for gap in closed if gap[0] == span[0] or gap[1] == span[1]]
        return merged([*hours.open_spans(*span), *overtime]) if closed else (span,)

    def _crew(self, task: Task, span: Span, reported: Sequence[str]) -> tuple[str, ...]:
        """The crew that worked. Unless reported, a skill goes to someone present at both ends."""
        needs = [name for name, amount in task.needs.items() if amount]
        crew = [name for name in needs if name in self._crews]
        for skill in needs:
            able = [person.id for person in self._people if skill in person.skills]
            if named := [name for name in able if name in reported]:
                crew += named
            elif task.pausable:
                crew += [name for name in able if self._is_there(name, span)][:1]
        return tuple(crew)

    def _is_there(self, name: str, span: Span) -> bool:
        return all(self._crews[name].open_between(t, t + 1) for t in (span[0], span[1] - 1))

    def _shared_by(self, station: str, crew: tuple[str, ...]) -> OpenHours:
        hours = (self._crews[name] for name in crew)
        return reduce(OpenHours.shared_with, hours, self.stations[station])

    def _hours_of(self, holder: Station | Resource) -> OpenHours:
        staffing = holder.staffing if isinstance(holder, Resource) else {}
        closed = [
            (self._number(start), None if end is None else self._number(end))
            for start, end in holder.closed
        ]
        return self._plant.of(
            self._calendars.get(holder.calendar or ""),
            self._moved(holder.overtime),
            closed,
            [(self._calendars[name], count) for name, count in staffing.items()],
        )

    def _moved(self, spans: Iterable[tuple[Moment, Moment]]) -> list[tuple[float, float]]:
        return [(self._number(start), self._number(end)) for start, end in spans]

    def _number(self, moment: Moment) -> float:
        return from_milli(self.time(moment))


def length(spans: Iterable[Span]) -> int:
    return sum(end - start for start, end in spans)
