"""Turns the fits of a step into its estimates, and into the keys that the copy gets."""

from collections import Counter
from dataclasses import replace
from statistics import median_low
from typing import Any, NamedTuple

from albp_rllib.model.lines.line import Line, Task
from albp_rllib.model.lines.part_values import MOST_VARIATION
from albp_rllib.planning.calibration.fitting import LEAST_LOTS, Array, Fit, spread_of
from albp_rllib.planning.calibration.intervals import Spread, lognormal_mean, variation_of
from albp_rllib.planning.calibration.results import Estimate, StepEstimate
from albp_rllib.planning.calibration.steps import Step
from albp_rllib.planning.calibration.timing import times_on

LEAST_LOTS_FOR_VARIATION = 10
WIDEST_INTERVAL = 2
"""A time is written only if the upper end of its interval is at most this times the lower."""


class StepTimes(NamedTuple):
    estimates: list[StepEstimate]
    times: dict[str, Any]
    """The task's new `fixed` and `duration`, or nothing."""
    variation: Estimate | None


def step_times(line: Line, step: Step, task: Task, fits: list[Fit]) -> StepTimes:
    spread = spread_of(fits)
    variation = variation_estimate(fits)
    estimates = [_estimate(step, fit, spread, variation) for fit in fits]
    able = {station.id: times for station in line.stations if (times := times_on(task, station.id))}
    changed = {}
    for fit, estimate in zip(fits, estimates, strict=True):
        if estimate.time and estimate.time.written:
            for station in able if len(fits) == 1 else estimate.stations:
                if any(able[station]):
                    medians = fit.parts(*able[station], 1) * fit.factors
                    changed[station] = [rounded(median * spread.mean_factor) for median in medians]
    return StepTimes(estimates, _keys(task, able | changed) if changed else {}, variation)


def variation_estimate(fits: list[Fit]) -> Estimate | None:
    if not (spread := spread_of(fits)).freedom:
        return None
    estimate = variation_of(spread, sum(len(fit.lots) for fit in fits))
    is_enough = spread.freedom >= LEAST_LOTS_FOR_VARIATION - 1
    return replace(estimate, written=is_enough and (estimate.value or 0) <= MOST_VARIATION)


def rounded(time: float) -> float:
    """Round to three significant digits, which is finer than any interval. Only 0 becomes 0."""
    return max(0.001, round(float(f"{time:.3g}"), 3)) if time else 0


def _estimate(step: Step, fit: Fit, spread: Spread, variation: Estimate | None) -> StepEstimate:
    stations = [name for name, _ in Counter(lot.station for lot in fit.lots).most_common()]
    usual = next(lot for lot in fit.lots if lot.station == stations[0])
    size, count = median_low(lot.size for lot in fit.lots), len(fit.lots)

    def mean(parts: Array, is_part: bool = False) -> Estimate | None:
        if not (spread.freedom and (median := float(parts @ fit.factors))):
            return None
        leverage = float(parts @ fit.covariance @ parts) / median**2
        return lognormal_mean(median, leverage, spread, count, is_part)

    time, fixed, duration = mean(fit.parts(usual.fixed, usual.duration, size)), None, None
    if fit.is_separated:
        of_one = fit.parts(usual.fixed, usual.duration, 1)
        fixed, duration = (mean(of_one * part, is_part=True) for part in ([1, 0], [0, 1]))
    planned = round(usual.fixed + usual.duration * size, 3)
    estimate = StepEstimate(*step, stations, count, size, planned, time, fixed, duration, variation)
    is_narrow = time is not None and (time.high or 0) <= WIDEST_INTERVAL * time.low
    return with_times_written(estimate, is_narrow and count >= LEAST_LOTS)


def with_times_written(estimate: StepEstimate, written: bool) -> StepEstimate:
    times = (estimate.time, estimate.fixed, estimate.duration)
    time, fixed, duration = (part and replace(part, written=written) for part in times)
    return replace(estimate, time=time, fixed=fixed, duration=duration)


def _keys(task: Task, times: dict[str, Any]) -> dict[str, Any]:
    """The task's `fixed` and `duration`. A single time stays single unless stations now differ."""
    keys = {}
    for position, key in enumerate(("fixed", "duration")):
        by_station = {station: pair[position] for station, pair in times.items()}
        is_one = not isinstance(getattr(task, key), dict) and len({*by_station.values()}) == 1
        keys[key] = next(iter(by_station.values())) if is_one else by_station
    return keys
