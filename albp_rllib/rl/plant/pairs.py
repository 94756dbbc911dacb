"""The work of one generation of evolution strategies: pairs of passes with mirrored noise.

Noise and books follow from seeds, so any runner can play any pair, and replies with costs alone.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.plant.network import Names, split, weight_count
from albp_rllib.engine.scores import Floats
from albp_rllib.rl.outcomes import results_from
from albp_rllib.rl.own.reward import reward_of
from albp_rllib.rl.plant.books import BookSource
from albp_rllib.rl.plant.passes import Passes
from albp_rllib.rl.spec import TrainingSpec

GENERATIONS_A_BOOK = 120
"""Drawing a book takes as long as several pairs on it, so a pair keeps its book for this long."""
SHORT_BOOK_BIAS = 1.5
"""Above 1, more of the pairs are on short books, where a pass is cheap."""
WEIGHT_SCALES = {"hidden": 0.6, "station_bias": 0.5, "step_score": 0.35, "offering": 0.5}
"""The tensors that get less noise, and move more slowly. Most have many weights that each matter
little, whose drift would add up."""
_NOISE, _BOOKS = 1, 2


class PairCosts(NamedTuple):
    pair: int
    worths: tuple[float, float]
    """The fitness with the noise added, and with it subtracted."""
    results: list[list[float]]
    """The fields of `Results`. Ray sends lists far quicker than many small arrays."""
    tasks: int


def noise_of(spec: TrainingSpec, generation: int, weights: int) -> Floats:
    """A generation's standard normal noise, as [pairs, weights]."""
    rng = np.random.default_rng([spec.seed, _NOISE, generation])
    return rng.standard_normal((spec.algo.episodes // 2, weights), np.float32)


def weight_scales(hidden: int, names: Names) -> Floats:
    scales = np.ones(weight_count(hidden, names), np.float32)
    for name, tensor in split(scales, hidden, names).items():
        tensor *= WEIGHT_SCALES.get(name, 1)
    return scales


def steps_of(spec: TrainingSpec, names: Names, generation: int, weights: int) -> Floats:
    """The perturbation that each pair adds to the weights and subtracts, as [pairs, weights]."""
    assert spec.algo.noise is not None
    sizes = np.float32(spec.algo.noise) * weight_scales(spec.policy.hidden[0], names)
    return sizes * noise_of(spec, generation, weights)


def dealt(pairs: int, runners: int) -> list[list[int]]:
    """Deal the pairs to the runners in snake order.

    Books get shorter from pair to pair, so this gives each runner about the same work.
    """
    turns = [*range(runners), *reversed(range(runners))]
    return [[p for p in range(pairs) if turns[p % len(turns)] == r] for r in range(runners)]


class PairPlayer:
    def __init__(self, spec: TrainingSpec, books: BookSource, names: Names) -> None:
        self._spec, self._books, self._names, self._reward = spec, books, names, reward_of(spec)
        self._kept: dict[int, tuple[int, Passes]] = {}

    def play(
        self, weights: Floats, generation: int, pairs: Sequence[int], cores: int = 1
    ) -> list[PairCosts]:
        hidden = self._spec.policy.hidden[0]
        steps = steps_of(self._spec, self._names, generation, len(weights))

        def play_pair(pair: int) -> PairCosts:
            passes = self._passes(pair, generation)
            up, down = (
                passes.play(passes.bidder(split(tried, hidden, self._names)))
                for tried in (weights + steps[pair], weights - steps[pair])
            )
            results = results_from([(passes.problem, [up.costs, down.costs])])
            listed = [field.tolist() for field in results]
            return PairCosts(pair, (up.worth, down.worth), listed, len(passes.problem.order))

        if cores == 1:
            return [*map(play_pair, pairs)]
        with ThreadPoolExecutor(cores) as threads:
            return [*threads.map(play_pair, pairs)]

    def _passes(self, pair: int, generation: int) -> Passes:
        era, pairs = generation // GENERATIONS_A_BOOK, self._spec.algo.episodes // 2
        if pair not in self._kept or self._kept[pair][0] != era:
            rng = np.random.default_rng([self._spec.seed, _BOOKS, era, pair])
            length = (1 - (pair + rng.random()) / pairs) ** SHORT_BOOK_BIAS
            problem = self._books.problem(rng, length)
            self._kept[pair] = era, Passes(problem, self._names, self._reward)
        return self._kept[pair][1]
