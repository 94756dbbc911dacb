"""The part of the CP-SAT model that times the tasks of a two-sided line.

The places follow each other on one clock, so a precedence needs no case for sharing a place.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
from ortools.sat.python import cp_model

from albp_rllib.solvers.balancing.general.instance import BalanceInstance

Spot = tuple[int, int]


class Sequences:
    def __init__(
        self,
        model: cp_model.CpModel,
        instance: BalanceInstance,
        at: Sequence[Mapping[Spot, cp_model.IntVar]],
        limits: Mapping[Spot, Sequence[cp_model.LinearExprT]],
        largest: Sequence[int],
    ) -> None:
        """`limits` has each station's capacities, and `largest` the most that they can be."""
        self.model, self.instance, self.at = model, instance, at
        self.times = instance.times[0].tolist()
        self.spans = [
            min(
                [
                    sum(times),
                    *(
                        most // weight
                        for most, weight in zip(largest, weights, strict=True)
                        if weight
                    ),
                ]
            )
            + 1
            for times, weights in zip(self.times, instance.mix.T.tolist(), strict=True)
        ]
        """For each model, more time than any place takes."""
        horizons = (span * (len(limits) // 2) for span in self.spans)
        self.starts = [[model.new_int_var(0, end, "") for _ in at] for end in horizons]
        self.is_right = [model.new_bool_var("") for _ in at]
        for is_right, spots in zip(self.is_right, at, strict=True):
            model.add(is_right == sum(here for (_, side), here in spots.items() if side))
        for spot, capacities in limits.items():
            self._end_in_time(spot, capacities)
        self.ranks = self._one_order() if len(self.times) > 1 else self._no_overlap()
        for task, predecessors in enumerate(instance.workload.predecessors):
            for before in predecessors:
                self._follow(before, task, [])

    def order(self, solver: cp_model.CpSolver) -> list[int]:
        """The tasks in working order. One of zero duration precedes one that starts with it."""
        if self.ranks:
            keys = [(solver.value(rank), 0) for rank in self.ranks]
        else:
            keys = list(zip(map(solver.value, self.starts[0]), self.times[0], strict=True))
        return sorted(self.instance.workload.order, key=keys.__getitem__)

    def _end_in_time(self, spot: Spot, limits: Sequence[cp_model.LinearExprT]) -> None:
        finishes = [self.model.new_int_var(0, span - 1, "") for span in self.spans]
        for weights, most in zip(self.instance.mix.tolist(), limits, strict=True):
            self.model.add(cp_model.LinearExpr.weighted_sum(finishes, weights) <= most)
        for task, spots in enumerate(self.at):
            for model, finish in enumerate(finishes if spot in spots else []):
                start = self.starts[model][task] - spot[0] * self.spans[model]
                self.model.add(start >= 0).only_enforce_if(spots[spot])
                end = start + self.times[model][task]
                self.model.add(end <= finish).only_enforce_if(spots[spot])

    def _no_overlap(self) -> list[cp_model.IntVar]:
        for presences in (self.is_right, [~is_right for is_right in self.is_right]):
            self.model.add_no_overlap(
                self.model.new_optional_fixed_size_interval_var(start, time, is_here, "")
                for start, time, is_here in zip(
                    self.starts[0], self.times[0], presences, strict=True
                )
            )
        return []

    def _one_order(self) -> list[cp_model.IntVar]:
        """An operator does the tasks in the same order on every model."""
        tasks = self.instance.tasks
        self.ranks = [self.model.new_int_var(0, tasks - 1, "") for _ in range(tasks)]
        follows = self.instance.workload.follows(slice(None))
        is_free = ~(follows | follows.T) & (
            np.bitwise_and.outer(*[self.instance.side_sets] * 2) > 0
        )
        for first, second in (pair for pair in combinations(range(tasks), 2) if is_free[pair]):
            orders = self.model.new_bool_var(""), self.model.new_bool_var("")
            self._follow(first, second, [orders[0]])
            self._follow(second, first, [orders[1]])
            self.model.add_bool_or([*orders, self.is_right[first], self.is_right[second]])
            self.model.add_bool_or([*orders, ~self.is_right[first], ~self.is_right[second]])
        return self.ranks

    def _follow(self, first: int, second: int, conditions: list[cp_model.IntVar]) -> None:
        for starts, times in zip(self.starts, self.times, strict=True):
            self.model.add(starts[first] + times[first] <= starts[second]).only_enforce_if(
                conditions
            )
        if self.ranks:
            self.model.add(self.ranks[first] < self.ranks[second]).only_enforce_if(conditions)
