"""Judges a partial balance of unlike workers by how many ways there may be to finish it.

Each free worker's time gets a price at which, if every open task chose a worker at random and
preferred the cheap ones, nobody would be overloaded on average. The entropy of that choice
estimates the logarithm of the number of ways, less those that break a precedence.
It only ranks, so it never decides a proof.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.problem import Integers

Singles = NDArray[np.float32]
Flags = NDArray[np.bool_]

_FIRST_ROUNDS, _ROUNDS = 30, 2
_LOWEST, _HIGHEST = 0.5, 60
_TINY = np.float32(1e-30)
_ORDER_WEIGHTS = 1.1, 2.1


class Appraisal(NamedTuple):
    prices: Singles  # [states, workers]
    score: Singles  # [states], lower is better


class WorkerPrices:
    def __init__(
        self, times: Integers, cycle: int, followers: Integers, rng: np.random.Generator
    ) -> None:
        self.able = (times <= cycle).astype(np.float32)
        self.times = np.where(times <= cycle, times / max(cycle, 1), 0).astype(np.float32)
        # At the head of a chain of f more, a task on one of m random stations is in order with
        # a chance of (f + m) / (f + 1) / m.
        stations = np.arange(len(times) + 1).clip(1)[:, None]
        chance = (followers + stations) / (followers + 1) / stations
        self.order_costs = (-rng.uniform(*_ORDER_WEIGHTS) * np.log(chance)).astype(np.float32)

    def first(self) -> Singles:
        """The prices of the empty line."""
        workers, tasks = self.times.shape
        everything = np.ones((1, tasks), dtype=bool), np.ones((1, workers), dtype=bool)
        prices = np.full((1, workers), 5, dtype=np.float32)
        return self.appraise(*everything, prices, _FIRST_ROUNDS).prices

    def appraise(
        self, is_open: Flags, is_free: Flags, prices: Singles, rounds: int = _ROUNDS
    ) -> Appraisal:
        """Improve each state's prices by Newton steps, and score it at the final prices."""
        for _ in range(rounds):
            odds = self._odds(is_free, prices)
            odds *= (is_open / (odds.sum(axis=1) + _TINY))[:, None, :]
            work = odds * self.times
            spread = np.einsum("swt,swt->sw", work, self.times - work) + np.float32(0.02)
            step = (work.sum(axis=2) - 1) / spread
            prices = np.clip(prices + np.clip(step, -0.3 * prices, 0.4 * prices), _LOWEST, _HIGHEST)
        odds = self._odds(is_free, prices).sum(axis=1)
        cost = self.order_costs[is_free[0].sum()] - np.log(odds + _TINY)
        return Appraisal(prices, (cost * is_open).sum(axis=1) - (prices * is_free).sum(axis=1))

    def costs(self, is_open: Flags, is_free: Flags, prices: Singles) -> tuple[Singles, Singles]:
        """The cost of leaving each task to the others, and the score if all were left.

        There is a row for each state and each free worker who may come next.
        """
        odds = self._odds(is_free, prices)
        states, workers = np.nonzero(is_free)
        total = odds.sum(axis=1)[states]
        others = np.maximum(total - odds[states, workers], total * np.float32(1e-6) + _TINY)
        costs = (self.order_costs[is_free[0].sum() - 1] - np.log(others)) * is_open[states]
        paid = (prices * is_free).sum(axis=1)[states] - prices[states, workers]
        return costs, costs.sum(axis=1) - paid

    def _odds(self, is_free: Flags, prices: Singles) -> Singles:
        odds = np.exp(-prices[:, :, None] * self.times)
        odds *= self.able
        odds *= is_free[:, :, None]
        return odds
