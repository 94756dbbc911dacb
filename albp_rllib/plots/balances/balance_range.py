"""Operators against cycle time."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from albp_rllib.model.balancing.balance import BalanceRange
from albp_rllib.plots import canvas

_STEPS, _MOST_LABELS = "#2f6fa8", 20


def range_chart(balances: BalanceRange) -> Figure:
    """A step chart. Each step begins at the shortest cycle found for its number of operators."""
    rows, (low, high) = balances.balances[::-1], balances.cycle_times
    cycles, counts = (
        [balance.cycle_time or 0 for balance in rows],
        [balance.headcount for balance in rows],
    )
    figure = canvas.new_chart(f"{balances.line}: operators against cycle time", 5, 8.5)
    axes = figure.subplots()
    left, right = min(low, cycles[0]), max(high, cycles[-1])
    marks = axes.step(
        [*cycles, right], [*counts, counts[-1]], where="post", c=_STEPS, label="operators needed"
    )
    work = min(sum(station.load for station in balance.stations) for balance in rows)
    along = np.linspace(max(cycles[0], 0.001), right, 200)
    marks += axes.plot(along, work / along, c=canvas.MUTED, ls=":", label="without idle time")
    for status, fill, label in (
        ("optimal", _STEPS, "proven shortest"),
        ("feasible", "white", "shortest found"),
    ):
        if points := [(row.cycle_time or 0, row.headcount) for row in rows if row.status == status]:
            marks += axes.plot(*np.array(points).T, "o", c=_STEPS, mfc=fill, label=label)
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
