"""What keeps a plan in place: pinned starts, frozen tasks, and the price of a change."""

from math import gcd
from typing import NamedTuple

import numpy as np

from albp_rllib.model.arrays.ticks import NONE, Integers, common_divisor

GONE = -2
"""The marker for an earlier station that the line no longer has."""


class Stability(NamedTuple):
    """Pins and an earlier plan, as arrays. The compared tasks are that plan's unstarted ones."""

    pinned_start: Integers  # [tasks]; NONE where the start is free
    compared: Integers  # in the order of their earlier starts
    earlier_station: Integers  # [tasks]; NONE unless the task is compared
    earlier_previous: Integers  # [tasks]: the compared task before it there, or NONE
    frozen_turn: Integers  # [tasks]; NONE unless frozen. Tasks that started together share one.
    price: int = 0  # of one change, in integer cost units

    @classmethod
    def of_pins(cls, pinned_start: Integers) -> "Stability":
        station, previous, turn = np.full((3, len(pinned_start)), NONE)
        return cls(pinned_start, np.zeros(0, np.int64), station, previous, turn)

    @property
    def pinned(self) -> Integers:
        """The tasks whose start is pinned."""
        return np.flatnonzero(self.pinned_start != NONE)

    @property
    def frozen(self) -> Integers:
        """The frozen tasks, in the order of their turns."""
        return self.compared[self.frozen_turn[self.compared] != NONE]

    @property
    def has_locks(self) -> bool:
        """Whether a start is pinned or a task is frozen."""
        return bool((self.pinned_start != NONE).any() or (self.frozen_turn != NONE).any())

    @property
    def rank(self) -> Integers:
        """Each task's place among the compared ones. The others come last."""
        rank = np.full(len(self.pinned_start), len(self.compared))
        rank[self.compared] = np.arange(len(self.compared))
        return rank

    def changed(self, station: Integers, start: Integers) -> Integers:
        """The compared tasks that are on another station, or follow another task there."""
        tasks = self.compared[np.lexsort((start[self.compared], station[self.compared]))]
        previous = np.full_like(tasks, NONE)
        previous[1:] = np.where(station[tasks[1:]] == station[tasks[:-1]], tasks[:-1], NONE)
        has_moved = station[tasks] != self.earlier_station[tasks]
        return tasks[has_moved | (previous != self.earlier_previous[tasks])]

    def misses(self, station: Integers, start: Integers, end: Integers) -> Integers:
        """For each task, how far it is from its pinned start or ahead of a frozen task."""
        missed = np.where(self.pinned_start == NONE, 0, abs(start - self.pinned_start))
        frozen, lasts = self.frozen, end > start
        for frozen_station in np.unique(station[frozen]):
            here = np.flatnonzero((station == frozen_station) & lasts)
            turn = np.where(self.frozen_turn[here] == NONE, len(start), self.frozen_turn[here])
            here, turn = here[np.argsort(turn, kind="stable")], np.sort(turn)
            latest = np.concatenate([[0], np.maximum.accumulate(start[here])])
            missed[here] += (latest[np.searchsorted(turn, turn)] - start[here]).clip(min=0)
        return missed

    @property
    def divisor(self) -> int:
        return gcd(self.price, common_divisor(self.pinned_start[self.pinned]))

    def divided(self, step: int) -> "Stability":
        start = np.where(self.pinned_start == NONE, NONE, self.pinned_start // step)
        return self._replace(pinned_start=start, price=self.price // step)
