"""Evens out the operators' loads, within every restriction and without a longer cycle."""

from collections import Counter
from fractions import Fraction

import numpy as np

from albp_rllib.solvers.balancing.general.instance import BalanceInstance, Placement
from albp_rllib.solvers.balancing.general.zones import zones_of
from albp_rllib.solvers.stopping import is_past

Spot = tuple[int, int]
"""A place and a lane."""

_REACH = 6  # places that a task may move at once
_MOST_PASSES = 100
_LEAST_GAIN = 1e-9


def smoothed(instance: BalanceInstance, placement: Placement, stop: float) -> Placement:
    """Move and swap tasks while the sum of the operators' squared loads falls."""
    line, zones = _Loads(instance, placement), zones_of(instance)
    single = [group[0] for group in zones.groups if len(group) == 1]
    for _ in range(_MOST_PASSES):
        if not sum(line.improve(task) for task in single if not is_past(stop)):
            break
    place, lane = np.array(line.spots).T
    return placement._replace(place=place, lane=lane)


class _Loads:
    def __init__(self, instance: BalanceInstance, placement: Placement) -> None:
        self.instance, self.placement, self.zones = instance, placement, zones_of(instance)
        self.spots: list[Spot] = list(
            zip(placement.place.tolist(), placement.lane.tolist(), strict=True)
        )
        self.rank = np.argsort(placement.order).tolist()
        self.capacities = instance.capacities(Fraction(instance.cycle_of(placement)))
        self.allowed, self.is_u = self.zones.allowed(), instance.options.layout == "u"
        shares = instance.loads / np.maximum(self.capacities[1], 1)[:, None]
        self.shares = shares.transpose(0, 2, 1)
        self.tasks: dict[Spot, list[int]] = {
            (place, 0): [] for place in range(len(placement.crews)) if instance.sides == 1
        }
        for task, spot in enumerate(self.spots):
            self.tasks.setdefault(self._station(spot), []).append(task)

    def improve(self, task: int) -> bool:
        here = self.spots[task]
        lanes = (0, 1) if self.instance.options.layout != "straight" else (0,)
        near = ((p, lane) for p in range(here[0] - _REACH, here[0] + _REACH + 1) for lane in lanes)
        options = [
            option
            for there in near
            if self._station(there) != self._station(here) and self._may_stand(task, there)
            for option in self._gains(task, there)
        ]
        for _, there, other in sorted(options, reverse=True):
            moves = {task: there} if other < 0 else {task: there, other: here}
            before = {moved: self.spots[moved] for moved in moves}
            self._move(moves)
            if all(
                self._may_stand(j, s) and self._holds(s) for j, s in moves.items()
            ) and self._holds(here):
                return True
            self._move(before)
        return False

    def _station(self, spot: Spot) -> Spot:
        return spot[0], spot[1] % self.instance.sides

    def _turn(self, spot: Spot) -> int:
        return 2 * len(self.placement.crews) - spot[0] if self.is_u and spot[1] else spot[0]

    def _may_stand(self, task: int, spot: Spot) -> bool:
        instance, turn, (place, side) = self.instance, self._turn(spot), self._station(spot)
        return bool(
            (place, side) in self.tasks
            and all(self._turn(self.spots[j]) <= turn for j in instance.workload.predecessors[task])
            and all(self._turn(self.spots[j]) >= turn for j in instance.workload.successors[task])
            and instance.side_sets[task] >> side & 1
            and instance.able[self.placement.workers[place], task]
            and self.allowed[min(place, len(self.allowed) - 1), task]
        )

    def _gains(self, task: int, there: Spot) -> list[tuple[float, Spot, int]]:
        """The improving swaps with each task there, and as task -1 the plain move."""
        here, crews, workers = self.spots[task], self.placement.crews, self.placement.workers
        tasks_here, others = self.tasks[self._station(here)], self.tasks[self._station(there)]
        gains = np.zeros(len(others) + 1)
        for place, tasks, sign in ((here[0], tasks_here, 1), (there[0], others, -1)):
            shares = self.shares[workers[place]]
            load, change = shares[tasks].sum(axis=0), shares[[*others, task]] - shares[task]
            change[-1] = -shares[task]
            gains += (load @ load - ((load + sign * change) ** 2).sum(axis=1)) / crews[place]
        return [
            (gain, there, other)
            for gain, other in zip(gains.tolist(), [*others, -1], strict=True)
            if gain > _LEAST_GAIN
            and (
                len(tasks_here) > 1
                if other < 0
                else len(self.zones.groups[self.zones.group_of[other]]) == 1
            )
        ]

    def _holds(self, spot: Spot) -> bool:
        instance, place = self.instance, spot[0]
        restrictions = [instance.restrictions[task] for task in self.tasks[self._station(spot)]]
        kinds, apart = (
            {k for r in restrictions for k in r.machine},
            Counter(a for r in restrictions for a in r.apart),
        )
        if (
            len(kinds) > (instance.options.machines or len(kinds))
            or max(apart.values(), default=0) > 1
        ):
            return False
        tasks = [task for side in (0, 1) for task in self.tasks.get((place, side), [])]
        tasks.sort(key=self.rank.__getitem__)
        lanes = [self.spots[task][1] for task in tasks]
        clocks = instance.finishes(tasks, lanes, self.placement.workers[place])
        return bool((clocks @ instance.mix.T <= self.capacities[self.placement.crews[place]]).all())

    def _move(self, moves: dict[int, Spot]) -> None:
        for task, spot in moves.items():
            self.tasks[self._station(self.spots[task])].remove(task)
            self.tasks[self._station(spot)].append(task)
            self.spots[task] = spot
