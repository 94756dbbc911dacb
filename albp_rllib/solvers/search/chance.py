"""Random numbers for kernels. Each walker owns its state, so its seed fixes what it draws."""

import numpy as np

from albp_rllib.model.problem import Integers
from albp_rllib.model.timing.jit import inline


def random_state(rng: np.random.Generator) -> Integers:
    return rng.integers(2**62, size=1)


@inline
def _draw(state: Integers) -> int:
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return (state[0] >> 33) & 0x7FFFFFFF


@inline
def below(state: Integers, limit: int) -> int:
    return (_draw(state) * limit) >> 31


@inline
def uniform(state: Integers) -> float:
    """Above 0 and below 1."""
    return (_draw(state) + 0.5) / 2**31
