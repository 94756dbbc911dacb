"""Families that forbidden changeovers keep from sharing a station."""

from collections.abc import Iterator
from itertools import combinations

from albp_rllib.model.lines.faults.plant import named_families
from albp_rllib.model.lines.fields import LineFields
from albp_rllib.model.lines.lots import Lots
from albp_rllib.model.lines.part_values import FORBIDDEN, setup_between
from albp_rllib.model.lines.parts import Station, Task

Family = str | None
_MOST_UNNAMED = 2
"""How many of the families that a table does not name are checked. They are all alike."""


def changeover_faults(line: LineFields, lots: Lots) -> Iterator[str]:
    if not (stations := [station for station in line.stations if station.forbids_changes]):
        return
    products = {lot.product.id: lot.product for lot in lots.lots}
    work = [(task, task.family) for task in line.tasks]
    work += [(task, task.family or name) for name in products for task in products[name].tasks]
    for station in stations:
        here = [(task, family) for task, family in work if task.duration_on(station.id)]
        bound = [family for task, family in here if _has_one_station(task, line)]
        yield from _faults(station, _distinct(station, [*bound, *(f for _, f in here)]), set(bound))


def _has_one_station(task: Task, line: LineFields) -> bool:
    times = task.lot_duration()
    return len(times if isinstance(times, dict) else line.stations) == 1


def _distinct(station: Station, families: list[Family]) -> list[Family]:
    named, unique = named_families(station), dict.fromkeys(families)
    unnamed = [family for family in unique if family not in named]
    return [family for family in unique if family in named] + unnamed[:_MOST_UNNAMED]


def _faults(station: Station, families: list[Family], bound: set[Family]) -> Iterator[str]:
    """Check that allowed changeovers connect the `bound` families, which need this station."""
    allowed = {
        before: {
            after for after in families if setup_between(station.setup, before, after) != FORBIDDEN
        }
        for before in (*families, station.family)
    }
    needed = [family for family in families if family in bound]
    reach = {family: _reachable(allowed, family) for family in (*needed, station.family)}
    place = f"station {station.id!r}: setup"
    fix = "allow one of these changes, or give the tasks of a family another station"
    for family in needed if station.family is not None else ():
        if family not in reach[station.family]:
            yield (
                f"{place}: it is set up for {station.family!r}, and no allowed change leads from "
                f"that to {_named(family)}; {fix}"
            )
            return
    for first, second in combinations(needed, 2):
        if second not in reach[first] and first not in reach[second]:
            yield (
                f"{place}: only it can do tasks of {_named(first)} and of {_named(second)}, and no "
                f"allowed change leads from either to the other; {fix}"
            )
            return


def _reachable(allowed: dict[Family, set[Family]], first: Family) -> set[Family]:
    reached, fresh = set[Family](), allowed[first]
    while fresh:
        reached |= fresh
        fresh = set[Family]().union(*(allowed[family] for family in fresh)) - reached
    return reached


def _named(family: Family) -> str:
    return "no family" if family is None else repr(family)
