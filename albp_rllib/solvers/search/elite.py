"""The few best plans that differ from one another, and new starts between them."""

from threading import Lock
from typing import NamedTuple

import numpy as np

from albp_rllib.model.problem import Integers, Problem
from albp_rllib.model.timing.plans import Plan

SHAKE = 12
"""While the pool is too small, the best plan is perturbed by up to this many mean durations."""
ALIKE = 0.1
"""Two plans count as one if only this share of the tasks has another follower."""


class _Member(NamedTuple):
    cost: int
    start: Integers
    station: Integers
    following: Integers  # [tasks]: the next on its station, or a negative number for that station


class Elite:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._lock = problem, Lock()
        self._members: list[_Member] = []

    def next_start(
        self, plan: Plan, cost: int, rng: np.random.Generator, size: int
    ) -> tuple[np.ndarray, Integers]:
        """Admit a walk's best plan, and return the next start: a sort key and the stations."""
        with self._lock:
            self._admit(_member(plan, cost), size)
            members = list(self._members)
        if len(members) < size:
            return shaken(self._problem, members[0].start, SHAKE, rng), members[0].station
        first, second = (members[index] for index in rng.choice(len(members), 2, replace=False))
        # A blend of two plans' starts keeps every order of two tasks on which the plans agree.
        share = rng.uniform(0.3, 0.7)
        stations = np.where(rng.random(len(first.station)) < share, first.station, second.station)
        return share * first.start + (1 - share) * second.start, stations

    def _admit(self, new: _Member, size: int) -> None:
        members = self._members
        near = ALIKE * len(self._problem.order)
        alike = [member for member in members if (member.following != new.following).sum() <= near]
        if any(member.cost < new.cost for member in alike):
            return
        kept = [new, *(member for member in members if all(member is not other for other in alike))]
        self._members = sorted(kept, key=lambda member: member.cost)[:size]


def shaken(
    problem: Problem, times: Integers, strength: float, rng: np.random.Generator
) -> np.ndarray:
    """A key for the tasks: each of these times put off by up to `strength` mean durations."""
    key = (times + rng.uniform(0, strength * problem.shortest.mean(), len(times))).tolist()
    for task in problem.order:
        for before in problem.predecessors[task]:
            key[task] = max(key[task], key[before])
    return np.array(key)


def _member(plan: Plan, cost: int) -> _Member:
    order = np.lexsort((plan.start, plan.station))
    station, following = plan.station[order], np.empty_like(order)
    is_last = np.append(station[1:] != station[:-1], True)
    following[order] = np.where(is_last, -1 - station, np.roll(order, -1))
    return _Member(cost, plan.start.copy(), plan.station.copy(), following)
