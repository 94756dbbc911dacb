"""Shades the time in which stations and crews are closed or down."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from albp_rllib.model.fields import MILLI, to_milli
from albp_rllib.model.lines.hours import Spans
from albp_rllib.model.lines.open_time import OpenTime, any_open
from albp_rllib.model.timeline import Timeline
from albp_rllib.plots.canvas import CLOSED

_GRAINS_PER_INCH = 100
_MOST_SHAPES = 10_000
_DOWN: dict[str, Any] = {"fc": "#fbf1f0", "ec": "#e6a19c", "hatch": "////", "lw": 0}


class Band(NamedTuple):
    hours: OpenTime
    top: float
    bottom: float


def grain_of(timeline: Timeline, inches: float) -> int:
    """The time that about one pixel stands for, in thousandths."""
    return int(MILLI * (timeline.span[1] - timeline.span[0]) / (inches * _GRAINS_PER_INCH))


def shade_closed(axes: Axes, timeline: Timeline, bands: Sequence[Band], grain: int) -> list[Artist]:
    """Shade closed time, and return its entry for the legend, if there is one.

    Where the shapes would be too many, it shades only the time that closes every band.
    """
    start, end = to_milli(timeline.now), to_milli(timeline.span[1])
    joined: list[Band] = []
    for band in bands:
        if joined and joined[-1].hours is band.hours:
            band = band._replace(top=joined.pop().top)
        joined.append(band)
    closed = {hours: hours.closed(start, end, grain) for hours in {band.hours for band in joined}}
    rows, label = [(closed[hours], top, bottom) for hours, top, bottom in joined], "closed"
    if sum(len(spans) for spans, _, _ in rows) > _MOST_SHAPES:
        shared = OpenTime(any_open(closed)).closed(start, end, grain)
        rows, label = [(shared, bands[0].top, bands[-1].bottom)], "all closed"
    drawn = _shade(axes, rows, {"fc": CLOSED, "lw": 0, "zorder": 0.4})
    if any(hours.blurs(grain) for hours in closed):
        return [Patch(fc=CLOSED, label=f"{label} (weekly hours not shown)")]
    return [Patch(fc=CLOSED, label=label)] if drawn else []


def shade_down(
    axes: Axes, timeline: Timeline, bands: Sequence[tuple[str, float, float]]
) -> list[Artist]:
    """Hatch the outages, and return their legend entry. A band is a station, top and bottom."""
    now, last = timeline.now, timeline.span[1]
    outages: dict[str, Spans] = {
        station: ((to_milli(now), to_milli(last if until is None else min(until, last))),)
        for station, until in timeline.state.down.items()
        if until is None or until > now
    }
    rows = [(outages[station], top, bottom) for station, top, bottom in bands if station in outages]
    return [Patch(label="down", **_DOWN)] if _shade(axes, rows, _DOWN | {"zorder": 0.45}) else []


def _shade(axes: Axes, rows: Sequence[tuple[Spans, float, float]], look: dict[str, Any]) -> bool:
    corners = [
        (time / MILLI, height)
        for spans, top, bottom in rows
        for a, b in spans
        for time, height in ((a, top), (b, top), (b, bottom), (a, bottom), (a, top))
    ]
    if corners:
        codes = [Path.MOVETO, Path.LINETO, Path.LINETO, Path.LINETO, Path.CLOSEPOLY]
        shape = Path(corners, codes * (len(corners) // len(codes)))
        axes.add_artist(PathPatch(shape, in_layout=False, snap=False, **look))
    return bool(corners)
