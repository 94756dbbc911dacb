"""Resource use over time: what is held of a reusable one, and what is left of a consumable."""

from collections import Counter
from itertools import accumulate, pairwise
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.expansion import ExpandedResource
from albp_rllib.model.lines.hours import ALWAYS
from albp_rllib.model.lines.open_time import OpenTime, any_open
from albp_rllib.model.lines.staffing import Staffing
from albp_rllib.model.timeline import Timeline
from albp_rllib.plots import canvas
from albp_rllib.plots.schedules.closed_time import Band, grain_of, shade_closed
from albp_rllib.plots.schedules.picture import Picture
from albp_rllib.plots.schedules.time_axis import set_time_axis

_MOST_SHOWN = 12
_PLOT_WIDTH = canvas.WIDTH - 0.6


class Profile(NamedTuple):
    """A resource's level over time. `levels[i]` holds from `times[i]` to the next time."""

    resource: ExpandedResource
    times: list[float]
    levels: list[float]
    supply: float
    """The stock, and what is delivered by the end."""
    strain: float
    """The mean share that is held in its open time, or the share that is consumed."""
    hours: OpenTime
    """The hours in which both the resource and a station that uses it are open."""


def profiles(timeline: Timeline) -> list[Profile]:
    line, now = timeline.line, timeline.now
    resources = {resource.id: resource for resource in line.resources}
    changes = {name: Counter({now: 0, timeline.end: 0}) for name in resources}
    uses = [(timeline.task(entry), entry.start, entry.end) for entry in timeline.entries]
    uses += [(line.tasks[timeline.index[name]], now, now) for name in timeline.state.done]
    for task, start, end in uses:
        for name, amount in task.needs.items():
            changes[name][start] += to_milli(amount)
            if resources[name].kind == "reusable":
                changes[name][end] -= to_milli(amount)
    return [_profile(timeline, resource, changes[resource.id]) for resource in line.resources]


def _profile(timeline: Timeline, resource: ExpandedResource, taken: Counter[float]) -> Profile:
    supply = stock = to_milli(resource.stock)
    for time, amount in resource.deliveries:
        if time <= timeline.end:
            taken[max(time, timeline.now)] -= to_milli(amount)
            supply += to_milli(amount)
    times, hours = sorted(taken), timeline.hours(None, (resource.id,))
    levels = list(accumulate(taken[time] for time in times))
    if resource.kind == "consumable":
        levels = [stock - level for level in levels]
        strain = 1 - levels[-1] / supply if supply else 0
    else:
        stations = {e.station for e in timeline.entries if resource.id in timeline.task(e).needs}
        in_reach = any_open({timeline.hours(station) for station in stations})
        hours = OpenTime(in_reach.shared_with(hours.hours))
        lengths = [hours.between(a, b) for a, b in pairwise(map(to_milli, times))]
        held = sum(length * level for length, level in zip(lengths, levels, strict=False))
        strain = held / (_offered(timeline, resource, hours) or 1)
    return Profile(
        resource, times, list(map(from_milli, levels)), from_milli(supply), strain, hours
    )


def _offered(timeline: Timeline, crew: ExpandedResource, hours: OpenTime) -> int:
    """A crew's capacity in thousandths, integrated over its open time."""
    start, end = to_milli(timeline.now), to_milli(timeline.end)
    steps = [(start, end, to_milli(crew.stock))]
    if staffing := timeline.staffing.get(crew.id):
        steps = list(staffing.between(start, end))
    return sum(count * hours.between(since, until) for since, until, count in steps)


def resource_chart(picture: Picture) -> Figure:
    timeline, remark = picture.timeline, ""
    shown = profiles(timeline)
    if len(shown) > _MOST_SHOWN:
        remark = f"; the {_MOST_SHOWN} most used of {len(shown)} resources"
        shown = sorted(shown, key=lambda profile: -profile.strain)[:_MOST_SHOWN]
    figure = picture.new_chart(len(shown) * 1.05 + 1.1, remark=remark)
    rows = figure.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
    marks = {
        mark.get_label(): mark
        for axes, profile in zip(rows, shown, strict=True)
        for mark in _draw(axes, timeline, profile)
    }
    set_time_axis(rows[-1], timeline, _PLOT_WIDTH)
    canvas.add_legend(figure, list(marks.values()))
    return figure


def _draw(axes: Axes, timeline: Timeline, profile: Profile) -> list[Artist]:
    """Draw one resource's profile, and return the entries for the legend."""
    resource, times, levels, supply, strain, hours = profile
    reusable, marks = resource.kind == "reusable", list[Artist]()
    top = (max(*levels, 0 if resource.deliveries else resource.stock) or 1) * 1.1
    # Closed time lies over the use, since a paused task holds its crew without working.
    fill = canvas.FILLS[0 if reusable else 2]
    axes.fill_between(times, levels, step="post", color=fill, linewidth=0, zorder=0.3)
    axes.step(times, levels, where="post", color=canvas.MUTED, lw=0.7 if len(times) < 500 else 0.2)
    marks += shade_closed(axes, timeline, [Band(hours, 0, top)], grain_of(timeline, _PLOT_WIDTH))
    if staffing := timeline.staffing.get(resource.id):
        marks += _draw_staffing(axes, timeline, staffing)
    elif not resource.deliveries:
        marks.append(axes.axhline(resource.stock, c=canvas.ALERT, ls="--", lw=1, label="stock"))
    if coming := [time for time, _ in resource.deliveries if timeline.now <= time <= timeline.end]:
        marks += axes.plot(
            coming, [0] * len(coming), "^", c=canvas.INK, ms=5, clip_on=False, label="delivery"
        )
    what = f"{levels[-1]} of {supply} left at the end"
    if reusable:
        what = f"{strain:.0%} of {'its staffing' if staffing else supply} in use on average"
        what += " while open" if hours.hours != ALWAYS else ""
    axes.set_title(f"{canvas.printable(resource.id, 60)}: {what}", size=9, pad=3)
    axes.set_ylim(0, top)
    axes.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    return marks


def _draw_staffing(axes: Axes, timeline: Timeline, staffing: Staffing) -> list[Artist]:
    steps = staffing.between(to_milli(timeline.now), to_milli(timeline.end))
    manned = [[*map(from_milli, step)] for step in steps if step[2]]
    starts, ends, counts = ([step[part] for step in manned] for part in range(3))
    return [axes.hlines(counts, starts, ends, canvas.ALERT, "--", lw=1, label="staffing")]
