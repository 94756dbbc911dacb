"""A balance, arranged for the page to draw."""

from collections.abc import Iterator
from typing import Any

from albp_rllib.model.balancing.balance import Balance
from albp_rllib.model.balancing.checker import BalanceFault
from albp_rllib.model.balancing.models import joint_line
from albp_rllib.model.balancing.question import PacedLine
from albp_rllib.model.balancing.timing import Timing
from albp_rllib.model.fields import MILLI


def balance_view(paced: PacedLine, balance: Balance, faults: list[BalanceFault]) -> dict[str, Any]:
    timing = Timing(joint_line(paced.line, list(balance.models)), balance)
    return {
        "size": balance.size_in_words,
        **balance.model_dump(
            include={"cycle_time", "layout", "efficiency", "idle_time", "smoothness"}
        ),
        "stations": [
            station.model_dump(exclude={"tasks", "models"})
            | {"models": list(station.models.items()), "tasks": list(_tasks(timing, index))}
            for index, station in enumerate(balance.stations)
        ],
        "faults": [fault._asdict() for fault in faults],
    }


def _tasks(timing: Timing, station: int) -> Iterator[dict[str, Any]]:
    """A station's bars. With models, their mean by demand or else the station's longest model."""
    spans, finish = timing.spans[station], timing.finish(station)
    if not timing.balance.by_demand:
        spans = {(longest := max(finish, key=lambda model: finish[model])): spans[longest]}
    for task_spans in zip(*spans.values(), strict=True):
        task, by_model = timing.tasks[task_spans[0].task], dict(zip(spans, task_spans, strict=True))
        start = timing.combined({model: span.start for model, span in by_model.items()})
        end = timing.combined({model: span.end for model, span in by_model.items()})
        place = {"start": float(start / MILLI), "time": round(float((end - start) / MILLI), 3)}
        yield {"id": task.id, "name": task.name, "after": task.after, **place}
