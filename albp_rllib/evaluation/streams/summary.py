"""A method's results over several streams, with intervals."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from albp_rllib.evaluation.intervals import Estimate, mean, ratio_of_means
from albp_rllib.model.dates import SECONDS, Unit

if TYPE_CHECKING:
    from albp_rllib.engine.floor.runs.running_plant import StreamFigures

FIGURES = ("cost", "tardiness", "on_time", "flow_time", "work_in_progress", "setup_time")
GROWING = 1.3
"""A plant is not keeping up if the second halves of its runs hold this many times the orders."""


class StreamSummary(NamedTuple):
    """One method's means per order, each with the `low` and `high` ends of a 95% interval."""

    cost: Estimate
    tardiness: Estimate
    on_time: Estimate
    flow_time: Estimate
    work_in_progress: Estimate
    setup_time: Estimate
    unfinished: float
    """The share of the orders that had not ended, whose cost is therefore too low."""
    keeps_up: bool

    @classmethod
    def of(cls, runs: Sequence["StreamFigures"], orders: int) -> "StreamSummary":
        estimates = {name: mean([getattr(run, name) for run in runs]) for name in FIGURES}
        growth = np.median([run.growth for run in runs])
        keeps_up = growth < GROWING and not any(run.was_cut_short for run in runs)
        unfinished = float(np.mean([run.unfinished for run in runs])) / orders
        return cls(**estimates, unfinished=unfinished, keeps_up=bool(keeps_up))


def cost_ratio(
    runs: Sequence["StreamFigures"], other: Sequence["StreamFigures"]
) -> Estimate | None:
    """The ratio of two methods' mean costs, paired by stream. None if `other` cost nothing."""
    if not any(run.cost for run in other):
        return None
    return ratio_of_means([run.cost for run in runs], [run.cost for run in other])


def figure_table(
    summaries: dict[str, StreamSummary], unit: Unit | None
) -> tuple[list[str], list[list[object]]]:
    """A row for each figure and a column for each method. Times are in hours, given a unit."""
    hours, in_hours = (SECONDS[unit] / 3600, ", h") if unit else (1, "")
    figures = {
        "cost an order": ("cost", 1),
        f"weighted tardiness{in_hours}": ("tardiness", hours),
        "on time, %": ("on_time", 100),
        f"flow time{in_hours}": ("flow_time", hours),
        "open orders": ("work_in_progress", 1),
        f"set-ups an order{in_hours}": ("setup_time", hours),
    }
    rows: list[list[object]] = []
    for title, (name, scale) in figures.items():
        estimates = [getattr(summary, name) for summary in summaries.values()]
        if name != "setup_time" or any(estimate.value for estimate in estimates):
            rows.append([title, *(_text(estimate, scale) for estimate in estimates)])
    return ["mean (95% interval)", *summaries], rows


def overload_notes(summaries: dict[str, StreamSummary]) -> list[str]:
    notes = []
    if behind := [name for name, summary in summaries.items() if not summary.keeps_up]:
        notes.append(
            f"the queues are still growing under {', '.join(behind)}, so longer runs would cost "
            "more: the load is too high, or the warm-up too short"
        )
    for name, summary in summaries.items():
        if summary.unfinished >= 0.005:
            notes.append(
                f"under {name}, {summary.unfinished:.0%} of the orders had not ended when their "
                "run did, and count only their lateness until then"
            )
    return notes


def _text(estimate: Estimate, scale: float) -> str:
    size = abs(estimate.value * scale)
    digits = 0 if size >= 100 else 1 if size >= 10 else 2
    value, low, high = (f"{number * scale:.{digits}f}" for number in estimate)
    return f"{value} ({low} to {high})"
