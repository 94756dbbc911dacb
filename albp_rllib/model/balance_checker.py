"""The balance checker. It reads the documents alone and shares no logic with the balancer."""

from collections import Counter
from collections.abc import Iterator

from albp_rllib.model.balance import Balance, StationLoad
from albp_rllib.model.errors import repeated_ids
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.line import Line, Task


def check_balance(line: Line, balance: Balance, *, any_order: bool = False) -> list[str]:
    """Every fault of `balance` on `line`; an empty list means that it can be carried out."""
    if balance.cycle_time is None or not balance.stations:
        return [f"there is no balance to check: its status is {balance.status!r}"]
    tasks = {task.id: task for task in line.tasks}
    buffers = {station.id: station.buffer for station in line.stations}
    faults = [*_sequence(tasks, balance), *_stations(line, balance, any_order), *_bound(balance)]
    for station in balance.stations:
        here = [tasks[name] for name in station.tasks if name in tasks]
        faults += _load(station, here, buffers.get(station.id, {}), balance.cycle_time)
    return faults


def _sequence(tasks: dict[str, Task], balance: Balance) -> Iterator[str]:
    sequence = [name for station in balance.stations for name in station.tasks]
    counts, rank = Counter(sequence), {name: i for i, name in enumerate(sequence)}
    yield from (f"task {name!r} is not in the line" for name in counts if name not in tasks)
    for name, task in tasks.items():
        if counts[name] != 1:
            yield f"task {name!r} is placed {counts[name]} times"
            continue
        for before in task.after:
            if rank.get(before, -1) > rank[name]:
                yield f"task {name!r} comes before its predecessor {before!r}"


def _stations(line: Line, balance: Balance, any_order: bool) -> Iterator[str]:
    used, own = [s.id for s in balance.stations], [s.id for s in line.stations]
    yield from repeated_ids("station", used)
    are_alike = not any(isinstance(task.duration, dict) for task in line.tasks)
    if not (are_alike or any_order or used == own[: len(used)]):
        yield "the stations are not the line's own, in order from its first"


def _load(
    station: StationLoad, tasks: list[Task], buffer: dict[str, float], cycle_time: float
) -> Iterator[str]:
    load = 0
    for task in tasks:
        time = task.duration_on(station.id)
        overflows = any(need > buffer.get(name, need) for name, need in task.needs.items())
        if time is None or (time > 0 and overflows):
            yield f"task {task.id!r} is at station {station.id!r}, which cannot do it"
        load += to_milli(time or 0)
    if load != to_milli(station.load):
        yield f"station {station.id!r} has a load of {from_milli(load)}, not {station.load}"
    if load > to_milli(cycle_time):
        yield f"station {station.id!r} takes {from_milli(load)}, over the cycle of {cycle_time}"


def _bound(balance: Balance) -> Iterator[str]:
    value = len(balance.stations) if balance.objective == "stations" else balance.cycle_time or 0
    if balance.lower_bound is not None and balance.lower_bound > value:
        yield f"the lower bound {balance.lower_bound} is above the {value} that the balance reaches"
    if balance.status == "optimal" and balance.lower_bound != value:
        yield f"the status is optimal, but {value} does not meet the bound {balance.lower_bound}"
