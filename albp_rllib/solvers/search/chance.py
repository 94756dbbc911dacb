"""Random numbers for kernels. Each walker owns its state, so its seed fixes what it draws."""

import numpy as np

from albp_rllib.engine.random_bits import next_state, random_bits
from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.problem import Integers


def random_state(rng: np.random.Generator) -> Integers:
    return rng.integers(2**62, size=1)


@inline
def _draw(state: Integers) -> int:
    state[0] = next_state(state[0])
    return random_bits(state[0])


@inline
def below(state: Integers, limit: int) -> int:
    return (_draw(state) * limit) >> 31


@inline
def uniform(state: Integers) -> float:
    """A random number strictly between 0 and 1."""
    return (_draw(state) + 0.5) / 2**31
