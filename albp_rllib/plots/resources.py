"""Resource use over time: what is held of a reusable one, and what is left of a consumable."""

from collections import Counter
from itertools import accumulate
from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.line import Resource
from albp_rllib.plots import canvas
from albp_rllib.plots.gantt_charts import time_span
from albp_rllib.plots.timeline import Timeline

_MOST_SHOWN = 12


class Profile(NamedTuple):
    """`levels[i]` holds from `times[i]` to the next time."""

    resource: Resource
    times: list[float]
    levels: list[float]

    @property
    def strain(self) -> float:
        """The mean share of the stock that is held, or the share that is consumed."""
        stock, length = self.resource.stock or 1, (self.times[-1] - self.times[0]) or 1
        if self.resource.kind == "consumable":
            return 1 - self.levels[-1] / stock
        steps = zip(self.times, self.times[1:], self.levels, strict=False)
        return sum((end - start) * level for start, end, level in steps) / (stock * length)


def profiles(timeline: Timeline) -> list[Profile]:
    line, state = timeline.line, timeline.state
    resources = {resource.id: resource for resource in line.resources}
    changes = {name: Counter({state.now: 0, timeline.end: 0}) for name in resources}
    uses = [(timeline.task(entry), entry.start, entry.end) for entry in timeline.entries]
    uses += [(line.tasks[timeline.index[name]], state.now, state.now) for name in state.done]
    for task, start, end in uses:
        for name, amount in task.needs.items():
            changes[name][start] += to_milli(amount)
            if resources[name].kind == "reusable":
                changes[name][end] -= to_milli(amount)
    found = []
    for name, resource in resources.items():
        times = sorted(changes[name])
        levels = list(accumulate(changes[name][time] for time in times))
        if resource.kind == "consumable":
            levels = [to_milli(resource.stock) - taken for taken in levels]
        found.append(Profile(resource, times, [from_milli(level) for level in levels]))
    return found


def resource_chart(timeline: Timeline) -> Figure:
    shown, title = profiles(timeline), timeline.title
    if len(shown) > _MOST_SHOWN:
        title += f"; the {_MOST_SHOWN} most used of {len(shown)} resources"
        shown = sorted(shown, key=lambda profile: -profile.strain)[:_MOST_SHOWN]
    figure = canvas.new_chart(title, len(shown) * 1.05 + 1.1)
    rows = figure.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
    for axes, profile in zip(rows, shown, strict=True):
        resource, times, levels = profile
        reusable = resource.kind == "reusable"
        axes.fill_between(times, levels, step="post", color=canvas.FILLS[0 if reusable else 2])
        axes.step(times, levels, where="post", color=canvas.MUTED, linewidth=0.7)
        axes.axhline(resource.stock, color=canvas.ALERT, linestyle="--", linewidth=1)
        what = f"{profile.strain:.0%} of {resource.stock} in use on average"
        what = what if reusable else f"{levels[-1]} of {resource.stock} left at the end"
        axes.set_title(f"{canvas.printable(resource.id, 60)}: {what}", size=9, pad=3)
        axes.set(xlim=time_span(timeline), ylim=(0, (resource.stock or 1) * 1.1))
        axes.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    rows[-1].set_xlabel("time")
    canvas.add_legend(figure, [Line2D([], [], c=canvas.ALERT, ls="--", lw=1, label="stock")])
    return figure
