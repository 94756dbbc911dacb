"""The figures of a balance, worked out from its stations' tasks."""

import math
from fractions import Fraction
from typing import Any

from albp_rllib.model.balancing.balance import Balance, StationLoad
from albp_rllib.model.balancing.timing import Timing, way_back
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.line import Line


def with_figures(line: Line, balance: Balance) -> Balance:
    """Fill in the loads and totals. A balance without a cycle time gets its shortest."""
    timing, back = Timing(line, balance), way_back(line, balance)
    stations = [_station(timing, index, back) for index in range(len(balance.stations))]
    if balance.cycle_time is None:
        balance = balance.model_copy(update={"cycle_time": from_milli(shortest_cycle(timing))})
    loads = [timing.combined(timing.work(index)) for index in range(len(stations))]
    shares = [
        float(load / station.operators)
        for load, station in zip(loads, stations, strict=True)
        for _ in range(station.operators)
    ]
    paid = balance.exact_cycle * len(shares)
    update = {
        "stations": stations,
        "efficiency": round(float(sum(loads) / paid), 6) if paid else 1.0,
        "idle_time": from_milli(max(0, round(paid - sum(loads)))),
        "smoothness": round(math.dist(shares, [max(shares)] * len(shares)) / 1000, 3),
    }
    balance = balance.model_copy(update=update)
    if balance.format == "albp-balance/1":
        return balance
    return balance.model_copy(update={"operators": len(shares)})


def shortest_cycle(timing: Timing) -> int:
    """The shortest cycle that every station fits, in thousandths, rounded up."""
    balance, needs = timing.balance, [Fraction(0)]
    for index, station in enumerate(balance.stations):
        finish = timing.finish(index)
        needs.append(timing.combined(finish) / station.operators)
        if balance.peak and balance.by_demand:
            peak = to_milli(balance.peak) * station.operators
            needs.append(Fraction(1000 * max(finish.values()), peak))
    return math.ceil(max(needs))


def _station(timing: Timing, index: int, back: set[str]) -> StationLoad:
    balance, finish = timing.balance, timing.finish(index)
    station = balance.stations[index]
    update: dict[str, Any] = {"load": from_milli(round(timing.combined(timing.work(index))))}
    update["models"] = {model: from_milli(finish[model]) for model in balance.models}
    if balance.layout == "two-sided":
        update["finish"] = from_milli(round(timing.combined(finish)))
    if balance.layout == "u" and station.back is None:
        update["back"] = [name for name in station.tasks if name in back]
    return station.model_copy(update=update)
