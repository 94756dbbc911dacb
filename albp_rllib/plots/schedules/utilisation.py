"""How each station of a plant spends its open time."""

from collections import Counter
from math import ceil
from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from albp_rllib.model.dates import SECONDS
from albp_rllib.model.fields import MILLI, to_milli
from albp_rllib.plots import canvas
from albp_rllib.plots.schedules.picture import Picture

_HELD = "#aab2bd"
_MOST_NAMED = 150


class Utilisation(NamedTuple):
    """How one slot of a station spends its time, from now to the end of the schedule."""

    work: dict[str, float]
    """The working time, by fill colour."""
    setup: float
    held: float
    """The time held by tasks that pause while the station is open."""
    open: float


def utilisations(picture: Picture) -> dict[str, Utilisation]:
    timeline, by_station = picture.timeline, {}
    for station in timeline.line.stations:
        hours, slots = timeline.hours(station.id), MILLI * station.capacity
        available = timeline.hours(station.id, less_down=True)
        work: Counter[str] = Counter()
        setup, held = 0.0, 0
        open_time = available.between(to_milli(timeline.now), to_milli(timeline.end)) / MILLI
        for entry in timeline.case.one_of_each_load(station.id):
            start, end, worked = map(to_milli, (entry.start, entry.end, timeline.worked(entry)))
            work[picture.fills[timeline.index[entry.id]]] += worked
            held += max(0, hours.between(start, end) - worked)
            setup += timeline.setups[entry.id].time if entry.id in timeline.setups else 0
            # A running task goes on although its station is down.
            open_time += (hours.between(start, end) - available.between(start, end)) / slots
        shares = {fill: time / slots for fill, time in work.items()}
        by_station[station.id] = Utilisation(shares, setup, held / slots, open_time)
    return by_station


def utilisation_chart(picture: Picture) -> Figure:
    stations, unit = utilisations(picture), picture.timeline.words.unit
    count, step = len(stations), ceil(len(stations) / _MOST_NAMED)
    figure = picture.new_chart(ceil(count / step) * (0.3 if count <= 30 else 0.17) + 1.3)
    axes, scale = figure.subplots(), 1.0
    longest = max(usage.open for usage in stations.values()) or 1
    if unit and unit != "days" and longest * SECONDS[unit] >= 5 * SECONDS["hours"]:
        unit, scale = "hours", SECONDS[unit] / SECONDS["hours"]
    fills = list(dict.fromkeys([*picture.legend, *picture.fills]))
    for row, usage in enumerate(stations.values()):
        parts = {fill: usage.work[fill] for fill in fills if fill in usage.work}
        parts |= {canvas.SETUP: usage.setup, _HELD: usage.held}
        spans, used = [], 0.0
        for time in parts.values():
            spans.append((used * scale, time * scale))
            used += time
        spans.append((used * scale, max(0, usage.open - used) * scale))
        colours = [*parts, "white"]
        axes.broken_barh(spans, (row - 0.36, 0.72), fc=colours, ec=canvas.MUTED, lw=0.4)
    shares = list(enumerate(map(_shares, stations.values())))
    canvas.label_rows(axes, shares[::step], 8, right=True)
    names = [canvas.printable(name, 32) for name in list(stations)[::step]]
    axes.set_yticks(range(0, count, step), names, size=9 if count <= 30 else 7)
    measure = "open time" + " per slot" * any(
        s.capacity > 1 for s in picture.timeline.line.stations
    )
    axes.set(xlim=(0, longest * scale * 1.005), ylim=(count - 0.4, -0.6))
    axes.set_xlabel(f"{measure} ({unit})" if unit else measure)
    axes.grid(axis="x")
    kinds = {
        "set-up": (canvas.SETUP, any(usage.setup for usage in stations.values())),
        "crew away": (_HELD, any(usage.held for usage in stations.values())),
        "idle": ("white", True),
    }
    marks = [
        Patch(fc=c, ec=canvas.MUTED, lw=0.5, label=n) for n, (c, seen) in kinds.items() if seen
    ]
    canvas.add_legend(figure, marks, picture.legend)
    return figure


def _shares(usage: Utilisation) -> str:
    if not usage.open:
        return "never open"
    work = f"{sum(usage.work.values()) / usage.open:.0%} work"
    return f"{work}, {usage.setup / usage.open:.0%} set-up" if usage.setup else work
