"""Times and lateness as a planner reads them. Importing this does not load matplotlib."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from albp_rllib.model.dates import SECONDS, Unit, WallClock, date_text
from albp_rllib.model.fields import MILLI, from_milli, to_milli
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.schedule import ScheduledOrder

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def readable_date(moment: datetime) -> str:
    return f"{WEEKDAYS[moment.weekday()]} {date_text(moment).replace('T', ' ')}"


class Wording(NamedTuple):
    """A formatter of times and durations. They stay numbers if the line lacks a start or a unit."""

    clock: WallClock | None
    unit: Unit | None

    @classmethod
    def of(cls, line: Line) -> "Wording":
        return cls(line.clock, line.unit)

    def moment(self, time: float) -> str | float:
        return readable_date(self.clock.date(time)) if self.clock else time

    def elapsed(self, time: float) -> str | float:
        """A duration on the wall clock, where a day has 24 hours."""
        return self._length(time, (("d", 86400), ("h", 3600), ("min", 60)))

    def worked(self, time: float) -> str | float:
        """A working time, in hours at most, since a day of work could be taken for one shift."""
        if self.unit == "days":
            return f"{time} d"
        return self._length(time, (("h", 3600), ("min", 60)))

    def _length(self, time: float, steps: Sequence[tuple[str, int]]) -> str | float:
        if self.unit is None or not time:
            return time
        # The clock rounds as it does for dates, so 0.333 hours are 20 minutes.
        clock = WallClock(datetime.min, self.unit)
        if time <= clock.last_time:
            left = round((clock.date(time) - clock.start).total_seconds() * MILLI)
        else:
            left = to_milli(time) * SECONDS[self.unit]
        parts = []
        for name, seconds in steps:
            count, left = divmod(left, seconds * MILLI)
            parts += [f"{count} {name}"] * (count > 0)
        return " ".join(parts + [f"{from_milli(left)} s"] * (left > 0))


def late_counts(orders: Sequence[ScheduledOrder], due_tasks: Sequence[ScheduledOrder]) -> list[str]:
    """Texts such as "2 of 14 orders late", for orders and for tasks that have due dates."""
    return [
        f"{sum(outcome.tardiness > 0 for outcome in outcomes)} of {len(outcomes)} "
        f"{noun}{'s' * (len(outcomes) > 1)} late"
        for noun, outcomes in (("order", orders), ("due task", due_tasks))
        if any(outcome.due is not None for outcome in outcomes)
    ]
