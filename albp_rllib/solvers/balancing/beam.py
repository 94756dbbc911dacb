"""A beam search that fills one station after another, from either end of the line.

Only loads that are full and not dominated are tried, and a partial balance is dropped once the
bounds rule it out. So a search that never had to drop anything else is a proof.
"""

from functools import cache
from itertools import accumulate, chain
from time import perf_counter

import numpy as np

from albp_rllib.model.problem import NEVER, Integers
from albp_rllib.solvers.balancing.bounds import packing_weights, stations_from
from albp_rllib.solvers.balancing.loads import Bits, Children, Limits, Rules, Scratch, extend
from albp_rllib.solvers.balancing.workload import Answer, Assignment, Target, Workload

_BOUNDS_USED = 3
# For each partial balance in a beam of width 1: tasks tried, and loads kept. Both grow slowly.
_STEPS, _KEEP = 400, 6
_STEPS_BETWEEN_CLOCK_READINGS = 2_000_000
_MOST_WORDS = 40_000_000  # of partial balances held at once


@cache
def load_kernel() -> None:
    """Compile the kernel, or fetch it from the disk, by balancing one task."""
    workload = Workload(np.ones((1, 1), dtype=np.int64), [[]], [[]], [0], 1, True, False)
    beam_search(workload, Target(1, 1), 1, False, np.random.default_rng(0), np.inf)


def widest_beam(workload: Workload, stations: int) -> int:
    words = (workload.tasks + len(workload.times)) // 64 + 3
    return max(1, _MOST_WORDS // (words * (stations + 16)))


def beam_search(
    workload: Workload,
    target: Target,
    width: int,
    backward: bool,
    rng: np.random.Generator,
    stop: float,
    only_proof: bool = False,
) -> Answer:
    """`rng` draws how much long tasks, and tasks with much work behind them, are preferred.

    With `only_proof`, the search gives up as soon as it has to drop a partial balance.
    """
    times = workload.rows(target.stations)
    if not backward:
        return _Beam(workload, times, target, width, rng).run(stop, only_proof)
    answer = _Beam(workload.reversed, times[::-1].copy(), target, width, rng).run(stop, only_proof)
    if answer.assignment is None:
        return answer
    position, workers = answer.assignment
    if workload.identical or workload.any_order:
        return Answer(Assignment(len(workers) - 1 - position, len(times) - 1 - workers[::-1]))
    return Answer(Assignment(target.stations - 1 - position, np.arange(target.stations)))


class _Beam:
    def __init__(
        self,
        workload: Workload,
        times: Integers,
        target: Target,
        width: int,
        rng: np.random.Generator,
    ) -> None:
        self.workload, self.target, self.width = workload, target, width
        cycle, tasks = max(target.cycle, 1), workload.tasks
        weights, holds = packing_weights(times.min(axis=0), cycle)
        self.holds = holds[:_BOUNDS_USED]
        self.tails = stations_from(workload, cycle)
        self.rules = _rules(workload, times, target.cycle, weights[:_BOUNDS_USED], rng)
        self.words = (tasks + len(times) + 63) // 64
        self.mixers = rng.integers(2**63, size=self.words, dtype=np.uint64) * 2 + 1
        waiting, ready, later_time, picks, counts = np.zeros((5, tasks), dtype=np.int64)
        taken, due = np.zeros((2, tasks), dtype=bool)
        open_weights = np.zeros_like(self.holds)
        self.scratch = Scratch(waiting, ready, taken, due, later_time, picks, counts, open_weights)
        self.complete = True

    def run(self, stop: float, only_proof: bool) -> Answer:
        states = np.zeros((1, self.words), dtype=np.uint64)
        history: list[tuple[Bits, Integers, Integers]] = []
        for station in range(self.target.stations):
            parents, workers = self._jobs(states, station)
            children = self._children(states[parents], workers, station, stop)
            if children is None or not len(children.job) or (only_proof and not self.complete):
                return Answer(None, proven=children is not None and self.complete)
            states = children.bits
            history.append((states, parents[children.job], workers[children.job]))
            finished = np.bitwise_count(states).sum(axis=1) == self._bits_when_finished(station)
            if finished.any():
                return Answer(self._trace(history, int(finished.argmax())))
        raise AssertionError("every task is due at the last station")

    def _bits_when_finished(self, station: int) -> int:
        return self.workload.tasks + (1 if self.workload.identical else station + 1)

    def _jobs(self, states: Bits, station: int) -> tuple[Integers, Integers]:
        """Each partial balance, with each worker who could come next."""
        if self.workload.any_order:
            first = self.workload.tasks
            used = _unpacked(states)[:, first : first + len(self.rules.times)]
            parents, workers = np.nonzero(used == 0)
            return parents, workers.copy()
        worker = 0 if self.workload.identical else station
        return np.arange(len(states)), np.full(len(states), worker)

    def _limits(self, station: int, jobs: int) -> Limits:
        left, spare = self.target.stations - 1 - station, max(1, self.width / jobs)
        return Limits(
            work=min(left * self.target.cycle, NEVER),
            weights=np.array([min(left * int(holds), NEVER) for holds in self.holds]),
            due=self.tails > left,
            steps=int(min(_STEPS * self.width**0.25 * spare, 5 * _STEPS_BETWEEN_CLOCK_READINGS)),
            keep=int(min(_KEEP * self.width**0.25 * spare, 5000)),
        )

    def _children(
        self, parents: Bits, workers: Integers, station: int, stop: float
    ) -> Children | None:
        """The best `width` ways to add a station, or None once the time is up."""
        limits = self._limits(station, len(workers))
        chunk = _STEPS_BETWEEN_CLOCK_READINGS // (limits.steps + self.rules.times.size) + 1
        room = min(chunk, len(workers)) * limits.keep
        bits = np.empty((room, self.words), dtype=np.uint64)
        out = Children(bits, np.empty(room), np.empty(room, dtype=np.int64))
        found: list[Children] = []
        for first in range(0, len(workers), chunk):
            if perf_counter() > stop:
                return None
            jobs = slice(first, first + chunk)
            count, is_all = extend(
                self.rules, limits, parents[jobs], workers[jobs], self.scratch, out
            )
            self.complete &= is_all
            found.append(
                Children(bits[:count].copy(), out.score[:count].copy(), out.job[:count] + first)
            )
            if sum(len(children.job) for children in found) > 4 * self.width:
                found = [self._best(found)]
        return self._best(found)

    def _best(self, found: list[Children]) -> Children:
        bits, score, job = (np.concatenate(arrays) for arrays in zip(*found, strict=True))
        # Equal rows have equal hashes, so sorting by hash puts them side by side.
        order = ((bits ^ bits >> 32) @ self.mixers).argsort(kind="stable")
        is_first = np.ones(len(order), dtype=bool)
        is_first[1:] = (bits[order[1:]] != bits[order[:-1]]).any(axis=1)
        order = order[is_first]
        self.complete &= len(order) <= self.width
        order = order[score[order].argsort(kind="stable")[: self.width]]
        return Children(bits[order], score[order], job[order])

    def _trace(self, history: list[tuple[Bits, Integers, Integers]], state: int) -> Assignment:
        position = np.zeros(self.workload.tasks, dtype=np.int64)
        workers = np.zeros(len(history), dtype=np.int64)
        for station, (states, parents, staff) in reversed(list(enumerate(history))):
            position[_unpacked(states[state])[: self.workload.tasks] == 1] = station
            workers[station], state = staff[state], parents[state]
        return Assignment(position, workers)


def _rules(
    workload: Workload, times: Integers, cycle: int, weights: Integers, rng: np.random.Generator
) -> Rules:
    length = workload.shortest / max(cycle, 1)
    tail = workload.tail_work / max(workload.tail_work.max(), 1)
    bias = 1 + 10 ** rng.uniform(-2, 0.3) * length + 10 ** rng.uniform(-2, 0.3) * tail
    promise = (length + 10 ** rng.uniform(-1, 1) * tail) * rng.uniform(0.95, 1, workload.tasks)
    successors = [sorted(later, key=lambda task: -promise[task]) for later in workload.successors]
    return Rules(
        times=times,
        cycle=cycle,
        identical=workload.identical,
        first_successor=np.array([0, *accumulate(map(len, successors))]),
        successors=np.fromiter(chain.from_iterable(successors), dtype=np.int64),
        dominates=workload.dominates,
        order=np.argsort(-promise),
        bias=bias,
        weights=weights,
    )


def _unpacked(bits: Bits) -> np.ndarray:
    return np.unpackbits(bits.view(np.uint8), axis=-1, bitorder="little")
