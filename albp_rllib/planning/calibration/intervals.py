"""Confidence intervals for log-normal and exponential times."""

from math import exp, expm1, sqrt
from typing import NamedTuple

from scipy import stats

from albp_rllib.planning.calibration.results import LEVEL, Estimate

_TAIL = (1 - LEVEL) / 2
_LARGEST_EXPONENT = 50
"""A cap on exponents, since an interval from two lots can be too wide for a float."""


class Spread(NamedTuple):
    """The residuals of log times, as their sum of squares and its degrees of freedom."""

    squares: float
    freedom: int

    @property
    def variance(self) -> float:
        return self.squares / self.freedom

    @property
    def mean_factor(self) -> float:
        """The ratio of a log-normal's mean to its median."""
        return exp(min(self.variance / 2, _LARGEST_EXPONENT))


def variation_of(spread: Spread, count: int) -> Estimate:
    """The chi-square interval of a normal variance, as a log-normal coefficient of variation."""
    divisors = spread.freedom, *stats.chi2.ppf([1 - _TAIL, _TAIL], spread.freedom)
    value, low, high = (sqrt(expm1(min(spread.squares / d, _LARGEST_EXPONENT))) for d in divisors)
    return Estimate(value, low, high, count)


def lognormal_mean(
    median: float, leverage: float, spread: Spread, count: int, is_part: bool = False
) -> Estimate:
    """Cox's interval with Student's t. The log of `median` has `leverage` times the variance.

    A part of a time may be near 0, so its interval is symmetric in the time and not in its log.
    """
    variance, mean = spread.variance, median * spread.mean_factor
    error = sqrt(variance * leverage + variance**2 / (2 * spread.freedom))
    margin = float(stats.t.ppf(1 - _TAIL, spread.freedom)) * error
    if is_part:
        return Estimate(mean, max(0, mean * (1 - margin)), mean * (1 + margin), count)
    factor = exp(min(margin, _LARGEST_EXPONENT))
    return Estimate(mean, mean / factor, mean * factor, count)


def exponential_mean(total: float, count: int, ends_by_time: bool = False) -> Estimate:
    """The exact chi-square interval. Time-censored data add one failure for the lower end."""
    low = 2 * total / float(stats.chi2.ppf(1 - _TAIL, 2 * (count + ends_by_time)))
    if not count:
        return Estimate(None, low, None, 0)
    return Estimate(total / count, low, 2 * total / float(stats.chi2.ppf(_TAIL, 2 * count)), count)
