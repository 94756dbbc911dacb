"""Estimates with 95% intervals, by a seeded percentile bootstrap or by Student's t."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

RESAMPLES = 2000


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.value:.2f} ({self.low:.2f} to {self.high:.2f})"


def mean(sample: ArrayLike) -> Estimate:
    return _bootstrap(np.asarray(sample), np.mean)


def mean_by_student(sample: ArrayLike, fewest: int = 2) -> Estimate:
    """The mean with Student's t interval, for few values, where the bootstrap's is too narrow."""
    from scipy.special import stdtrit

    values = np.asarray(sample, float)
    centre, count = float(values.mean()), len(values)
    if count < fewest:
        return Estimate(centre, -np.inf, np.inf)
    margin = float(stdtrit(count - 1, 0.975) * values.std(ddof=1) / count**0.5)
    return Estimate(centre, centre - margin, centre + margin)


def percentile_95(sample: ArrayLike) -> Estimate:
    return _bootstrap(np.asarray(sample), partial(np.percentile, q=95))


def ratio_of_means(own: ArrayLike, other: ArrayLike, geometric: bool = False) -> Estimate:
    """The ratio of paired samples' means. Its upper end is infinite if many of `other` are 0."""
    own, other = np.asarray(own, float), np.asarray(other, float)
    if geometric:
        return Estimate(*np.exp(mean(np.log(own / other))).tolist())

    def ratio(pairs: np.ndarray, axis: int | None = None) -> Any:
        above, below = own[pairs].sum(axis), other[pairs].sum(axis)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(above == below, 1, above / below)

    with np.errstate(invalid="ignore"):
        value, low, high = _bootstrap(np.arange(len(own)), ratio)
    return Estimate(value, low, np.inf if np.isnan(high) else high)


def _bootstrap(sample: np.ndarray, statistic: Callable[..., Any]) -> Estimate:
    resamples = np.random.default_rng(0).choice(sample, (RESAMPLES, len(sample)))
    low, high = np.percentile(statistic(resamples, axis=1), [2.5, 97.5])
    return Estimate(float(statistic(sample)), float(low), float(high))
