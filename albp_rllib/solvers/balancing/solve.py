"""A line in, a checked balance out."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from albp_rllib.model.balancing.balance import Balance, Objective
from albp_rllib.model.balancing.figures import with_figures
from albp_rllib.model.balancing.paced import identical_stations
from albp_rllib.model.balancing.question import PacedLine
from albp_rllib.model.errors import InputError, listing
from albp_rllib.model.fields import from_milli
from albp_rllib.model.lines.balance_rules import Layout, Restriction, keys_of
from albp_rllib.model.lines.line import Line
from albp_rllib.solvers.balancing.general.instance import BalanceInstance, GeneralTarget
from albp_rllib.solvers.balancing.refusal import without_answer
from albp_rllib.solvers.balancing.simple import SimpleSearch
from albp_rllib.solvers.balancing.workload import Target

if TYPE_CHECKING:
    from albp_rllib.solvers.balancing.general.search import GeneralSearch

_SMOOTHING_SHARE = 0.04


def balance_line(
    line: Line,
    *,
    cycle_time: float | None = None,
    stations: int | None = None,
    any_order: bool = False,
    time_limit: float = 10,
    seed: int = 0,
    demand: float | None = None,
    available: float | None = None,
    parallel: int = 1,
    models: str | Sequence[str] | Mapping[str, float | None] | None = None,
    peak: float | None = None,
    layout: Layout | None = None,
    machines: int | None = None,
    restrictions: Mapping[str, Restriction | Mapping[str, Any]] | None = None,
) -> Balance:
    """Find the fewest operators for a cycle time, or the shortest cycle for a number of them.

    Args:
        line: The tasks. Where times depend on the station, its stations are used in order.
        cycle_time: Find the fewest operators for this.
        stations: Find the shortest cycle for this many operators.
        any_order: The line's stations are workers, whose order is chosen too.
        time_limit: The seconds to search for, unless the answer is proven sooner.
        seed: The seed of the search.
        demand: The units to make. The cycle time is `available` divided by it.
        available: The time in which to make `demand` units.
        parallel: The most operators who may share a station.
        models: The keys of the tasks' durations, or the products, that are models. Each fits the
            cycle or, if they map to demands, their mean does.
        peak: With demands, the most cycles that one model may take.
        layout: "straight", "u" or "two-sided". Tasks with sides imply the last.
        machines: The most kinds of machine at a station.
        restrictions: By task id, its `side`, `station`, `together`, `apart` and `machine`.
    """
    mix = {"parallel": parallel, "models": models, "peak": peak, "machines": machines}
    paced = PacedLine.of(
        line, restrictions, any_order, layout=layout, demand=demand, available=available, **mix
    )
    return balance_paced(paced, paced.cycle(cycle_time), stations, time_limit, seed)


def balance_paced(
    paced: PacedLine, cycle: Fraction | None, operators: int | None, time_limit: float, seed: int
) -> Balance:
    """Minimise the operators for `cycle`, in thousandths, or the cycle for `operators`."""
    require_time(time_limit)
    if (cycle is None) == (operators is None):
        raise InputError("give a cycle time or a number of stations; the other is then minimised")
    started, line = perf_counter(), paced.line
    if cycle is not None:
        paced.require_room(cycle)
    instance = BalanceInstance.of(line, paced.options, paced.restrictions, paced.any_order)
    objective: Objective = "stations" if operators is None else "cycle_time"
    loosest = _loosest_target(instance, cycle, operators)
    search = _search_for(instance, objective, loosest, seed)
    search.run(started + time_limit * (1 - _SMOOTHING_SHARE))
    balance = Balance(
        **paced.options.option_values(),
        line=line.name,
        objective=objective,
        cycle_time=None if cycle is None else from_milli(int(cycle)),
        lower_bound=search.bound,
        restrictions=keys_of(paced.restrictions),
        notes=paced.notes,
    )
    stop = max(started + time_limit, perf_counter() + _SMOOTHING_SHARE * time_limit)
    if search.best is None:
        balance = without_answer(balance, line, instance, loosest, search.is_closed, stop)
    else:
        stations, shortest = search.stations(line, stop)
        update = {"stations": stations, "cycle_time": balance.cycle_time or shortest}
        balance = checked(paced, with_figures(line, balance.model_copy(update=update)))
    return balance.model_copy(update={"seconds": round(perf_counter() - started, 6)})


def require_time(time_limit: float) -> None:
    """Raise unless the limit is positive and finite."""
    if not 0 < time_limit < math.inf:
        raise InputError(f"the time limit is {time_limit}; give a number of seconds above 0")


def _loosest_target(
    instance: BalanceInstance, cycle: Fraction | None, operators: int | None
) -> GeneralTarget:
    workload, parallel = instance.workload, instance.options.parallel
    all_work = Fraction(int(instance.times.max(axis=(0, 1)).sum()) * workload.tick)
    places = instance.tasks + max(max(r.station, default=0) for r in instance.restrictions)
    most = (places if workload.identical else len(workload.times)) * parallel
    if operators is None:
        return GeneralTarget(most, cycle or all_work)
    identical_stations(operators)
    if operators > most and not workload.identical:
        raise InputError(
            f"{operators} stations were asked for, and the line has times for {most}; ask for "
            "fewer, or add stations with their times"
        )
    return GeneralTarget(operators, all_work)


def _search_for(
    instance: BalanceInstance, objective: Objective, loosest: GeneralTarget, seed: int
) -> "SimpleSearch | GeneralSearch":
    if instance.allows("simple search"):
        all_work = int(np.max(instance.times, axis=0).sum())
        cycle = min(loosest.cycle // instance.workload.tick, all_work)
        return SimpleSearch(instance.workload, objective, Target(loosest.operators, cycle), seed)
    from albp_rllib.solvers.balancing.general.search import GeneralSearch

    return GeneralSearch(instance, objective, loosest, seed)


def checked(paced: PacedLine, balance: Balance) -> Balance:
    """The balance with its status set. Raises RuntimeError if the checker finds a fault."""
    value = balance.headcount if balance.objective == "stations" else balance.cycle_time
    update: dict[str, Any] = {"status": "optimal" if value == balance.lower_bound else "feasible"}
    empty = [station.id for station in balance.stations if not station.tasks]
    if empty and "station" in balance.restrictions:
        note = f"station {listing(empty)} has no task, and counts as an operator all the same"
        update["notes"] = [*paced.notes, note]
    elif empty and balance.objective == "cycle_time":
        needed = sum(station.operators for station in balance.stations if station.tasks)
        note = f"{needed} operators suffice for this cycle time, so {len(empty)} have no task"
        update["notes"] = [*paced.notes, note]
    balance = balance.model_copy(update=update)
    if faults := paced.faults_of(balance):
        raise RuntimeError(
            f"the balancer made a faulty balance: {'; '.join(f.text for f in faults)}"
        )
    return balance
