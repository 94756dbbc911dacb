"""A schedule or a balance as a small piece of HTML, which a notebook shows."""

import base64
import io
import re

from matplotlib.figure import Figure

from albp_rllib.formats.tables.results.balance_rows import station_rows
from albp_rllib.model.balancing.balance import Balance, BalanceRange
from albp_rllib.model.errors import InputError
from albp_rllib.model.schedules.result import known_origin
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.plots.balances.balance import load_view
from albp_rllib.plots.balances.balance_range import range_chart
from albp_rllib.plots.canvas import chart_style, save_png, svg_text
from albp_rllib.plots.gantt import station_view
from albp_rllib.plots.report import Table, html_table, html_text

_MOST_TASKS_IN_SVG = 400
"""The limit above which a chart is a PNG. SVG has hover details, but grows with the tasks."""
_MOST_ROWS = 20
_FITTED = 'style="max-width:100%;height:auto"'
_STYLE, _SELECTOR = re.compile(r"<style.*?</style>"), re.compile(r"(\*|\w+)\{")


def html_of(result: Schedule | Balance | BalanceRange) -> str:
    if isinstance(result, BalanceRange) and not result.found and result.balances:
        result = result.balances[0]
    notes = [] if isinstance(result, BalanceRange) else result.notes
    body = _chart_or_table(result) + "".join(map(_paragraph, notes[:_MOST_ROWS]))
    # Without these classes, a notebook sets text between dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _chart_or_table(result: Schedule | Balance | BalanceRange) -> str:
    if not result.found:
        return _paragraph(f"{result.line}: {getattr(result, 'status', 'not_found')}")
    with chart_style():
        if isinstance(result, BalanceRange):
            return _chart(range_chart(result), [])
        try:
            line, state, _ = known_origin(result, "to draw it")
            if isinstance(result, Schedule):
                return _chart(*station_view(line, result, state))
            return _chart(*load_view(line, result))
        except InputError as error:
            return _first_rows(result) + _paragraph(f"There is no chart: {error.faults[0]}.")


def _chart(figure: Figure, details: list[str]) -> str:
    if len(details) <= _MOST_TASKS_IN_SVG:
        svg = svg_text(figure, details).replace("<svg ", f'<svg class="albp" {_FITTED} ', 1)
        # A style inside an SVG holds for the whole page, and so for the notebook's other charts.
        return _STYLE.sub(lambda style: _SELECTOR.sub(r".albp \g<0>", style[0]), svg, count=1)
    save_png(figure, image := io.BytesIO(), "the chart")
    source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
    return f'<img {_FITTED} alt="{html_text(figure.get_suptitle())}" src="{source}">'


def _first_rows(result: Schedule | Balance) -> str:
    rows: Table
    if isinstance(result, Schedule):
        figures = {"makespan": result.makespan, "cost": result.cost}
        entries = (
            [e.id, e.station, e.start_at or e.start, e.end_at or e.end] for e in result.tasks
        )
        rows = [["task", "station", "start", "end"], *entries]
    else:
        figures, rows = {"cycle time": result.cycle_time}, station_rows(result)
    facts = "".join(f", {name} {value}" for name, value in figures.items() if value is not None)
    hidden = len(rows) - 1 - _MOST_ROWS
    return (
        _paragraph(f"{result.line}: {result.status}{facts}")
        + html_table(rows[: _MOST_ROWS + 1])
        + _paragraph(f"There are {hidden:,} more rows, and to_pandas() has them all.")
        * (hidden > 0)
    )


def _paragraph(text: str) -> str:
    return f"<p>{html_text(text)}</p>"
