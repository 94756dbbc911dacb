"""Draws any result to a file."""

from pathlib import Path
from typing import Any, get_args

from albp_rllib.model.balancing.balance import Balance, BalanceRange
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.schedules.result import known_origin
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.plots.gantt import write_gantt
from albp_rllib.plots.views import BalanceView, Colouring, ScheduleView


def draw(
    result: Schedule | Balance | BalanceRange,
    path: str | Path,
    *,
    view: ScheduleView | BalanceView | None = None,
    colour: Colouring | None = None,
) -> None:
    """Draw a schedule, a balance or a range of balances.

    Args:
        result: A result that [knows its line][albp_rllib.Schedule.with_line], as those of `solve`,
            `balance` and `balance_range` do.
        path: A .png or .svg file gets one chart, and an .html file a report with all of them.
        view: A schedule has "stations", "orders", "tasks", "operators", "resources", "loads" and
            "graph". A balance has "loads", "layout" and "graph". The first is the default.
        colour: What a schedule's colours tell apart: "order" or "product". By default orders, while
            there are enough colours.

    Raises:
        InputError: The result holds no plan, does not know its line or has no such view, or the
            file cannot be written.
    """
    line, state, _ = known_origin(result, "to draw it")
    if isinstance(result, Schedule):
        write_gantt(line, result, path, state, _view(view, get_args(ScheduleView)), colour)
        return
    if colour:
        raise InputError(f"colour={colour!r} applies to a schedule; leave it out for a balance")
    if not result.found:
        raise InputError("no balance was found, so there is none to draw; see its notes", path)
    from albp_rllib.plots.balances.balance import write_balance_chart

    write_balance_chart(line, result, path, _view(view, get_args(BalanceView)))


def _view(view: str | None, known: tuple[str, ...]) -> Any:
    if view not in (None, *known):
        raise InputError(f"this result has no view {view!r}; {suggestion(str(view), known)}")
    return view or known[0]
