"""Each method's gap against the time that it was given, a panel for each set of lines."""

from collections.abc import Mapping
from pathlib import Path

from albp_rllib.plots.canvas import ALERT, INK, chart_style, new_chart, save_chart

Curves = Mapping[str, list[tuple[float, float]]]
"""For each method, pairs of seconds and a gap in %."""
COLOURS = ("#1f77b4", INK, ALERT)


def write_gap_chart(sets: Mapping[str, Curves], path: str | Path) -> None:
    with chart_style():
        rows = -(-len(sets) // 3)
        figure = new_chart("Mean gap to the best known cost", height=0.8 + 2.6 * rows, width=10)
        for position, (name, curves) in enumerate(sets.items(), 1):
            axes = figure.add_subplot(rows, 3, position)
            for colour, (method, points) in zip(COLOURS, curves.items(), strict=False):
                axes.plot(*zip(*points, strict=True), "o-", color=colour, label=method)
            axes.set(title=name, xscale="log", xlabel="seconds", ylabel="gap, %")
            axes.xaxis.set_major_formatter("{x:g}")
            axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
            axes.grid()
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower left", ncols=3)
        save_chart(figure, Path(path), details=())
