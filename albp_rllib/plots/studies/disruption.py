"""The makespans or costs of simulated runs under disturbances, for each method."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from albp_rllib.plots.canvas import ALERT, FILLS, INK, MUTED, chart_style, new_chart, save_chart

Interval = tuple[float, float, float]
"""An estimate, then its low and high ends."""


class Row(NamedTuple):
    values: Sequence[float]
    mean: Interval | None
    percentile_95: Interval | None


def write_disruption_chart(
    title: str,
    rows: Mapping[str, Row],
    planned: float | None,
    path: str | Path,
    measure: str = "makespan",
) -> None:
    with chart_style():
        figure = new_chart(title, height=1.6 + 0.7 * len(rows), width=9)
        axes = figure.subplots()
        for level, (values, mean, percentile_95) in enumerate(rows.values()):
            jitter = np.random.default_rng(0).uniform(-0.3, 0.3, len(values))
            axes.scatter(values, level + jitter, s=14, color=FILLS[0], label="a shift")
            _draw_interval(axes, mean, level - 0.08, INK, "mean")
            _draw_interval(axes, percentile_95, level + 0.08, ALERT, "95th percentile")
        if planned is not None:
            axes.axvline(planned, color=MUTED, linestyle="--", label="undisturbed exact plan")
        axes.set_yticks(range(len(rows)), list(rows))
        axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel=f"{measure} (bars are 95% intervals)")
        axes.grid(axis="x")
        handles, labels = axes.get_legend_handles_labels()
        legend = dict(zip(labels, handles, strict=True))
        figure.legend(legend.values(), legend, loc="outside lower left", ncols=4, fontsize=8)
        save_chart(figure, Path(path), details=())


def _draw_interval(axes: Axes, estimate: Interval | None, y: float, color: str, name: str) -> None:
    if estimate:
        value, low, high = estimate
        axes.hlines(y, low, high, color=color)
        axes.plot(value, y, "o", color=color, label=name)
