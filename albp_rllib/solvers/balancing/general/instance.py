"""A line with its options and restrictions as arrays, and what the searches pass around."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import MILLI, to_milli
from albp_rllib.model.lines.balance_rules import (
    BalanceOptions,
    Restriction,
    RestrictionKey,
    Restrictions,
    tasks_by_label,
)
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import NEVER, Integers
from albp_rllib.solvers.balancing.shortcuts import Shortcut, features_of, is_valid
from albp_rllib.solvers.balancing.workload import Workload

LEFT, RIGHT, EITHER = 1, 2, 3
"""Sets of sides. A line with one side has only the left."""

_FREE = Restriction()
_LARGEST_SUM = NEVER // 2**12  # CP-SAT multiplies it by the number of places


class GeneralTarget(NamedTuple):
    """The question put to a search: do the tasks fit this many operators at this cycle time?"""

    operators: int
    cycle: Fraction  # in thousandths


class Placement(NamedTuple):
    place: Integers  # [tasks]
    lane: Integers  # [tasks], 1 on the right side or on the way back
    order: list[int]  # on two sides, each operator keeps to this order of the tasks
    crews: Integers  # [places], the operators of each station there
    workers: Integers  # [places], the row of `BalanceInstance.times` that holds there


@dataclass(frozen=True, eq=False)
class BalanceInstance:
    workload: Workload
    """The precedence graph and the tick. With models, its one row holds the longest times."""
    times: Integers  # [workers, models, tasks] in ticks, 0 where unable
    options: BalanceOptions
    restrictions: list[Restriction]  # [tasks]

    @classmethod
    def of(
        cls, line: Line, options: BalanceOptions, restrictions: Restrictions, any_order: bool
    ) -> "BalanceInstance":
        """Build the instance. With models, the line's stations stand for the models."""
        workload = Workload.of(line, any_order)
        times = np.where(workload.times == NEVER, 0, workload.times)[:, None, :]
        if options.models:
            times = np.ascontiguousarray(times.transpose(1, 0, 2))
            workload = replace(workload, times=times.max(axis=1), identical=True, any_order=False)
        instance = cls(
            workload, times, options, [restrictions.get(t.id, _FREE) for t in line.tasks]
        )
        largest = int(times.max(axis=0).sum()) * int(instance.mix.max()) * len(instance.mix)
        if largest > _LARGEST_SUM and not instance.allows("simple search"):
            raise InputError("the times and demands have too many digits together; round them")
        return instance

    @property
    def tasks(self) -> int:
        return self.workload.tasks

    @property
    def sides(self) -> int:
        return 2 if self.options.layout == "two-sided" else 1

    @cached_property
    def features(self) -> set[str]:
        return features_of(self.options, self._by_number, self.workload.identical)

    def allows(self, shortcut: Shortcut) -> bool:
        return is_valid(shortcut, self.features)

    @cached_property
    def able(self) -> NDArray[np.bool_]:
        """[workers, tasks]"""
        return self.workload.times != NEVER

    @cached_property
    def side_sets(self) -> Integers:
        if self.sides == 1:
            return np.full(self.tasks, LEFT)
        return np.array(
            [{"L": LEFT, "R": RIGHT}.get(str(r.side), EITHER) for r in self.restrictions]
        )

    def labelled(self, key: RestrictionKey) -> list[list[int]]:
        """The tasks of each label."""
        return [list(map(int, tasks)) for tasks in tasks_by_label(self._by_number, key).values()]

    @cached_property
    def mix(self) -> Integers:
        """[limits, models]: each limit on a station bounds a weighted sum of the models' times."""
        each = np.eye(self.times.shape[1], dtype=np.int64)
        if not self.options.by_demand:
            return each
        demands = np.array([[to_milli(demand or 0) for demand in self.options.models.values()]])
        mean = demands // np.gcd.reduce(demands[0])
        return np.vstack([mean, each]) if self.options.peak else mean

    @cached_property
    def loads(self) -> Integers:
        """[workers, limits, tasks]: what a task adds to each limit's sum."""
        return self.mix @ self.times

    @cached_property
    def least_loads(self) -> Integers:
        """[limits, tasks], with the quickest worker."""
        return np.where(self.able[:, None, :], self.loads, NEVER).min(axis=0) % NEVER

    def capacities(self, cycle: Fraction) -> Integers:
        """[operators of a station, limits]. No sum can pass the ceiling, so a limit stops there."""
        crews, ceiling = range(self.options.parallel + 1), int(self.loads.max(axis=0).sum()) + 1
        ceiling *= len(self.mix) * int(self.mix.max())
        return np.array([[min(int(k * cycle * r), ceiling) for r in self._rates] for k in crews])

    def slack(self, target: GeneralTarget) -> tuple[int, Fraction, Fraction]:
        """The tightest limit, one operator's capacity in it, and all operators' spare capacity."""
        slacks = []
        for limit, by_crew in enumerate(self.capacities(target.cycle).T.tolist()):
            each = max(Fraction(most, crew) for crew, most in enumerate(by_crew) if crew)
            slacks.append(
                (limit, each, target.operators * each - int(self.least_loads[limit].sum()))
            )
        return min(slacks, key=lambda slack: slack[2] / (slack[1] or 1))

    def finishes(self, tasks: list[int], lane: Collection[int], worker: int) -> Integers:
        """[sides, models]: when a place ends these tasks, each with its lane, in this order."""
        if self.sides == 1:
            return self.times[worker][:, tasks].sum(axis=1)[None]
        clocks, ends = np.zeros((2, self.times.shape[1]), dtype=np.int64), dict[int, Integers]()
        for task, side in zip(tasks, lane, strict=True):
            for before in self.workload.predecessors[task]:
                if before in ends:
                    np.maximum(clocks[side], ends[before], out=clocks[side])
            clocks[side] = ends[task] = clocks[side] + self.times[worker, :, task]
        return clocks

    def cycle_of(self, placement: Placement) -> int:
        """The shortest cycle that the placement fits, in thousandths, rounded up."""
        needs = [Fraction(0)]
        for place, tasks in enumerate(tasks_by_place(placement)):
            clocks = self.finishes(tasks, placement.lane[tasks], placement.workers[place])
            sums, crew = (clocks @ self.mix.T).max(axis=0).tolist(), int(placement.crews[place])
            needs += [load / (rate * crew) for load, rate in zip(sums, self._rates, strict=True)]
        return math.ceil(max(needs))

    def stations_at(self, placement: Placement) -> Integers:
        """[places]: the number of stations. A place without tasks is staffed all the same."""
        if self.sides == 1:
            return np.ones_like(placement.crews)
        used = np.zeros((len(placement.crews), 2), dtype=bool)
        used[placement.place, placement.lane] = True
        return np.maximum(1, used.sum(axis=1))

    def keeping(self, tasks: Collection[int]) -> "BalanceInstance":
        """The instance without the restrictions of all other tasks."""
        kept = [r if task in tasks else _FREE for task, r in enumerate(self.restrictions)]
        return replace(self, restrictions=kept)

    def only(self, tasks: list[int]) -> "BalanceInstance":
        """The instance of these tasks alone, with the precedences that the others imposed."""
        times, restrictions = self.times[:, :, tasks].copy(), [self.restrictions[j] for j in tasks]
        return BalanceInstance(self.workload.only(tasks), times, self.options, restrictions)

    @cached_property
    def restricted(self) -> list[int]:
        return [task for task, restriction in enumerate(self.restrictions) if restriction != _FREE]

    @cached_property
    def mirrored(self) -> "BalanceInstance":
        return replace(self, workload=self.workload.reversed)

    @cached_property
    def _by_number(self) -> dict[str, Restriction]:
        return {str(task): self.restrictions[task] for task in self.restricted}

    @cached_property
    def _rates(self) -> list[Fraction]:
        """For each limit, what one operator holds for each thousandth of the cycle time."""
        rates = [Fraction(int(weights.sum()), self.workload.tick) for weights in self.mix]
        peak = Fraction(to_milli(self.options.peak or 1), MILLI)
        return [rates[0], *(rate * peak for rate in rates[1:])]


def tasks_by_place(placement: Placement) -> list[list[int]]:
    """Each place's tasks, in the placement's order."""
    by_place: list[list[int]] = [[] for _ in placement.crews]
    for task in placement.order:
        by_place[placement.place[task]].append(task)
    return by_place
