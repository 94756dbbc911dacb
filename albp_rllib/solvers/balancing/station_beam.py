"""One run of the beam search, from the first station to the last."""

from itertools import accumulate, chain

import numpy as np

from albp_rllib.model.problem import NEVER, Integers
from albp_rllib.solvers.balancing.bit_rows import distinct, unpacked
from albp_rllib.solvers.balancing.bounds import packing_weights, stations_from
from albp_rllib.solvers.balancing.loads import (
    Bits,
    Children,
    Expansions,
    LoadLimits,
    Scratch,
    StationRules,
    extend,
)
from albp_rllib.solvers.balancing.workload import Answer, Assignment, Target, Workload
from albp_rllib.solvers.stopping import is_past

_BOUNDS_USED = 3
# For each partial balance in a beam of width 1: tasks tried, and loads kept. Both grow slowly.
_STEPS, _KEEP = 400, 6
STEPS_BETWEEN_CLOCK_READINGS = 2_000_000


class Beam:
    def __init__(
        self,
        workload: Workload,
        times: Integers,
        target: Target,
        width: int,
        rng: np.random.Generator,
    ) -> None:
        self.workload, self.target, self.width, self.rng = workload, target, width, rng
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
        self.scratch = Scratch(
            waiting, ready, taken, due, later_time, picks, counts, open_weights, np.zeros(tasks)
        )
        self.complete, self.shortlist = True, width

    def run(self, stop: float, only_proof: bool) -> Answer[Assignment]:
        states = np.zeros((1, self.words), dtype=np.uint64)
        history: list[tuple[Bits, Integers, Integers]] = []
        for station in range(self.target.stations):
            children = self._children(states, station, stop)
            if (
                children is None
                or not len(children.expansion)
                or (only_proof and not self.complete)
            ):
                return Answer(None, proven=children is not None and self.complete)
            states = children.bits
            history.append((states, *np.divmod(children.expansion, len(self.rules.times))))
            finished = np.bitwise_count(states).sum(axis=1) == self._bits_when_finished(station)
            if finished.any():
                return Answer(self._trace(history, int(finished.argmax())))
        raise AssertionError("every task is due at the last station")

    def _bits_when_finished(self, station: int) -> int:
        return self.workload.tasks + (1 if self.workload.identical else station + 1)

    def _expansions(self, states: Bits, rows: slice, station: int) -> tuple[Integers, Expansions]:
        """The state that each expansion extends, and the expansions of these rows."""
        count, worker = len(states[rows]), 0 if self.workload.identical else station
        unpriced = np.empty((0, 0), dtype=np.float32), np.empty(0, dtype=np.float32)
        return np.arange(count), Expansions(states[rows], np.full(count, worker), *unpriced)

    def _batches(self, states: int, station: int) -> tuple[LoadLimits, int]:
        """An expansion's limits, and the number of states between two readings of the clock."""
        limits = self._limits(station, states)
        return limits, STEPS_BETWEEN_CLOCK_READINGS // (limits.steps + self.rules.times.size) + 1

    def _limits(self, station: int, expansions: int) -> LoadLimits:
        left, spare = self.target.stations - 1 - station, max(1, self.width / expansions)
        return LoadLimits(
            work=min(left * self.target.cycle, NEVER),
            weights=np.array([min(left * int(holds), NEVER) for holds in self.holds]),
            due=self.tails > left,
            steps=int(min(_STEPS * self.width**0.25 * spare, 5 * STEPS_BETWEEN_CLOCK_READINGS)),
            keep=int(min(_KEEP * self.width**0.25 * spare, 5000)),
        )

    def _children(self, states: Bits, station: int, stop: float) -> Children | None:
        """The best ways to add a station, or None once the time is up.

        A child's `expansion` is its parent times the number of workers, plus its worker.
        """
        limits, batch = self._batches(len(states), station)
        batches: list[Children] = []
        for first in range(0, len(states), batch):
            if is_past(stop):
                return None
            parents, expansions = self._expansions(states, slice(first, first + batch), station)
            room = len(parents) * limits.keep
            bits = np.empty((room, self.words), dtype=np.uint64)
            out = Children(bits, np.empty(room), np.empty(room, dtype=np.int64))
            count, is_all = extend(self.rules, limits, expansions, self.scratch, out)
            self.complete &= is_all
            names = (parents + first) * len(self.rules.times) + expansions.workers
            batches.append(
                Children(
                    bits[:count].copy(), out.score[:count].copy(), names[out.expansion[:count]]
                )
            )
            if sum(len(children.expansion) for children in batches) > 4 * self.shortlist:
                batches = [self._best(batches)]
        return self._best(batches)

    def _best(self, batches: list[Children]) -> Children:
        bits, score, expansion = (np.concatenate(arrays) for arrays in zip(*batches, strict=True))
        order = distinct(bits, self.mixers)
        self.complete &= len(order) <= self.width
        order = order[score[order].argsort(kind="stable")[: self.shortlist]]
        return Children(bits[order], score[order], expansion[order])

    def _trace(self, history: list[tuple[Bits, Integers, Integers]], state: int) -> Assignment:
        position = np.zeros(self.workload.tasks, dtype=np.int64)
        workers = np.zeros(len(history), dtype=np.int64)
        for station, (states, parents, staff) in reversed(list(enumerate(history))):
            position[unpacked(states[state])[: self.workload.tasks] == 1] = station
            workers[station], state = staff[state], parents[state]
        return Assignment(position, workers)


def _rules(
    workload: Workload, times: Integers, cycle: int, weights: Integers, rng: np.random.Generator
) -> StationRules:
    length = workload.shortest / max(cycle, 1)
    tail = workload.tail_work / max(workload.tail_work.max(), 1)
    bias = 1 + 10 ** rng.uniform(-2, 0.3) * length + 10 ** rng.uniform(-2, 0.3) * tail
    promise = (length + 10 ** rng.uniform(-1, 1) * tail) * rng.uniform(0.95, 1, workload.tasks)
    successors = [sorted(later, key=lambda task: -promise[task]) for later in workload.successors]
    return StationRules(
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
