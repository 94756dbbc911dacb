"""The time axis: numbers or, on a line with a start, dates."""

from datetime import datetime, time, timedelta

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from albp_rllib.model.dates import WallClock
from albp_rllib.model.timeline import Timeline
from albp_rllib.model.wording import WEEKDAYS

Ticks = list[tuple[datetime, str]]

_DAY = 86400
_SECONDS = (1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10800, 21600)
_DAYS = (1, 2, 7, 14)
_MONTHS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 2400, 6000, 12000, 60000, 120000)
_TIME_WIDTH, _DATE_WIDTH = 0.46, 0.8  # inches


def set_time_axis(axes: Axes, timeline: Timeline, inches: float) -> None:
    clock, unit = timeline.words
    if clock:
        set_date_ticks(axes, clock, timeline.now, timeline.span[1], inches)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(12, steps=[1, 2, 5, 10], integer=True))
        axes.set_xlabel(f"time ({unit})" if unit else "time")
    axes.set_xlim(timeline.span)


def set_date_ticks(axes: Axes, clock: WallClock, first: float, last: float, inches: float) -> None:
    ticks = date_ticks(clock.date(first), clock.date(min(last, clock.last_time)), inches)
    axes.set_xticks([clock.time(at) for at, _ in ticks], [text for _, text in ticks], size=8)
    if all(at.time() == time() for at, _ in ticks):
        # A date begins at its tick, so its name stands over the day that it means.
        for tick in axes.xaxis.get_major_ticks():
            for label in (tick.label1, tick.label2):
                label.set_horizontalalignment("left")


def date_ticks(first: datetime, last: datetime, inches: float) -> Ticks:
    """Ticks at the finest round step whose labels fit."""
    per_inch = (last - first).total_seconds() / inches
    for step in _SECONDS:
        if step >= per_inch * (_TIME_WIDTH if step >= 60 else _DATE_WIDTH):
            return _hours(_every(step, first, last), step) or [(first, _day(first))]
    for days in _DAYS:
        if days * _DAY >= per_inch * _DATE_WIDTH:
            moments = _every(days * _DAY, first, last)
            return [(moment, _day(moment).replace(" ", "\n")) for moment in moments]
    step = next(m for m in _MONTHS if m * 30 * _DAY >= per_inch * _DATE_WIDTH or m == _MONTHS[-1])
    months = range(12 * first.year + first.month - 1, 12 * last.year + last.month)
    moments = [datetime(m // 12, m % 12 + 1, 1) for m in months if m % step == 0]
    return [(at, at.isoformat()[: 4 if step >= 12 else 7]) for at in moments if at >= first]


def _every(seconds: int, first: datetime, last: datetime) -> list[datetime]:
    # The first of all dates is a Monday at midnight, so weeks and days both line up.
    step, origin = timedelta(seconds=seconds), datetime.min
    return [
        origin + n * step for n in range(-((origin - first) // step), (last - origin) // step + 1)
    ]


def _hours(moments: list[datetime], step: int) -> Ticks:
    """Ticks by time of day. A day is named under its first tick, unless the next is too close."""
    ticks = []
    for number, moment in enumerate(moments):
        text = moment.time().isoformat("minutes" if step >= 60 else "seconds")
        neighbour = moments[number - 1] if number else moments[min(2, len(moments) - 1)]
        is_named = (neighbour.date() != moment.date()) == (number > 0)
        # Every label has two rows, so that the times line up on an axis above the chart too.
        ticks.append((moment, f"{text}\n{_day(moment) if is_named else ' '}"))
    return ticks


def _day(moment: datetime) -> str:
    return f"{WEEKDAYS[moment.weekday()]} {moment.date().isoformat()}"
