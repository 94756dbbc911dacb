"""Common random numbers: draws that depend only on a seed and on their purpose.

So every method meets the same orders, durations and failures, whatever it decides.
"""

from math import cos, exp, log, log1p, pi, sqrt

import numpy as np

from albp_rllib.model.kernels.jit import inline

DURATION, TIME_UP, REPAIR, ARRIVAL, ORDER = range(5)
LONGEST = 2**56
"""A drawn time is cut off here, so that sums of times cannot overflow."""
_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX, _SECOND_MIX = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


@inline
def _mixed(bits: np.uint64, number: int) -> np.uint64:
    """One output of SplitMix64."""
    bits += (np.uint64(number) + np.uint64(1)) * _INCREMENT
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform(seed: int, purpose: int, owner: int, number: int) -> float:
    """A uniform draw from the open interval (0, 1)."""
    bits = _mixed(_mixed(_mixed(np.uint64(seed), purpose), owner), number)
    return (float(bits >> np.uint64(12)) + 0.5) / 2.0**52


@inline
def exponential(seed: int, purpose: int, owner: int, number: int) -> float:
    """An exponential draw with mean 1."""
    return -log(uniform(seed, purpose, owner, number))


@inline
def duration_factor(seed: int, order: int, task: int, variation: float) -> float:
    """A log-normal draw with mean 1 and standard deviation `variation`."""
    if not variation:
        return 1.0
    radius = sqrt(2 * exponential(seed, DURATION, order, 2 * task))
    normal = radius * cos(2 * pi * uniform(seed, DURATION, order, 2 * task + 1))
    variance = log1p(variation**2)
    return exp(sqrt(variance) * normal - variance / 2)


@inline
def in_steps(ticks: float, step: int) -> int:
    """Round ticks to the nearest positive multiple of `step`."""
    return max(1, int(min(ticks, LONGEST) / step + 0.5)) * step
