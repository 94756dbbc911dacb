"""Bids that are drawn from the softmax of their scores, and a log of them for policy gradients."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.plant.state import MOST_OFFERS, WIDTH, Scratch
from albp_rllib.engine.scores import Floats
from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import Integers

NOISE_A_TASK = 16


@by_reference
class Exploration(NamedTuple):
    """The noise for sampled decisions, and a log of a uniform sample of them.

    A decision is a bid among several offers.
    """

    noise: np.ndarray  # Gumbel draws, reused cyclically
    decisions: Integers  # [1]: how many there have been
    rows: Integers  # for each decision, its row in the log or NONE; later ones are not logged
    features: Floats  # [rows, MOST_OFFERS, WIDTH]
    scores: Floats  # [rows, MOST_OFFERS]
    modes: Integers  # [rows, MOST_OFFERS]; NONE where there is no offer
    choices: Integers  # [rows]

    @classmethod
    def drawn(cls, tasks: int, logged_share: float, rng: np.random.Generator) -> "Exploration":
        is_logged = rng.random(NOISE_A_TASK * tasks) < logged_share
        shape = int(is_logged.sum()), MOST_OFFERS
        return cls(
            noise=rng.gumbel(size=NOISE_A_TASK * tasks),
            decisions=np.zeros(1, np.int64),
            rows=np.where(is_logged, is_logged.cumsum() - 1, NONE),
            features=np.zeros((*shape, WIDTH), np.float32),
            scores=np.zeros(shape, np.float32),
            modes=np.full(shape, NONE),
            choices=np.zeros(shape[0], np.int64),
        )


GREEDY = Exploration.drawn(0, 0, np.random.default_rng(0))


@inline
def explore(exploration: Exploration, scratch: Scratch, count: int) -> int:
    """Draw one of the scored offers, by the Gumbel-max trick."""
    decision, noise = exploration.decisions[0], exploration.noise
    exploration.decisions[0] += 1
    choice, highest = 0, -np.inf
    for index in range(count):
        drawn = scratch.offers[index].score + noise[(decision * MOST_OFFERS + index) % len(noise)]
        if drawn > highest:
            choice, highest = index, drawn
    row = exploration.rows[decision] if decision < len(exploration.rows) else NONE
    if row != NONE:
        exploration.choices[row] = choice
        for index in range(count):
            exploration.scores[row, index] = scratch.offers[index].score
            exploration.modes[row, index] = scratch.offers[index].mode
            for feature in range(WIDTH):
                exploration.features[row, index, feature] = scratch.features[index, feature]
    return choice
