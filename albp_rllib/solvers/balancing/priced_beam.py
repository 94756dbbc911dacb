"""The beam search for unlike workers who may stand in any order."""

import numpy as np

from albp_rllib.model.problem import Integers
from albp_rllib.solvers.balancing.bit_rows import Bits, unpacked
from albp_rllib.solvers.balancing.loads import Children, Expansions, LoadLimits
from albp_rllib.solvers.balancing.prices import WorkerPrices
from albp_rllib.solvers.balancing.station_beam import STEPS_BETWEEN_CLOCK_READINGS, Beam
from albp_rllib.solvers.balancing.workload import Answer, Assignment
from albp_rllib.solvers.stopping import is_past

_SHORTLIST = 2  # times the width are priced anew, after a ranking at their parents' prices
_STEP_SAVING = 3  # the prices put the best tasks first, so fewer steps find the best loads
_MOST_CELLS = 100_000  # of the tables of prices, which then stay in the processor's cache


class PricedBeam(Beam):
    """A beam in which any free worker may come next, ranked by the free workers' prices."""

    def run(self, stop: float, only_proof: bool) -> Answer[Assignment]:
        followers = self.workload.follower_counts
        self.market = WorkerPrices(self.rules.times, self.target.cycle, followers, self.rng)
        self.prices, self.shortlist = self.market.first(), _SHORTLIST * self.width
        self.batch = _MOST_CELLS // self.rules.times.size + 1
        return super().run(stop, only_proof)

    def _batches(self, states: int, station: int) -> tuple[LoadLimits, int]:
        free = len(self.rules.times) - station
        limits = self._limits(station, states * free)
        limits = limits._replace(steps=limits.steps // _STEP_SAVING)
        return limits, min(self.batch, STEPS_BETWEEN_CLOCK_READINGS // (limits.steps * free) + 1)

    def _expansions(self, states: Bits, rows: slice, station: int) -> tuple[Integers, Expansions]:
        is_open, is_free = self._left(states[rows])
        parents, workers = np.nonzero(is_free)
        costs = self.market.costs(is_open, is_free, self.prices[rows])
        return parents, Expansions(states[rows][parents], workers.copy(), *costs)

    def _children(self, states: Bits, station: int, stop: float) -> Children | None:
        children = super()._children(states, station, stop)
        if children is None or not len(children.expansion):
            return children
        prices, score = self.prices[children.expansion // len(self.rules.times)], children.score
        for first in range(0, len(prices), self.batch):
            if is_past(stop):
                return None
            rows = slice(first, first + self.batch)
            left = self._left(children.bits[rows])
            prices[rows], score[rows] = self.market.appraise(*left, prices[rows])
        order = score.argsort(kind="stable")[: self.width]
        self.prices = prices[order]
        return Children(children.bits[order], score[order], children.expansion[order])

    def _left(self, states: Bits) -> tuple[np.ndarray, np.ndarray]:
        """The open tasks and the free workers."""
        is_left, tasks = unpacked(states) == 0, self.workload.tasks
        return is_left[:, :tasks], is_left[:, tasks : tasks + len(self.rules.times)]
