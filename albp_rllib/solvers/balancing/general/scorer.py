"""How many operators the open tasks of a partial balance need: at least, and probably.

Each measure gives every task a share of an operator, such that the shares of any station's tasks
add up to no more than its operators. Every measure is thus a bound, and their soft maximum ranks.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from albp_rllib.model.problem import Integers
from albp_rllib.solvers.balancing.bounds import packing_weights
from albp_rllib.solvers.balancing.general.instance import BalanceInstance
from albp_rllib.solvers.balancing.general.station import Flags, Floats
from albp_rllib.solvers.balancing.general.zones import OPEN_END, zones_of

_PACKINGS, _MOST_PLACES, _MOST_LABELS = 2, 32, 8
_ROUNDING = 1e-7
_IMPOSSIBLE = 1e5
_URGENCY, _URGENCY_SPREAD = 2.0, 0.1


class Appraisal(NamedTuple):
    """The bounds and scores of partial balances. Each array has a row for each state."""

    needs: Floats  # [states, measures], in operators
    score: Floats  # lower is better
    prices: Floats  # [states, measures + deadlines], the slope of the score
    is_hopeless: Flags


class StateScorer:
    def __init__(
        self, instance: BalanceInstance, capacities: Integers, rng: np.random.Generator
    ) -> None:
        self.instance, zones = instance, zones_of(instance)
        crews = np.arange(1, len(capacities))[:, None]
        each = np.maximum((capacities[1:] / crews).max(axis=0), _ROUNDING)
        shares = instance.least_loads / each[:, None]
        self.sizes = (instance.loads / each[:, None]).max(axis=1)
        self._by_worker = np.where(instance.able, self.sizes, _IMPOSSIBLE)
        work = shares[shares.sum(axis=1).argmax()]
        rows = [*shares, *_further_measures(instance, capacities)]
        firsts, self._lasts = (
            _sampled_places(zones.first[zones.first > 0]),
            _sampled_places(_lasts(instance)),
        )
        self._firsts = np.concatenate([np.zeros(len(rows), dtype=np.int64), firsts])
        rows += [work * (zones.first >= first) for first in firsts]
        self.measures = np.array(rows)
        self._all = np.array([*rows, *(work * (_lasts(instance) <= last) for last in self._lasts)])

        size = shares.max(axis=0)
        length, tail = size / max(size.max(), 1), _tails(instance)
        # Precedence binds less in a U, so there a task with much behind it is worth less.
        for_tails = 10 ** rng.uniform(-1, 0.4) / (10 if instance.options.layout == "u" else 1)
        self.bias = size * (10 ** rng.uniform(-1.5, -0.2) * length + for_tails * tail)
        self.promise = 0.5 * (length + 10 ** rng.uniform(-0.5, 0.7) * tail)
        self._softness, self._fill = 10 ** rng.uniform(-0.5, 0.6), rng.uniform(0.5, 0.9)

    def appraise(self, is_open: Flags, is_free: Flags, place: Integers, left: int) -> Appraisal:
        """Score the states. `place` is the next to be filled, and `left` operators remain."""
        tasks, count = is_open.astype(np.float64), len(self.measures)
        sums = tasks @ self._all.T
        # The places up to a task's first are staffed, whether or not they have work.
        gaps = np.maximum(self._firsts - place[:, None], 0)
        needs = sums[:, :count] + gaps * (sums[:, :count] > 0)
        if not self.instance.workload.identical:
            needs[:, 0] = (self.work_of(is_free) * tasks).sum(axis=1)
        most = needs.max(axis=1)
        prices = np.exp((needs - most[:, None]) / self._softness)
        total = prices.sum(axis=1)
        score = most + self._softness * np.log(total) + tasks @ self.bias
        prices /= total[:, None]
        is_hopeless = most > left * (1 + _ROUNDING) + _ROUNDING
        if len(self._lasts):
            at_a_place = self.instance.options.parallel * self.instance.sides
            room = np.maximum(self._lasts - place[:, None] + 1, 0) * at_a_place
            if self.instance.allows("ordered places"):
                is_hopeless |= (sums[:, count:] > room * (1 + _ROUNDING) + _ROUNDING).any(axis=1)
            pressure = (sums[:, count:] / np.maximum(room, 1) - self._fill) / _URGENCY_SPREAD
            score += _URGENCY * _URGENCY_SPREAD * (room * np.logaddexp(0, pressure)).sum(axis=1)
            prices = np.hstack([prices, _URGENCY * (1 + np.tanh(pressure / 2)) / 2])
        return Appraisal(needs, score, prices, is_hopeless)

    def gains(self, prices: Floats) -> Floats:
        """[states, tasks]: how far the score falls when a task is placed."""
        return prices @ self._all + self.bias

    def work_of(self, is_free: Flags) -> Floats:
        """[states, tasks]: the least share that any of the free workers needs."""
        work = np.full((len(is_free), self.instance.tasks), _IMPOSSIBLE)
        for worker, shares in enumerate(self._by_worker):
            np.minimum(work, shares, out=work, where=is_free[:, worker, None])
        return work


def _further_measures(instance: BalanceInstance, capacities: Integers) -> list[Floats]:
    """Measures from bin packing, and from tasks that must stay apart.

    A station has at least one operator, so a share of a station is a share of an operator.
    """
    measures: list[Floats] = []
    for loads, most in zip(instance.least_loads, capacities[-1].tolist(), strict=True):
        if instance.allows("bin packing") and instance.options.parallel == 1 and most:
            weights, holds = packing_weights(loads, most)
            shares = weights[:_PACKINGS] / holds[:_PACKINGS, None]
            measures += [
                share for share in shares if share.sum() > loads.sum() / most * (1 + _ROUNDING)
            ]
    labels = instance.labelled("apart") if instance.allows("separate stations") else []
    for tasks in sorted(labels, key=len, reverse=True)[:_MOST_LABELS]:
        measures.append(np.isin(np.arange(instance.tasks), tasks).astype(np.float64))
    return measures


def _sampled_places(places: Integers) -> Integers:
    distinct = np.unique(places[places < OPEN_END])
    return distinct[:: len(distinct) // _MOST_PLACES + 1]


@lru_cache(4)
def _lasts(instance: BalanceInstance) -> Integers:
    """Each task's last possible place.

    In a U, a task passes its limit on to its predecessors or its successors, whichever have less
    work.
    """
    workload, last = instance.workload, zones_of(instance).last
    if instance.allows("ordered places"):
        return last
    lasts, is_out = last.copy(), workload.reversed.tail_work <= workload.tail_work
    for graph, applies in ((workload, is_out), (workload.reversed, ~is_out)):
        passed_on = np.where(applies, last, OPEN_END)
        for task in reversed(graph.order):
            passed_on[task] = passed_on[graph.successors[task]].min(initial=passed_on[task])
        lasts = np.minimum(lasts, passed_on)
    return lasts


def _tails(instance: BalanceInstance) -> Floats:
    """The share of the work that waits for each task, from whichever end it is reached."""
    tails = instance.workload.tail_work
    if instance.options.layout == "u":
        tails = np.maximum(tails, instance.workload.reversed.tail_work)
    return tails / max(tails.max(), 1)
