"""The open hours of stations and crews, with each calendar worked out once."""

from collections.abc import Sequence

from albp_rllib.model.dates import Moment, WallClock
from albp_rllib.model.fields import to_milli
from albp_rllib.model.lines.hours import ALWAYS, OpenHours, calendar_hours, closed_in, in_milli
from albp_rllib.model.lines.parts import Calendar
from albp_rllib.model.lines.staffing import Staffing

Counts = Sequence[tuple[Calendar, float]]


class PlantHours:
    def __init__(self, clock: WallClock | None) -> None:
        self._clock = clock
        self._known: dict[str, OpenHours] = {}

    def of(
        self,
        calendar: Calendar | None,
        overtime: Sequence[tuple[Moment, Moment]] = (),
        closed: Sequence[tuple[float, float | None]] = (),
        staffing: Counts = (),
    ) -> OpenHours:
        """The hours of a station or a crew that has these keys."""
        if not (calendar or closed or staffing):
            return ALWAYS
        hours = self.staffing(staffing).at_least(1) if staffing else self._calendar(calendar)
        return hours.also_open(in_milli(overtime, self._clock)).shared_with(closed_in(closed))

    def staffing(self, counts: Counts) -> Staffing:
        return Staffing((self._calendar(calendar), to_milli(count)) for calendar, count in counts)

    def _calendar(self, calendar: Calendar | None) -> OpenHours:
        if calendar is None or self._clock is None:
            return ALWAYS
        if calendar.id not in self._known:
            self._known[calendar.id] = calendar_hours(calendar, self._clock)
        return self._known[calendar.id]
