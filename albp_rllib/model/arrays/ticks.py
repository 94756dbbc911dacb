"""Arrays of whole ticks."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from albp_rllib.model.limits import NEVER

Integers = NDArray[np.int64]

UNABLE = NONE = -1


def divided(times: Integers, step: int) -> Integers:
    """The times divided by `step` and rounded down. NEVER and UNABLE stay as they are."""
    return np.where(abs(times) == NEVER, times, times // step)


def common_divisor(times: ArrayLike) -> int:
    """The greatest common divisor of the times that are not NEVER; 0 if all are 0."""
    flat = np.asarray(times, dtype=np.int64).ravel()
    if not flat.size:
        return 0
    return int(np.gcd.reduce(flat[abs(flat) < NEVER]))
