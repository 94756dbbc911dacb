"""A plan's risk as tables, as a chart, and in the plan's report."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path

from albp_rllib.model.wording import Wording, readable_date
from albp_rllib.planning.risk.result import OrderRisk, Risk
from albp_rllib.plots.order_table import filled_columns
from albp_rllib.plots.views import picture_suffix


def chance_text(share: float | None) -> str | None:
    """A share as a percentage, which is 0% or 100% only where every run agrees."""
    if share is None:
        return None
    return f"{min(max(share, 0.01), 0.99) if 0 < share < 1 else share:.0%}"


def _least_likely_first(risk: Risk) -> list[OrderRisk]:
    return sorted(risk.orders, key=lambda order: 2 if order.on_time is None else order.on_time)


def order_rows(risk: Risk) -> list[Sequence[object]]:
    """A header, then the orders, the least likely to be on time first."""
    words = Wording.of(risk.line)
    orders = _least_likely_first(risk)
    return filled_columns(
        {
            "order": [order.id for order in orders],
            "on time": [chance_text(order.on_time) for order in orders],
            "due": [
                None if order.due is None else moment_text(words, order.due) for order in orders
            ],
            "planned end": [moment_text(words, order.planned_end) for order in orders],
            "median end": [moment_text(words, order.end_p50) for order in orders],
            "90% by": [moment_text(words, order.end_p90) for order in orders],
        }
    )


def station_rows(risk: Risk) -> list[Sequence[object]]:
    stations = [station for station in risk.stations if station.share >= 0.005]
    return filled_columns(
        {
            "station": [station.id for station in stations],
            "share of the delay": [f"{station.share:.0%}" for station in stations],
            "by breakdowns": [f"{station.by_breakdowns:.0%}" for station in stations],
            "by longer work": [
                f"{abs(station.share - station.by_breakdowns):.0%}" for station in stations
            ],
        }
    )


def moment_text(words: Wording, time: float | None) -> str | float:
    """A time for display. A date is rounded up to the minute, as seconds would claim too much."""
    if time is None or (words.clock and time > words.clock.last_time):
        return "never"
    if not words.clock:
        return time
    date = words.clock.date(time)
    return readable_date(date + (datetime.min - date) % timedelta(minutes=1))


def write_risk(risk: Risk, path: str | Path) -> None:
    from albp_rllib.plots.canvas import chart_style, save_chart, svg_text
    from albp_rllib.plots.gantt import write_schedule_report
    from albp_rllib.plots.schedules.risk import OrderRange, risk_chart

    is_report = picture_suffix(path) == ".html"
    orders = [
        OrderRange(order.id, order.due, chance_text(order.on_time) or "", *order[3:])
        for order in _least_likely_first(risk)
    ]
    stations = {
        station.id: (station.by_breakdowns, station.share - station.by_breakdowns)
        for station in risk.stations
    }
    runs = f"{risk.runs} runs with {risk.uncertainty}"
    with chart_style():
        figure = risk_chart(risk.line.name, runs, orders, stations, Wording.of(risk.line))
        if not is_report:
            save_chart(figure, Path(path), details=())
            return
        tables = {"Chances of the orders": order_rows(risk), "Causes of delay": station_rows(risk)}
        chart = {f"Risk, from {runs}": svg_text(figure, (), titled=False)}
    first = chart | {heading: rows for heading, rows in tables.items() if rows}
    write_schedule_report(risk.line, risk.schedule, Path(path), risk.state, first, risk.notes)
