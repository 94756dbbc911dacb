"""Lower bounds on the number of operators, and restrictions that plainly clash."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from albp_rllib.model.problem import NEVER, Integers
from albp_rllib.solvers.balancing.bounds import is_refuted
from albp_rllib.solvers.balancing.general.instance import (
    LEFT,
    RIGHT,
    BalanceInstance,
    GeneralTarget,
)
from albp_rllib.solvers.balancing.general.zones import OPEN_END, zones_of
from albp_rllib.solvers.balancing.shortcuts import Shortcut
from albp_rllib.solvers.balancing.workload import Target, Workload


class Bounds:
    def __init__(self, instance: BalanceInstance) -> None:
        self.instance, self.zones = instance, zones_of(instance)
        self.group_loads = self.zones.sums(instance.least_loads)

    def refute(self, target: GeneralTarget) -> bool:
        """Whether the bounds alone show that the target cannot be met."""
        capacities = self.instance.capacities(target.cycle)
        if self._is_contradictory or (self.group_loads > capacities[-1][:, None]).any():
            return True
        tests: dict[Shortcut, Callable[[Integers, int], bool]] = {
            "total work": self._has_too_much_work,
            "separate stations": self._needs_more_stations,
            "bin packing": self._does_not_pack,
        }
        valid = (test for name, test in tests.items() if self.instance.allows(name))
        return any(test(capacities, target.operators) for test in valid)

    @cached_property
    def _is_contradictory(self) -> bool:
        """Whether the restrictions conflict at any cycle time and number of operators."""
        instance, zones = self.instance, self.zones
        machine_kinds = np.zeros(len(zones.groups), dtype=np.int64)
        for tasks in instance.labelled("machine"):
            machine_kinds[np.unique(zones.group_of[tasks])] += 1
        return bool(
            (zones.first > zones.last).any()
            or not zones.side_sets.all()
            or machine_kinds.max() > (instance.options.machines or NEVER)
            or zones.sums((~instance.able).astype(np.int64)).all(axis=0).any()
            or not all(map(self._can_stay_apart, instance.labelled("apart")))
        )

    def _can_stay_apart(self, tasks: list[int]) -> bool:
        """Whether the tasks are in different groups, and the fixed ones have enough stations."""
        fixed = [places for task in tasks if (places := self.instance.restrictions[task].station)]
        stations = self.instance.sides * len({place for places in fixed for place in places})
        return len({*self.zones.group_of[tasks]}) == len(tasks) and len(fixed) <= stations

    def _has_too_much_work(self, capacities: Integers, operators: int) -> bool:
        """Whether the line, a side, a kind of machine or a stretch needs too many operators."""
        instance, zones, most = self.instance, self.zones, self.instance.options.machines

        def needed(tasks: np.ndarray | list[int]) -> int:
            return _operators_for(instance.least_loads[:, tasks], capacities)

        def counts() -> Iterator[int]:
            yield needed(zones.side_sets == LEFT) + needed(zones.side_sets == RIGHT)
            # An operator counts once for each kind of machine at the station.
            yield -(-sum(map(needed, instance.labelled("machine"))) // (most or NEVER))
            yield from (
                first + needed(zones.first >= first) for first in {0, *zones.first.tolist()}
            )

        at_a_place = instance.options.parallel * instance.sides
        return any(count > operators for count in counts()) or any(
            needed((zones.first >= first) & (zones.last <= last)) > (last - first + 1) * at_a_place
            for last in set(zones.last.tolist()) - {OPEN_END}
            for first in {0, last}
        )

    def _needs_more_stations(self, capacities: Integers, operators: int) -> bool:
        """Whether the tasks that cannot share a station need too many operators.

        No two tasks of a label `apart` share a station, nor two that fill over half of one.
        """
        crews = 1 + (self.group_loads[None] > capacities[1:, :, None]).any(axis=1).sum(axis=0)
        long = (
            2 * loads > most for loads, most in zip(self.group_loads, capacities[-1], strict=True)
        )
        apart = (self.zones.group_of[tasks] for tasks in self.instance.labelled("apart"))
        return any(crews[groups].sum() > operators for groups in (*long, *apart))

    def _does_not_pack(self, capacities: Integers, operators: int) -> bool:
        """Whether any one limit, as a simple line with the largest stations, is infeasible."""
        workload = self.instance.workload
        stations = operators if workload.identical else min(operators, len(workload.times))
        limits = zip(self._simple_lines, capacities[-1].tolist(), strict=True)
        return any(is_refuted(line, Target(stations, capacity)) for line, capacity in limits)

    @cached_property
    def _simple_lines(self) -> list[Workload]:
        """For each limit, the relaxation to a simple line in which each group is one task."""
        instance, zones = self.instance, self.zones
        before: list[set[int]] = [set() for _ in zones.groups]
        if instance.allows("closed groups"):
            for task, predecessors in enumerate(instance.workload.predecessors):
                before[zones.group_of[task]].update(zones.group_of[predecessors].tolist())
        graph = instance.workload.with_graph(
            [sorted(groups - {g}) for g, groups in enumerate(before)]
        )
        is_unable = zones.sums((~instance.able).astype(np.int64)) > 0
        loads = zones.sums(instance.loads).transpose(1, 0, 2)
        return [replace(graph, times=np.where(is_unable, NEVER, times)) for times in loads]


def _operators_for(loads: Integers, capacities: Integers) -> int:
    """A lower bound on the operators for `loads`, which is [limits, tasks].

    Rounding may let a larger crew hold more for each operator.
    """
    if not loads.size:
        return 0
    needs = (
        min((-(-work * crew // most) for crew, most in enumerate(by_crew) if most), default=0)
        for work, by_crew in zip(loads.sum(axis=1).tolist(), capacities.T.tolist(), strict=True)
    )
    return max(1, *needs)
