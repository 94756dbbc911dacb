"""Networks as functions from observations to scores, and the ways to choose by those."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.problem import Integers

Floats = NDArray[np.float32]
Mask = NDArray[np.bool_]
Network = Callable[[Floats, Mask], Floats]
"""A function from observations and masks to a score for each action, very low if it is masked."""


def greedy(scores: Floats) -> Integers:
    return scores.argmax(axis=1)


def sampler(rng: np.random.Generator, temperature: float = 1.0) -> Callable[[Floats], Integers]:
    """Return a function that draws from the softmax of each row of scores."""
    return lambda scores: (scores + rng.gumbel(0, temperature, scores.shape)).argmax(axis=1)
