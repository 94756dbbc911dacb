"""Operators against cycle time."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from albp_rllib.model.balancing.balance import BalanceRange
from albp_rllib.plots import canvas

_STEPS, _MOST_LABELS = "#2f6fa8", 20


def range_chart(balances: BalanceRange) -> Figure:
    """Each step begins at the shortest cycle that was found for its operators."""
    rows, (low, high) = balances.balances[::-1], balances.cycle_times
    cycles, counts = [own.cycle_time or 0 for own in rows], [own.headcount for own in rows]
    figure = canvas.new_chart(f"{balances.line}: operators against cycle time", 5, 8.5)
    axes = figure.subplots()
    left, right = min(low, cycles[0]), max(high, cycles[-1])
    marks = axes.step(
        [*cycles, right], [*counts, counts[-1]], where="post", c=_STEPS, label="operators needed"
    )
    work = min(sum(station.load for station in own.stations) for own in rows)
    along = np.linspace(max(cycles[0], 0.001), right, 200)
    marks += axes.plot(along, work / along, c=canvas.MUTED, ls=":", label="without idle time")
    for status, fill, label in (
        ("optimal", _STEPS, "proven shortest"),
        ("feasible", "white", "shortest found"),
    ):
        if own := [(row.cycle_time or 0, row.headcount) for row in rows if row.status == status]:
            marks += axes.plot(*np.array(own).T, "o", c=_STEPS, mfc=fill, label=label)
    for row in rows if len(rows) <= _MOST_LABELS else []:
        text, point = (
            f"{row.cycle_time} ({row.efficiency:.0%})",
            (row.cycle_time or 0, row.headcount),
        )
        axes.annotate(text, point, xytext=(4, 5), textcoords="offset points", size=8)
    margin = 0.03 * (right - left) or 1
    axes.set(
        xlim=(left - margin, right + margin), xlabel="cycle time (efficiency)", ylabel="operators"
    )
    axes.set_ylim(max(0, counts[-1] - 1), counts[0] + 1)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid()
    canvas.add_legend(figure, marks)
    return figure
