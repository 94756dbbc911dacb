"""Seeded breakdowns and varying durations, for simulation and for training."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import log1p, sqrt

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.errors import InputError
from albp_rllib.model.limits import MAX_NUMBER


@dataclass
class Disturbances:
    """Times are in the line's unit. The defaults disturb nothing."""

    time_between_breakdowns: float | None = None
    """The mean time that each station stays up; None for no breakdowns."""
    repair_time: float = 0.0
    """The mean time that a broken station stays down."""
    duration_noise: float = 0.0
    """The standard deviation of a duration, as a share of its nominal value."""

    @property
    def active(self) -> bool:
        return self.time_between_breakdowns is not None or self.duration_noise > 0

    def __str__(self) -> str:
        between, noise = self.time_between_breakdowns, f"durations off by {self.duration_noise:.0%}"
        if between is None:
            return f"no breakdowns and {noise}"
        return (
            f"a breakdown every {between:g} a station, repairs of {self.repair_time:g} and {noise}"
        )

    def check(self) -> None:
        faults = []
        between = self.time_between_breakdowns
        if between is not None and not 0 < between <= 1000 * MAX_NUMBER:
            faults.append(f"the time between breakdowns is {between}; use above 0, up to 1e12")
        if not 0 <= self.repair_time <= MAX_NUMBER:
            faults.append(f"the repair time is {self.repair_time}; use 0 to {MAX_NUMBER:,}")
        if not 0 <= self.duration_noise <= 1:
            faults.append(f"the duration noise is {self.duration_noise}; use 0 to 1, such as 0.2")
        if faults:
            raise InputError(faults)

    def duration_factors(self, tasks: int, rng: np.random.Generator) -> NDArray[np.float64]:
        """What each task's duration is multiplied by, on any station: log-normal with mean 1."""
        variance = log1p(self.duration_noise**2)
        return rng.lognormal(-variance / 2, sqrt(variance), tasks)

    def breakdowns(self, rng: np.random.Generator) -> Iterator[tuple[float, float]]:
        """One station's future without end, as pairs of a time up and the repair that follows.

        Times up are exponential, so the past tells nothing about the next breakdown. A repair
        takes from half to one and a half times its mean.
        """
        while self.time_between_breakdowns is not None:
            up = rng.exponential(self.time_between_breakdowns)
            yield up, self.repair_time * rng.uniform(0.5, 1.5)
