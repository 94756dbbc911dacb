"""Fits a step's time to its lots, by least squares on the logarithms.

The simplest model scales the line's times by one factor. A factor for each station, or separate
ones for `fixed` and `duration`, are taken only where an F-test shows that they fit better.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, stats

from albp_rllib.planning.calibration.intervals import Spread
from albp_rllib.planning.calibration.timing import Timed

LEAST_LOTS, LEAST_LOTS_TO_SEPARATE = 5, 10
_SIGNIFICANCE = 0.01
_LEAST_SHARE = 0.001
"""A lower limit on both parts of a time, since `fixed` also decides how orders are cut into lots.
"""
_LEAST_OUTLIER = log(3)

Array = NDArray[np.float64]


class Fit(NamedTuple):
    """A fitted time model. A lot's median time is the dot product of `factors` and its `parts`."""

    lots: list[Timed]
    factors: Array
    fills: tuple[float, float]
    """Stand-ins for a `fixed` or a `duration` that the line leaves at 0."""
    covariance: Array
    """The covariance of `factors`, for a residual variance of 1."""
    spread: Spread
    is_separated: bool

    def parts(self, fixed: float, duration: float, size: int) -> Array:
        return np.array([fixed or self.fills[0], (duration or self.fills[1]) * size])

    def residuals(self, lots: Sequence[Timed]) -> Array:
        parts = np.array([self.parts(lot.fixed, lot.duration, lot.size) for lot in lots])
        return np.log([lot.time for lot in lots]) - np.log(parts @ self.factors)


def fitted(
    lots: list[Timed], by_station: bool, may_add_fixed: bool
) -> tuple[list[Fit], list[Timed]]:
    """One fit for the step or one for each station, and the outliers that they leave aside."""
    residuals = np.log([lot.time / lot.planned for lot in lots])
    fits = _fits(_without_outliers(lots, residuals), by_station, may_add_fixed)
    if any(fit.is_separated for fit in fits):
        # Against the line's own split, a sound lot of a rare size may have looked like an outlier.
        of_station = {lot.station: fit for fit in fits for lot in fit.lots}
        residuals = np.array([of_station.get(o.station, fits[0]).residuals([o])[0] for o in lots])
        fits = _fits(_without_outliers(lots, residuals), by_station, may_add_fixed)
    kept = {id(lot) for fit in fits for lot in fit.lots}
    return fits, [lot for lot in lots if id(lot) not in kept]


def spread_of(fits: Sequence[Fit]) -> Spread:
    return Spread(sum(fit.spread.squares for fit in fits), sum(fit.spread.freedom for fit in fits))


def _without_outliers(lots: list[Timed], residuals: Array) -> list[Timed]:
    """Drop outliers by Hampel's rule, widened for few lots. Within a factor of 3, all are kept."""
    if len(lots) < LEAST_LOTS:
        # Too few to estimate a spread, so the line's own time counts towards the median.
        deviations, limit = abs(residuals - np.median([*residuals, 0])), _LEAST_OUTLIER
        limit = max(limit, deviations.min())
    else:
        stations = np.array([lot.station for lot in lots])
        centres = np.full(len(lots), np.median(residuals))
        for station in set(stations):
            if (there := stations == station).sum() >= LEAST_LOTS:
                centres[there] = np.median(residuals[there])
        deviations = abs(residuals - centres)
        deviation = 1.4826 * float(np.median(deviations))
        limit = max(_LEAST_OUTLIER, (4 + 20 / len(lots)) * deviation)
    return [lot for lot, distance in zip(lots, deviations, strict=True) if distance <= limit]


def _fits(lots: list[Timed], by_station: bool, may_add_fixed: bool) -> list[Fit]:
    common, groups = _fit(lots, may_add_fixed), defaultdict(list)
    for lot in lots:
        groups[lot.station].append(lot)
    if not by_station or len(groups) == 1:
        return [common]
    apart = [_fit(group, may_add_fixed) for _, group in sorted(groups.items())]
    return apart if _is_better(spread_of(apart), common.spread) else [common]


def _fit(lots: list[Timed], may_add_fixed: bool) -> Fit:
    parts = np.array([(lot.fixed, lot.duration * lot.size) for lot in lots], float)
    logs = np.log([lot.time for lot in lots])
    factor, squares = _scaled(logs, parts.sum(axis=1))
    covariance, spread = np.full((2, 2), factor**2 / len(lots)), Spread(squares, len(lots) - 1)
    scaled = Fit(lots, np.full(2, factor), (0, 0), covariance, spread, is_separated=False)
    has_sizes = len(lots) >= LEAST_LOTS_TO_SEPARATE and len({lot.size for lot in lots}) > 1
    if not has_sizes or not (may_add_fixed or parts[:, 0].any()):
        return scaled
    separated = _separated(lots, logs, (float(not parts[:, 0].any()), float(not parts[:, 1].any())))
    return separated if _is_better(separated.spread, spread) else scaled


def _separated(lots: list[Timed], logs: Array, fills: tuple[float, float]) -> Fit:
    """Fit `fixed` and `duration` separately.

    It searches the share of `fixed` in the mean lot's time. The scale then has a closed form.
    """
    parts = np.array([(o.fixed or fills[0], (o.duration or fills[1]) * o.size) for o in lots])

    def weights(share: float) -> Array:
        return np.array([share, 1 - share]) / parts.mean(axis=0)

    share = optimize.minimize_scalar(
        lambda share: _scaled(logs, parts @ weights(share))[1],
        bounds=(_LEAST_SHARE, 1 - _LEAST_SHARE),
        method="bounded",
    ).x
    factor, squares = _scaled(logs, parts @ weights(share))
    factors = factor * weights(share)
    jacobian = parts / (parts @ factors)[:, None]
    covariance = np.linalg.pinv(jacobian.T @ jacobian)
    return Fit(lots, factors, fills, covariance, Spread(squares, len(lots) - 2), is_separated=True)


def _scaled(logs: Array, times: Array) -> tuple[float, float]:
    """The best factor on these times, and the sum of squares that it leaves."""
    residuals = logs - np.log(times)
    return float(np.exp(residuals.mean())), float(residuals.var() * len(logs))


def _is_better(richer: Spread, simpler: Spread) -> bool:
    """Whether the richer model fits significantly better, by an F-test."""
    gain, spent = simpler.squares - richer.squares, simpler.freedom - richer.freedom
    if min(spent, richer.freedom) < 1 or gain < 1e-9:
        return False
    return gain / spent > richer.variance * stats.f.ppf(1 - _SIGNIFICANCE, spent, richer.freedom)
