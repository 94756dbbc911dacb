"""A bound by CP-SAT: can stations that are full enough hold each task once, in whatever order?

Where a line has little idle time to spend, there are few such stations, and this settles what the
model of places cannot.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from ortools.sat.python import cp_model

from albp_rllib.solvers.balancing.exact import satisfy
from albp_rllib.solvers.balancing.general.instance import EITHER, BalanceInstance, GeneralTarget
from albp_rllib.solvers.balancing.general.zones import zones_of

_MOST_TASKS, _MOST_TRIED, _MOST_PATTERNS = 100, 20_000, 5_000


def has_no_cover(instance: BalanceInstance, target: GeneralTarget, stop: float) -> bool:
    """Whether it is proven that no set of station patterns covers the tasks."""
    is_apt = instance.allows("station patterns") and instance.tasks <= _MOST_TASKS
    if not is_apt or (patterns := _patterns(instance, target)) is None:
        return False
    model = cp_model.CpModel()
    used = [model.new_bool_var("") for _ in patterns]
    holders: list[list[cp_model.IntVar]] = [[] for _ in zones_of(instance).groups]
    for is_used, (groups, _) in zip(used, patterns, strict=True):
        for group in groups:
            holders[group].append(is_used)
    for literals in holders:
        model.add_exactly_one(literals)
    crews = [crew for _, crew in patterns]
    model.add(cp_model.LinearExpr.weighted_sum(used, crews) <= target.operators)
    return satisfy(model, lambda _: True, stop, 0, linearization=2).proven


def _patterns(
    instance: BalanceInstance, target: GeneralTarget
) -> list[tuple[list[int], int]] | None:
    """Each feasible station as its groups and their crew, or None if there are too many."""
    zones, capacities = zones_of(instance), instance.capacities(target.cycle).tolist()
    loads = zones.sums(instance.least_loads).T.tolist()
    sides = [int(zones.side_sets[group[0]]) for group in zones.groups]
    apart = [{a for j in group for a in instance.restrictions[j].apart} for group in zones.groups]
    limit, each, slack = instance.slack(target)
    order = np.argsort([-load[limit] for load in loads], kind="stable").tolist()

    def grown(
        groups: list[int], sums: list[int], side: int, first: int
    ) -> Iterator[tuple[list[int], list[int]]]:
        for at, group in enumerate(order[first:], start=first):
            new_sums = [a + b for a, b in zip(sums, loads[group], strict=True)]
            is_apart = any(apart[group] & apart[other] for other in groups)
            if side & sides[group] and _fits(new_sums, capacities[-1]) and not is_apart:
                yield [*groups, group], new_sums
                yield from grown([*groups, group], new_sums, side & sides[group], at + 1)

    patterns, tried = [], 0
    for groups, sums in islice(grown([], capacities[0], EITHER, 0), _MOST_TRIED):
        crew = next(k for k in range(1, len(capacities)) if _fits(sums, capacities[k]))
        tried += 1
        if crew * each - sums[limit] <= slack:
            patterns.append((groups, crew))
    return patterns if tried < _MOST_TRIED and len(patterns) <= _MOST_PATTERNS else None


def _fits(sums: list[int], capacities: list[int]) -> bool:
    return all(load <= most for load, most in zip(sums, capacities, strict=True))
