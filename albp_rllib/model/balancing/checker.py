"""The balance checker. It reads the documents alone and shares no logic with the balancer.

Each rule is a function of its own, and `_RULES` lists them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from albp_rllib.model.balancing.balance import Balance
from albp_rllib.model.balancing.models import joint_line
from albp_rllib.model.balancing.timing import Timing, place_of, way_back
from albp_rllib.model.errors import listing, repeated_ids
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.balance_rules import Restrictions, places_text, tasks_by_label
from albp_rllib.model.lines.line import Line

_SIDES = {"L": "left", "R": "right"}


class BalanceFault(NamedTuple):
    """A broken rule, with the ids of the tasks and stations that it blames."""

    text: str
    tasks: Sequence[str] = ()
    stations: Sequence[str] = ()


class _Case:
    def __init__(
        self, line: Line, balance: Balance, restrictions: Restrictions, any_order: bool
    ) -> None:
        self.line, self.balance, self.any_order = line, balance, any_order
        self.stations, self.timing = balance.stations, Timing(line, balance)
        self.index = {name: i for i, s in enumerate(self.stations) for name in s.tasks}
        """The index of each task's station."""
        self.restrictions = {name: r for name, r in restrictions.items() if name in self.index}


def check_balance(
    line: Line,
    balance: Balance,
    *,
    any_order: bool = False,
    restrictions: Restrictions | None = None,
) -> list[str]:
    """The sentences of `balance_faults`."""
    faults = balance_faults(line, balance, any_order=any_order, restrictions=restrictions)
    return [fault.text for fault in faults]


def balance_faults(
    line: Line,
    balance: Balance,
    *,
    any_order: bool = False,
    restrictions: Restrictions | None = None,
) -> list[BalanceFault]:
    """Every fault of `balance` on `line`; an empty list means that it can be carried out.

    The balance states its own layout, models and limits. `restrictions` are those of the tasks.
    """
    if balance.cycle_time is None or not balance.stations:
        return [BalanceFault(f"there is no balance to check: its status is {balance.status!r}")]
    case = _Case(joint_line(line, list(balance.models)), balance, restrictions or {}, any_order)
    return [fault for rule in _RULES for fault in rule(case)]


def _of_station(station: str, text: str, *tasks: str) -> BalanceFault:
    return BalanceFault(f"station {station!r} {text}", tasks, [station])


def _each_task_once(case: _Case) -> Iterator[BalanceFault]:
    counts, tasks = Counter(name for s in case.stations for name in s.tasks), case.timing.tasks
    for name in counts:
        if name not in tasks:
            yield BalanceFault(f"task {name!r} is not in the line", [name])
    for name in tasks:
        if counts[name] != 1:
            yield BalanceFault(f"task {name!r} is placed {counts[name]} times", [name])


def _precedence(case: _Case) -> Iterator[BalanceFault]:
    """Check precedence. A unit passes the places on its way out, and in a U again coming back."""
    back, passed = way_back(case.line, case.balance), {}
    for index, station in enumerate(case.stations):
        place = place_of(case.balance, index)
        for step, name in enumerate(station.tasks):
            passed[name] = (name in back, -place if name in back else place), index, step
    for task in case.line.tasks:
        for before in task.after:
            if task.id in passed and before in passed:
                first, second = passed[before], passed[task.id]
                if first[0] > second[0] or (first[:2] == second[:2] and first[2] > second[2]):
                    text = f"task {task.id!r} comes before its predecessor {before!r}"
                    yield BalanceFault(text, [task.id, before])


def _no_deadlock(case: _Case) -> Iterator[BalanceFault]:
    for names in case.timing.deadlocks:
        yield BalanceFault(f"the tasks {listing(names)} wait for each other across the line", names)


def _station_order(case: _Case) -> Iterator[BalanceFault]:
    used, listed = [s.id for s in case.stations], [s.id for s in case.line.stations]
    yield from map(BalanceFault, repeated_ids("station", used))
    are_alike = not any(isinstance(task.lot_duration(), dict) for task in case.line.tasks)
    if not (are_alike or case.balance.models or case.any_order or used == listed[: len(used)]):
        yield BalanceFault("the stations are not the line's own, in order from its first")


def _able_stations(case: _Case) -> Iterator[BalanceFault]:
    buffers = {station.id: station.buffer for station in case.line.stations}
    for station in case.stations if not case.balance.models else []:
        buffer = buffers.get(station.id, {})
        for task in filter(None, map(case.timing.tasks.get, station.tasks)):
            time = task.duration_on(station.id)
            overflows = any(need > buffer.get(name, need) for name, need in task.needs.items())
            if time is None or (time > 0 and overflows):
                text = f"task {task.id!r} is at station {station.id!r}, which cannot do it"
                yield BalanceFault(text, [task.id], [station.id])


def _layout(case: _Case) -> Iterator[BalanceFault]:
    layout = case.balance.layout
    for s in case.stations:
        if layout == "two-sided" and not (s.place and s.side):
            yield _of_station(s.id, "lacks its place or its side")
        if (layout != "two-sided" and s.side) or (layout != "u" and s.back):
            yield _of_station(s.id, f"has a side or a way back that a {layout} line lacks")
        for name in (name for name in s.back or () if name not in s.tasks):
            yield _of_station(s.id, f"has {name!r} on its way back, and not among its tasks", name)


def _places(case: _Case) -> Iterator[BalanceFault]:
    """Check that a place has one station, or one on each side with equally many operators."""
    by_place = defaultdict(list)
    for index, station in enumerate(case.stations):
        by_place[place_of(case.balance, index)].append(station)
    if (gap := next(p for p in range(1, len(by_place) + 2) if p not in by_place)) <= len(by_place):
        yield BalanceFault(f"place {gap} has no station, and a later one has")
    for place, here in by_place.items():
        ids = [station.id for station in here]
        if len({station.side for station in here}) < len(here):
            yield BalanceFault(f"place {place} has two stations on one side", stations=ids)
        if len({station.operators for station in here}) > 1:
            text = f"the two sides of place {place} differ in their number of operators"
            yield BalanceFault(text, stations=ids)


def _parallel(case: _Case) -> Iterator[BalanceFault]:
    for s in case.stations:
        if s.operators > (most := case.balance.parallel):
            yield _of_station(s.id, f"has {s.operators} operators, and --parallel allows {most}")


def _cycle_time(case: _Case) -> Iterator[BalanceFault]:
    timing, balance = case.timing, case.balance
    for index, station in enumerate(case.stations):
        finish = timing.finish(index)
        if (time := timing.combined(finish)) > balance.exact_cycle * station.operators:
            model = max(finish, key=lambda model: finish[model])
            what = " on average" if balance.by_demand else f" for model {model!r}" * bool(model)
            what += " with its waiting" * (finish != timing.work(index))
            cycles = f"{station.operators} cycles" if station.operators > 1 else "the cycle"
            yield _of_station(
                station.id,
                f"takes {from_milli(ceil(time))}{what}, over {cycles} of {balance.cycle_time}",
            )


def _peak(case: _Case) -> Iterator[BalanceFault]:
    balance = case.balance
    for index, station in enumerate(case.stations if balance.peak else []):
        most = balance.exact_cycle * station.operators * Fraction(to_milli(balance.peak or 0), 1000)
        for model, time in case.timing.finish(index).items():
            if time > most:
                yield _of_station(
                    station.id,
                    f"takes {from_milli(time)} for model {model!r}, over "
                    f"the peak of {from_milli(int(most))}",
                )


def _sides(case: _Case) -> Iterator[BalanceFault]:
    for name, restriction in case.restrictions.items():
        station = case.stations[case.index[name]]
        if restriction.side in _SIDES and station.side not in (None, restriction.side):
            text = (
                f"task {name!r} belongs on the {_SIDES[restriction.side]}, and is at {station.id!r}"
            )
            yield BalanceFault(text, [name], [station.id])


def _fixed_stations(case: _Case) -> Iterator[BalanceFault]:
    for name, rule in case.restrictions.items():
        if rule.station and (place := place_of(case.balance, case.index[name])) not in rule.station:
            text = f"task {name!r} is at place {place}, and belongs at {places_text(rule.station)}"
            yield BalanceFault(text, [name])


def _together(case: _Case) -> Iterator[BalanceFault]:
    for label, names in tasks_by_label(case.restrictions, "together").items():
        if len({case.index[name] for name in names}) > 1:
            text = f"the tasks {listing(names)} belong together ({label!r}), and share no station"
            yield BalanceFault(text, names)


def _apart(case: _Case) -> Iterator[BalanceFault]:
    for label, names in tasks_by_label(case.restrictions, "apart").items():
        for index, count in Counter(case.index[name] for name in names).items():
            if count > 1:
                here = [name for name in names if case.index[name] == index]
                station = case.stations[index].id
                text = f"belong apart ({label!r}), and share station {station!r}"
                yield BalanceFault(f"the tasks {listing(here)} {text}", here, [station])


def _machines(case: _Case) -> Iterator[BalanceFault]:
    most, rules = case.balance.machines, case.restrictions
    for s in case.stations:
        kinds = sorted({kind for name in s.tasks if name in rules for kind in rules[name].machine})
        if most and len(kinds) > most:
            yield _of_station(s.id, f"has the machines {listing(kinds)}; --machines allows {most}")


def _stated_figures(case: _Case) -> Iterator[BalanceFault]:
    balance, timing = case.balance, case.timing
    for index, station in enumerate(case.stations):
        if (load := round(timing.combined(timing.work(index)))) != to_milli(station.load):
            yield _of_station(station.id, f"has a load of {from_milli(load)}, not {station.load}")
    if balance.operators not in (None, balance.headcount):
        text = f"the stations have {balance.headcount} operators, not {balance.operators}"
        yield BalanceFault(text)


def _bound(case: _Case) -> Iterator[BalanceFault]:
    balance = case.balance
    value = balance.headcount if balance.objective == "stations" else balance.cycle_time or 0
    if balance.lower_bound is not None and balance.lower_bound > value:
        yield BalanceFault(
            f"the lower bound {balance.lower_bound} is above the {value} that the balance reaches"
        )
    if balance.status == "optimal" and balance.lower_bound != value:
        yield BalanceFault(
            f"the status is optimal, but {value} does not meet the bound {balance.lower_bound}"
        )


_RULES = (
    *(_each_task_once, _precedence, _no_deadlock, _station_order, _able_stations, _layout, _places),
    *(_parallel, _cycle_time, _peak, _sides, _fixed_stations, _together, _apart, _machines),
    *(_stated_figures, _bound),
)
