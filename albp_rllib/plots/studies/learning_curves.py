"""Learning curves: a line for each setting's mean, and a band over the range of its seeds."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from albp_rllib.formats.atomic import atomic_path

Curve = Sequence[tuple[float, float]]
"""The (x, y) points of one seed, by rising x."""


def mean_and_range(curves: Sequence[Curve]) -> tuple[np.ndarray, ...]:
    """x, mean, minimum and maximum. Beyond its own points, a seed counts with its nearest."""
    x = np.unique([point[0] for curve in curves for point in curve])
    y = np.array([np.interp(x, *np.transpose(curve)) for curve in curves])
    return x, y.mean(axis=0), y.min(axis=0), y.max(axis=0)


def write_learning_curves(
    settings: Mapping[str, Sequence[Curve]], path: str | Path, x_label: str, y_label: str
) -> None:
    figure = Figure(figsize=(9, 5.5), layout="constrained")
    axes = figure.subplots()
    for name, curves in settings.items():
        if drawn := [curve for curve in curves if curve]:
            x, mean, least, most = mean_and_range(drawn)
            label = name[:100].replace("$", r"\$")
            (line,) = axes.plot(x, mean, label=label, marker="o" if len(x) == 1 else None)
            axes.fill_between(x, least, most, color=line.get_color(), alpha=0.18, linewidth=0)
    axes.set(xlabel=x_label, ylabel=y_label, title="Mean and range over seeds")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    if axes.lines:
        figure.legend(loc="outside lower center", frameon=False)
    with atomic_path(path) as draft:
        figure.savefig(draft, dpi=120)
