"""The figures of the paper's study, numbered as in the paper."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from albp_rllib.formats.atomic import atomic_path
from albp_rllib.plots.studies.learning_curves import Curve, mean_and_range

Curves = Mapping[str, Sequence[Curve]]
"""For each label, one curve per seed."""


def write_ending_times(panels: Mapping[str, Curves], optimum: float, path: Path) -> None:
    """Figures 4 and 6, a panel for each title."""
    figure = Figure(figsize=(max(7, 5.5 * len(panels)), 4), layout="constrained")
    row = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, (title, curves) in zip(row, panels.items(), strict=True):
        _draw_ending_times(axes, title, curves, optimum)
    _save(figure, path)


def write_optimal_shares(shares: Mapping[str, float], path: Path) -> None:
    """Figure 7, from each line's share in %."""
    figure = Figure(figsize=(2.2 * len(shares) + 1, 3.2), layout="constrained")
    row = figure.subplots(1, len(shares), squeeze=False)[0]
    for axes, (line, share) in zip(row, shares.items(), strict=True):
        ring = {"width": 0.35, "edgecolor": "white"}
        axes.pie([share, 100 - share], colors=["C0", "0.8"], startangle=90, wedgeprops=ring)
        axes.text(0, 0, f"{share:.1f}%", ha="center", va="center", fontsize=17)
        axes.set_title(line)
    labels = ["optimal", "longer, or a dead end"]
    figure.legend(row[0].patches, labels, loc="outside lower center", ncols=2, frameon=False)
    _save(figure, path)


def write_multi_agent_results(
    action_counts: Curves,
    ending_times: Curves,
    optimum: float,
    losses: Mapping[str, Curves],
    path: Path,
) -> None:
    """Figure 8. `losses` holds PPO's and DQN's."""
    figure = Figure(figsize=(11, 7.5), layout="constrained")
    sizes, times, *rest = figure.subplots(2, 2).flat
    _draw(sizes, action_counts, title="(a) Actions", xlabel="tasks", yscale="log")
    _draw_ending_times(times, "(b) Multi-agent PPO", ending_times, optimum)
    for axes, letter, (name, curves) in zip(rest, "cd", losses.items(), strict=True):
        _draw(axes, curves, title=f"({letter}) Losses of {name}", xlabel="episodes")
    _save(figure, path)


def _draw_ending_times(axes: Axes, title: str, curves: Curves, optimum: float) -> None:
    axes.axhline(optimum, color="black", linestyle="--", linewidth=1, label="optimum")
    _draw(axes, curves, title=title, xlabel="episodes", ylabel="ending time")


def _draw(axes: Axes, curves: Curves, **labels: str) -> None:
    for label, seeds in curves.items():
        if drawn := [curve for curve in seeds if curve]:
            x, mean, least, most = mean_and_range(drawn)
            (line,) = axes.plot(x, mean, label=label)
            axes.fill_between(x, least, most, color=line.get_color(), alpha=0.18, linewidth=0)
    axes.set(**labels)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    if axes.lines:
        axes.legend(frameon=False)


def _save(figure: Figure, path: Path) -> None:
    with atomic_path(path) as draft:
        figure.savefig(draft, dpi=90)
