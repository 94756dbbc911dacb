"""A beam search that fills one place after another, with any crew, sides and worker.

Partial balances compete with those that have used as many operators. Where only full loads need
be tried, a search that never had to drop anything else is a proof.
"""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.problem import Integers
from albp_rllib.solvers.balancing.bit_rows import Bits, distinct, unpacked
from albp_rllib.solvers.balancing.general.instance import (
    EITHER,
    LEFT,
    RIGHT,
    BalanceInstance,
    GeneralTarget,
    Placement,
)
from albp_rllib.solvers.balancing.general.loads import Effort, Expansions, Loads, extend
from albp_rllib.solvers.balancing.general.scorer import Appraisal, StateScorer
from albp_rllib.solvers.balancing.general.station import Flags
from albp_rllib.solvers.balancing.general.tables import most_tasks, rules_for, scratch_for
from albp_rllib.solvers.balancing.general.zones import zones_of
from albp_rllib.solvers.balancing.workload import Answer
from albp_rllib.solvers.stopping import is_past

_DIVES, _STEPS, _KEEP = 2, 50, 3
"""The effort per expansion at beam width 1. It grows slowly with the width."""
_STEPS_BETWEEN_CLOCK_READINGS = 200_000
_MOST_CELLS = 1_000_000  # of tasks in the partial balances that are looked at together
_MOST_PICKS = 30_000_000  # held at once
_SLACK = 1e-6


class States(NamedTuple):
    """Partial balances, each with the place that it filled last."""

    bits: Bits  # [states, words]: a bit for each task placed, then one for each worker
    places: Integers
    surplus: Integers  # operators who double a station, and places that use only one side
    parent: Integers  # among the states that were kept at `parent_cost`
    parent_cost: Integers
    worker: Integers
    crew: Integers
    picks: NDArray[np.int32]

    def at(self, rows: Integers | slice) -> "States":
        return States(*(column[rows] for column in self))  # type: ignore[arg-type]


def widest_beam(instance: BalanceInstance, target: GeneralTarget) -> int:
    picks = most_tasks(instance, instance.capacities(target.cycle)) + instance.tasks // 32 + 16
    children = 30 * instance.options.parallel**2 * instance.sides**2
    children *= len(instance.times) if instance.workload.any_order else 1
    return max(1, _MOST_PICKS // (picks * (target.operators + children)))


class Beam:
    """One run of the beam search.

    `tidiness` is what a unit of surplus adds to the score, which is measured in operators.
    """

    def __init__(
        self,
        instance: BalanceInstance,
        target: GeneralTarget,
        width: int,
        rng: np.random.Generator,
        tidiness: float = 0.002,
    ) -> None:
        self.instance, self.target, self.width, self.tidiness = instance, target, width, tidiness
        self.zones, capacities = zones_of(instance), instance.capacities(target.cycle)
        self.rules, self.scratch = rules_for(instance, capacities, rng), scratch_for(instance)
        self.scorer = scorer = StateScorer(instance, capacities, rng)
        self.longest = most_tasks(instance, capacities) + 1
        self.words = (instance.tasks + len(instance.times) + 63) // 64
        self.mixers = rng.integers(2**63, size=self.words + 1, dtype=np.uint64) * 2 + 1
        ticks = max(capacities[1, 0] / instance.mix[0].sum(), 1)
        noise, impatience = 10 ** rng.uniform(-0.4, 0.3), 10 ** rng.uniform(1, 2.5) / ticks
        self.effort = Effort(
            0, 0, 0, noise, impatience, scorer.promise, scorer.sizes, self.zones.last
        )
        self.complete = instance.allows("full loads")
        self.waiting: dict[int, list[States]] = defaultdict(list)
        self.kept: dict[int, States] = {}

    def run(self, stop: float, only_proof: bool = False) -> Answer[Placement]:
        """Search for a placement. With `only_proof`, give up on dropping a partial balance."""
        zero, bits = np.zeros(1, dtype=np.int64), np.zeros((1, self.words), dtype=np.uint64)
        self.waiting[0] = [
            States(bits, zero, zero, zero, zero, zero, zero, np.zeros((1, 0), np.int32))
        ]
        while self.waiting:
            cost = min(self.waiting)
            states = States(*map(np.concatenate, zip(*self.waiting.pop(cost), strict=True)))
            chosen = self._best(states, cost)
            self.kept[cost] = states = states.at(chosen)
            if len(chosen) and not self._left(states.at(slice(1)))[0].any():
                return Answer(self._trace(cost))
            effort, batch = self._effort(len(chosen))
            for first in range(0, len(chosen), batch):
                if is_past(stop) or (only_proof and not self.complete):
                    return Answer(None)
                self._extend(states.at(slice(first, first + batch)), first, cost, effort)
        return Answer(None, proven=self.complete)

    def _left(self, states: States) -> tuple[Flags, Flags]:
        """The open tasks and the free workers."""
        is_left, tasks = unpacked(states.bits) == 0, self.instance.tasks
        return is_left[:, :tasks], is_left[:, tasks : tasks + len(self.instance.times)]

    def _appraise(self, states: States, cost: int) -> Appraisal:
        return self.scorer.appraise(
            *self._left(states), states.places, self.target.operators - cost
        )

    def _best(self, states: States, cost: int) -> Integers:
        """The rows of the best distinct states, up to the width. A finished balance is first."""
        order = states.surplus.argsort(kind="stable")
        places = np.minimum(states.places, self.zones.fixed_places).astype(np.uint64)
        order = order[distinct(np.column_stack([states.bits, places])[order], self.mixers)]
        scores = []
        for rows in np.array_split(order, len(order) * self.instance.tasks // _MOST_CELLS + 1):
            batch = states._replace(picks=states.places).at(rows)  # type: ignore[arg-type]
            (is_open, _), appraisal = self._left(batch), self._appraise(batch, cost)
            is_late = (is_open & (self.zones.last < batch.places[:, None])).any(axis=1)
            score = (
                np.where(is_open.any(axis=1), appraisal.score, -1e9) + self.tidiness * batch.surplus
            )
            scores.append(np.where(appraisal.is_hopeless | is_late, np.inf, score))
        score = np.concatenate(scores)
        hopeful = np.isfinite(score).sum()
        self.complete &= bool(hopeful <= self.width)
        return order[score.argsort(kind="stable")[: min(self.width, hopeful)]]

    def _effort(self, states: int) -> tuple[Effort, int]:
        """The effort per expansion, and the states per batch. An underfull beam digs deeper."""
        growth, spare = self.width**0.25, self.width / max(states, 1)
        dives = int(_DIVES * (growth * spare) ** 0.5)
        steps = int(min(_STEPS * growth * spare, _STEPS_BETWEEN_CLOCK_READINGS // dives + 1))
        keep = int(min(_KEEP * growth * spare, 2000))
        expansions = self.instance.options.parallel * self.instance.sides**2
        expansions *= len(self.instance.times) if self.instance.workload.any_order else 1
        batch = _STEPS_BETWEEN_CLOCK_READINGS // (
            expansions * (dives * steps + self.instance.tasks // 4)
        )
        return self.effort._replace(dives=dives, steps=steps, keep=keep), batch + 1

    def _expansions(self, states: States, cost: int) -> tuple[Expansions, Integers]:
        """All the ways to staff the next place, and the state of each row."""
        instance, left = self.instance, self.target.operators - cost
        (is_open, is_free), appraisal = self._left(states), self._appraise(states, cost)
        gains = self.scorer.gains(appraisal.prices)
        if instance.workload.identical:
            state = np.arange(len(is_open))
            workers, work = (
                np.zeros_like(state),
                self.scorer.measures[appraisal.needs.argmax(axis=1)],
            )
        else:
            if not instance.workload.any_order:
                is_free = is_free & (np.arange(is_free.shape[1]) == states.places[:, None])
            state, workers = np.nonzero(is_free)
            others = self._left(states)[1][state] & (
                np.arange(is_free.shape[1]) != workers[:, None]
            )
            work = self.scorer.work_of(others)
            gains = gains[state] + appraisal.prices[state, :1] * (work - self.scorer.measures[0])
        is_open = np.ascontiguousarray(is_open[state])
        sides = (LEFT, RIGHT, EITHER) if instance.sides == 2 else (LEFT,)
        ways = product(range(len(state)), range(1, instance.options.parallel + 1), sides)
        row, crew, side = np.array(list(ways), dtype=np.int64).reshape(-1, 3).T
        after = left - crew * (1 + (side == EITHER))
        row, crew, side, after = (column[after >= 0] for column in (row, crew, side, after))
        place, total = states.places[state[row]], (work * is_open).sum(axis=1)[row]
        may_be_empty = (place < self.zones.fixed_places) | (not instance.workload.identical)
        least = total * (1 - _SLACK / 1000) - after * (1 + _SLACK) - _SLACK
        staffing = row, place, workers[row], crew, side, least, may_be_empty & (side == LEFT)
        return Expansions(is_open, gains, work, *staffing), state

    def _extend(self, states: States, first: int, cost: int, effort: Effort) -> None:
        expansions, state = self._expansions(states, cost)
        room = len(expansions.row) * effort.keep
        out = Loads(
            np.empty((room, self.longest), np.int32), np.empty(room), np.empty(room, np.int64)
        )
        count, is_all = extend(self.rules, effort, expansions, *self.scratch, out)
        self.complete &= is_all
        expansion, picks = out.expansion[:count], out.picks[:count]
        parent, crew, worker = (
            state[expansions.row[expansion]],
            expansions.crew[expansion],
            expansions.worker[expansion],
        )
        added = np.zeros((count, 64 * self.words), dtype=bool)
        loads, steps = np.nonzero(picks >= 0)
        added[loads, picks[loads, steps] >> 1] = True
        added[np.arange(count), self.instance.tasks + worker] = not self.instance.workload.identical
        bits = states.bits[parent] | np.packbits(added, axis=1, bitorder="little").view(np.uint64)
        stations = 1 + (expansions.sides[expansion] == EITHER)
        surplus = states.surplus[parent] + (crew - 1) * stations + self.instance.sides - stations
        origin = parent + first, np.full(count, cost)
        children = States(bits, states.places[parent] + 1, surplus, *origin, worker, crew, picks)
        for operators in np.unique(crew * stations).tolist():
            self.waiting[cost + operators].append(
                children.at(np.flatnonzero(crew * stations == operators))
            )

    def _trace(self, cost: int) -> Placement:
        steps, row = list[States](), 0
        while cost:
            steps.append(step := self.kept[cost].at(slice(row, row + 1)))
            cost, row = int(step.parent_cost[0]), int(step.parent[0])
        line = States(*map(np.concatenate, zip(*reversed(steps), strict=True)))
        places, turns = np.nonzero(line.picks >= 0)
        tasks, lanes = np.divmod(line.picks[places, turns].astype(np.int64), 2)
        by_task = tasks.argsort()
        return Placement(places[by_task], lanes[by_task], tasks.tolist(), line.crew, line.worker)
