"""A line in, a checked balance out."""

import math
from collections.abc import Iterator
from graphlib import TopologicalSorter
from heapq import heappop, heappush
from time import perf_counter

import numpy as np

from albp_rllib.model.balance import Balance, Objective, StationLoad
from albp_rllib.model.balance_checker import check_balance
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.keys import NOTATION, VERSION_1, in_words, keys_used
from albp_rllib.model.line import Line
from albp_rllib.model.paced import cycle_time_of, identical_stations, valid_cycle_time
from albp_rllib.model.problem import NEVER
from albp_rllib.solvers.balancing.search import Search
from albp_rllib.solvers.balancing.smoothing import smoothed
from albp_rllib.solvers.balancing.workload import Assignment, Target, Workload

_SMOOTHING_SHARE = 0.04


def balance_line(
    line: Line,
    *,
    cycle_time: float | None = None,
    stations: int | None = None,
    any_order: bool = False,
    time_limit: float = 10,
    seed: int = 0,
) -> Balance:
    """The fewest stations for `cycle_time`, or the shortest cycle time for `stations`.

    Where times depend on the station, the line's own are used from the first on, or with
    `any_order` in the best order.
    """
    if not 0 < time_limit < math.inf:
        raise InputError(f"the time limit is {time_limit}; give a number of seconds above 0")
    if line.orders:
        raise InputError(
            "the line has orders, and a balance is for one unit of one product; list that "
            "product's tasks under 'tasks', without orders, or use `albp solve`"
        )
    started = perf_counter()
    if cycle_time is not None:
        cycle_time = valid_cycle_time(line, cycle_time)
    workload = Workload.of(line, any_order)
    objective: Objective = "stations" if stations is None else "cycle_time"
    search = Search(workload, objective, _loosest_target(workload, cycle_time, stations), seed)
    search.run(started + time_limit * (1 - _SMOOTHING_SHARE))
    bound = search.lower if stations is None else from_milli(search.lower * workload.tick)
    balance = Balance(
        line=line.name,
        objective=objective,
        cycle_time=cycle_time,
        lower_bound=bound,
        notes=list(_ignored(line)),
    )
    if search.best is None:
        balance = _without_answer(balance, search)
    else:
        stop = max(started + time_limit, perf_counter() + _SMOOTHING_SHARE * time_limit)
        assignment = smoothed(workload, _padded(workload, search.best, stations), stop)
        balance = _with_stations(balance, _station_loads(line, workload, assignment, stations))
        if faults := check_balance(line, balance, any_order=any_order):
            raise RuntimeError(f"the balancer made a faulty balance: {'; '.join(faults)}")
    return balance.model_copy(update={"seconds": round(perf_counter() - started, 6)})


def _loosest_target(workload: Workload, cycle_time: float | None, stations: int | None) -> Target:
    workers = len(workload.times)
    all_work = int(np.where(workload.times == NEVER, 0, workload.times).max(axis=0).sum())
    if cycle_time is not None and stations is None:
        cycle = min(to_milli(cycle_time) // workload.tick, all_work)
        return Target(workload.tasks if workload.identical else workers, cycle)
    if cycle_time is not None or stations is None:
        raise InputError("give a cycle time or a number of stations; the other is then minimised")
    identical_stations(stations)
    if stations > workers and not workload.identical:
        raise InputError(
            f"{stations} stations were asked for, and the line has times for {workers}; ask for "
            "fewer, or add stations with their times"
        )
    return Target(stations, all_work)


def _ignored(line: Line) -> Iterator[str]:
    present = {
        "releases": any(task.release for task in line.tasks),
        "deadlines": any(task.deadline is not None for task in line.tasks),
        "the horizon": line.horizon is not None,
        "closed spans": any(s.closed for s in line.stations) and cycle_time_of(line) is None,
        "capacities above 1": any(station.capacity > 1 for station in line.stations),
        "reusable resources": any(resource.kind == "reusable" for resource in line.resources),
    }
    if later := keys_used(line) - VERSION_1 - NOTATION:
        present[in_words(later)] = True
    if names := [name for name, is_present in present.items() if is_present]:
        yield f"balancing leaves out {', '.join(names)}; `albp solve` honours them"


def _without_answer(balance: Balance, search: Search) -> Balance:
    if search.is_closed:
        fix = "lengthen the cycle, add a station, or let more stations do a task"
        note = f"no balance exists on these {search.loosest.stations} stations; {fix}"
        update: dict[str, object] = {"status": "infeasible", "lower_bound": None}
    else:
        note, update = "no balance was found in time; raise the limit", {"status": "not_found"}
    return balance.model_copy(update=update | {"notes": [*balance.notes, note]})


def _padded(workload: Workload, assignment: Assignment, stations: int | None) -> Assignment:
    """With as many stations as were asked for, though a search may have needed fewer."""
    workers = assignment.workers.tolist()
    spare = [0] * (stations or 0) if workload.identical else range(len(workload.times))
    workers += [worker for worker in spare if workload.identical or worker not in workers]
    return assignment._replace(
        workers=np.array(workers[: stations or assignment.position.max() + 1])
    )


def _station_loads(
    line: Line, workload: Workload, assignment: Assignment, stations: int | None
) -> list[StationLoad]:
    count = stations or int(assignment.position.max()) + 1
    names = [line.stations[worker].id for worker in assignment.workers]
    if workload.identical:
        own = [station.id for station in line.stations]
        names = own if count <= len(own) else [f"s{place + 1}" for place in range(count)]
    tasks: list[list[str]] = [[] for _ in range(count)]
    for task in _in_file_order(workload):
        tasks[assignment.position[task]].append(line.tasks[task].id)
    loads = (from_milli(int(load) * workload.tick) for load in workload.loads(assignment))
    return [
        StationLoad(id=name, tasks=here, load=load)
        for name, here, load in zip(names, tasks, loads, strict=False)
    ]


def _in_file_order(workload: Workload) -> Iterator[int]:
    """As near to the order of the file as precedence allows."""
    sorter, ready = TopologicalSorter(dict(enumerate(workload.predecessors))), list[int]()
    sorter.prepare()
    while sorter.is_active():
        for task in sorter.get_ready():
            heappush(ready, task)
        yield (task := heappop(ready))
        sorter.done(task)


def _with_stations(balance: Balance, stations: list[StationLoad]) -> Balance:
    loads = [to_milli(station.load) for station in stations]
    cycle = max(loads) if balance.cycle_time is None else to_milli(balance.cycle_time)
    value = len(stations) if balance.objective == "stations" else from_milli(cycle)
    paid = cycle * len(loads)
    update = {
        "status": "optimal" if value == balance.lower_bound else "feasible",
        "cycle_time": from_milli(cycle),
        "efficiency": round(sum(loads) / paid, 6) if paid else 1.0,
        "idle_time": from_milli(paid - sum(loads)),
        "smoothness": round(math.dist(loads, [max(loads)] * len(loads)) / 1000, 3),
        "stations": stations,
    }
    return balance.model_copy(update=update)
