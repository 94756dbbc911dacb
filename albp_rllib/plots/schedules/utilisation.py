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
    """For one slot of a station, from now to the end of the schedule."""

    work: dict[str, float]
    """By fill."""
    setup: float
    held: float
    """By tasks that pause while the station is open."""
    open: float


def utilisations(picture: Picture) -> dict[str, Utilisation]:
    timeline, found = picture.timeline, {}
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
        found[station.id] = Utilisation(shares, setup, held / slots, open_time)
    return found


def utilisation_chart(picture: Picture) -> Figure:
    stations, unit = utilisations(picture), picture.timeline.words.unit
    count, step = len(stations), ceil(len(stations) / _MOST_NAMED)
    figure = picture.new_chart(ceil(count / step) * (0.3 if count <= 30 else 0.17) + 1.3)
    axes, scale = figure.subplots(), 1.0
    longest = max(own.open for own in stations.values()) or 1
    if unit and unit != "days" and longest * SECONDS[unit] >= 5 * SECONDS["hours"]:
        unit, scale = "hours", SECONDS[unit] / SECONDS["hours"]
    fills = list(dict.fromkeys([*picture.legend, *picture.fills]))
    for row, own in enumerate(stations.values()):
        parts = {fill: own.work[fill] for fill in fills if fill in own.work}
        parts |= {canvas.SETUP: own.setup, _HELD: own.held}
        spans, used = [], 0.0
        for time in parts.values():
            spans.append((used * scale, time * scale))
            used += time
        spans.append((used * scale, max(0, own.open - used) * scale))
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
        "set-up": (canvas.SETUP, any(own.setup for own in stations.values())),
        "crew away": (_HELD, any(own.held for own in stations.values())),
        "idle": ("white", True),
    }
    marks = [
        Patch(fc=c, ec=canvas.MUTED, lw=0.5, label=n) for n, (c, seen) in kinds.items() if seen
    ]
    canvas.add_legend(figure, marks, picture.legend)
    return figure


def _shares(own: Utilisation) -> str:
    if not own.open:
        return "never open"
    work = f"{sum(own.work.values()) / own.open:.0%} work"
    return f"{work}, {own.setup / own.open:.0%} set-up" if own.setup else work
