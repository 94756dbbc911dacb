"""The generator behind every random number of a kernel. Its whole state is one integer."""

import numpy as np

from albp_rllib.model.kernels.jit import inline

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


@inline
def next_state(state: int) -> int:
    """Unsigned, since the compiler assumes that signed numbers never overflow, and acts on it."""
    return np.int64(np.uint64(state) * _MULTIPLIER + _INCREMENT)  # type: ignore[return-value]


@inline
def random_bits(state: int) -> int:
    """A number from 0 to below 2**31."""
    return (state >> 33) & 0x7FFFFFFF
