"""When each order may end, beside its due date, and the stations behind the delay."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from albp_rllib.model.wording import Wording
from albp_rllib.plots.canvas import ALERT, FILLS, INK, MUTED, label_rows, new_chart, printable
from albp_rllib.plots.schedules.time_axis import set_date_ticks

MOST_ORDERS, MOST_STATIONS = 60, 8
_ROW, _AXIS_WIDTH = 0.22, 10  # inches


class OrderRange(NamedTuple):
    """An order's planned and simulated ends. An end that was never reached is None."""

    id: str
    due: float | None
    chance: str
    planned: float
    early: float | None
    median: float | None
    late: float | None


def risk_chart(
    title: str,
    subtitle: str,
    orders: Sequence[OrderRange],
    stations: Mapping[str, tuple[float, float]],
    words: Wording,
) -> Figure:
    """Draw each order's range of ends, and each station's share of the delay.

    `stations` has the shares due to breakdowns and to longer work, the worst station first.
    """
    shown, worst = orders[:MOST_ORDERS], dict([*stations.items()][:MOST_STATIONS])
    heights = [0.8 + _ROW * len(rows) for rows in (shown, worst) if rows] or [1]
    figure = new_chart(title, 0.7 + sum(heights), subtitle=subtitle)
    panels = list(figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0])
    if shown:
        _draw_orders(axes := panels.pop(0), shown, words)
        of_all = f", for the {len(shown)} of {len(orders)} most at risk" * (
            len(shown) < len(orders)
        )
        axes.set_title(f"The end of each order, and its chance of being on time{of_all}", size=9)
    if worst:
        _draw_stations(panels.pop(0), worst)
    for axes in panels:
        axes.set_axis_off()
        axes.text(0, 0.5, "No run ended later than the plan.")
    if shown or worst:
        figure.legend(loc="outside lower left", ncols=7, fontsize=8)
    return figure


def _draw_orders(axes: Axes, orders: Sequence[OrderRange], words: Wording) -> None:
    times = [t for order in orders for t in (order.due, *order[3:]) if t is not None]
    first, last = min(times), min(max(times), words.clock.last_time if words.clock else max(times))
    margin = 0.02 * (last - first) or 1
    rows, edge = range(len(orders)), last + margin
    ends = np.array([(order.early, order.median, order.late) for order in orders], float)
    early, median, late = np.nan_to_num(ends, nan=edge).T
    axes.hlines(rows, early, late, color=FILLS[0], linewidth=8, label="8 of 10 runs end here")
    axes.plot(median, rows, "o", color=INK, markersize=4, label="median")
    axes.plot(
        [order.planned for order in orders], rows, "|", color=MUTED, markersize=11, label="planned"
    )
    if dated := [(order.due, row) for row, order in enumerate(orders) if order.due is not None]:
        axes.plot(*zip(*dated, strict=True), "^", color=ALERT, markersize=6, label="due")
    label_rows(axes, [(row, printable(order.id, 30)) for row, order in enumerate(orders)], 8)
    label_rows(axes, [(row, order.chance) for row, order in enumerate(orders)], 8, right=True)
    if words.clock:
        set_date_ticks(axes, words.clock, first, last, _AXIS_WIDTH)
    axes.set(yticks=[], xlim=(first - margin, edge), ylim=(len(orders) - 0.4, -0.6))
    axes.grid(axis="x")


def _draw_stations(axes: Axes, stations: Mapping[str, tuple[float, float]]) -> None:
    breakdowns, overruns = ([100 * shares[part] for shares in stations.values()] for part in (0, 1))
    rows = range(len(stations))
    axes.barh(rows, breakdowns, color=FILLS[1], label="breakdowns")
    axes.barh(rows, overruns, left=breakdowns, color=FILLS[3], label="longer work")
    label_rows(axes, [(row, printable(name, 30)) for row, name in enumerate(stations)], 8)
    axes.set(yticks=[], ylim=(len(stations) - 0.4, -0.6))
    axes.set_title("Each station's share of the delay, in percent", size=9)
    axes.grid(axis="x")
