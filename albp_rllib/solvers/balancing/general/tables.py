"""Builds the arrays that the kernels work on."""

from functools import lru_cache
from itertools import accumulate, chain

import numpy as np

from albp_rllib.model.problem import NEVER, Integers
from albp_rllib.solvers.balancing.general.instance import BalanceInstance
from albp_rllib.solvers.balancing.general.loads import DiveStack
from albp_rllib.solvers.balancing.general.station import GUESSED, Place, PlaceRules
from albp_rllib.solvers.balancing.general.zones import zones_of

_CHANCES = 4096  # a power of two


def rules_for(
    instance: BalanceInstance, capacities: Integers, rng: np.random.Generator
) -> PlaceRules:
    """The kernels' data at one cycle time."""
    return _rules(instance)._replace(capacities=capacities, chances=rng.random(_CHANCES))


def scratch_for(instance: BalanceInstance) -> tuple[Place, DiveStack]:
    """An empty place, and a stack for searching it."""
    tasks, (limits, models) = instance.tasks, instance.mix.shape
    labels = len(instance.labelled("machine")) + len(instance.labelled("apart"))

    def zeros(*shape: int) -> Integers:
        return np.zeros(shape, dtype=np.int64)

    place = Place(
        now=zeros(GUESSED + 1),
        status=zeros(tasks),
        waiting=zeros(2, tasks),
        ready=zeros(2 * tasks),
        side=zeros(tasks),
        ends=zeros(tasks, models),
        clocks=zeros(instance.sides, models),
        sums=zeros(instance.sides, limits),
        counts=zeros(instance.sides, labels + 1),
        picks=zeros(tasks),
        before=zeros(tasks, models + limits + 1),
        path=zeros(tasks),
    )
    return place, DiveStack(np.zeros(tasks + 1), *(zeros(tasks + 1) for _ in range(4)))


def most_tasks(instance: BalanceInstance, capacities: Integers) -> int:
    """An upper bound on the number of tasks at one place."""
    shortest_first = np.sort(instance.least_loads, axis=1).cumsum(axis=1)
    return int((shortest_first <= instance.sides * capacities[-1][:, None]).sum(axis=1).min())


@lru_cache(4)
def _rules(instance: BalanceInstance) -> PlaceRules:
    zones, workload = zones_of(instance), instance.workload
    kinds, labels = instance.labelled("machine"), [list[int]() for _ in range(instance.tasks)]
    for label, holders in enumerate([*kinds, *instance.labelled("apart")]):
        for task in holders:
            labels[task].append(label)
    mates = [[k for k in zones.groups[g] if k != j] for j, g in enumerate(zones.group_of)]
    lists = [*workload.predecessors, *workload.successors, *mates, *labels]
    ends, tasks = np.array([0, *accumulate(map(len, lists))]), instance.tasks
    loads = np.where(instance.able[:, None, :], instance.loads, NEVER)
    return PlaceRules(
        times=np.ascontiguousarray(instance.times.transpose(0, 2, 1)),
        loads=np.ascontiguousarray(loads.transpose(0, 2, 1)),
        mix=instance.mix,
        capacities=np.zeros((0, 0), dtype=np.int64),
        first=np.array([ends[k * tasks : (k + 1) * tasks + 1] for k in range(4)]),
        items=np.fromiter(chain.from_iterable(lists), dtype=np.int64),
        side_sets=zones.side_sets,
        allowed=zones.allowed(),
        kinds=len(kinds),
        most_kinds=instance.options.machines or len(kinds),
        is_u=instance.options.layout == "u",
        chances=np.zeros(0),
    )
