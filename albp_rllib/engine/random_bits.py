"""The kernels' linear congruential generator, whose whole state is one integer."""

import numpy as np

from albp_rllib.model.kernels.jit import inline

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


@inline
def next_state(state: int) -> int:
    """Advance the generator by one step.

    The arithmetic is unsigned, since the compiler assumes that signed numbers never overflow.
    """
    return np.int64(np.uint64(state) * _MULTIPLIER + _INCREMENT)  # type: ignore[return-value]


@inline
def random_bits(state: int) -> int:
    """An integer in [0, 2**31) from the generator's state."""
    return (state >> 33) & 0x7FFFFFFF
