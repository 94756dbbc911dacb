"""Summaries of each method's simulated runs, with intervals."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from albp_rllib.evaluation.intervals import Estimate, mean, percentile_95
from albp_rllib.evaluation.shift import ShiftResult


class Summary(NamedTuple):
    """One method's results over its simulated runs.

    The makespans are None unless every run ended, since leaving some out would flatter the method.
    """

    method: str
    shifts: int
    ended: int
    makespan: Estimate | None
    makespan_p95: Estimate | None
    difference: Estimate | None
    """The paired difference from the first method's makespan."""
    missed_deadlines: Estimate
    decision_ms: float
    """The mean time of a decision."""
    # On a line with a cost:
    cost: Estimate | None = None
    cost_p95: Estimate | None = None
    cost_difference: Estimate | None = None
    tardiness: Estimate | None = None


def summarise(outcomes: Mapping[str, list[ShiftResult]]) -> list[Summary]:
    first = next(iter(outcomes.values()))
    return [
        _summary(method, shifts, first if number else [])
        for number, (method, shifts) in enumerate(outcomes.items())
    ]


def _of_all(shifts: list[ShiftResult], figure: str) -> list[float]:
    """The figure of every run, or nothing if any run lacks it."""
    values = [getattr(shift, figure) for shift in shifts]
    return [] if None in values else values


def _estimates(
    shifts: list[ShiftResult], baseline: list[ShiftResult], figure: str
) -> tuple[Estimate | None, ...]:
    """The mean, the 95th percentile and the mean difference from the baseline."""
    values, baseline_values = _of_all(shifts, figure), _of_all(baseline, figure)
    if not values:
        return None, None, None
    return (
        mean(values),
        percentile_95(values),
        mean(np.subtract(values, baseline_values)) if baseline_values else None,
    )


def _summary(method: str, shifts: list[ShiftResult], baseline: list[ShiftResult]) -> Summary:
    seconds = [time for shift in shifts for time in shift.decision_seconds]
    makespan, makespan_p95, difference = _estimates(shifts, baseline, "makespan")
    cost, cost_p95, cost_difference = _estimates(shifts, baseline, "cost")
    return Summary(
        method=method,
        shifts=len(shifts),
        ended=sum(shift.makespan is not None for shift in shifts),
        makespan=makespan,
        makespan_p95=makespan_p95,
        difference=difference,
        missed_deadlines=mean([shift.missed_deadlines for shift in shifts]),
        decision_ms=1000 * float(np.mean(seconds or [0])),
        cost=cost,
        cost_p95=cost_p95,
        cost_difference=cost_difference,
        tardiness=mean(_of_all(shifts, "tardiness")) if cost else None,
    )
