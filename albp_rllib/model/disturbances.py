"""The same breakdowns for all stations and variation for all tasks, in place of a line's own."""

from dataclasses import dataclass

from albp_rllib.model.errors import InputError
from albp_rllib.model.limits import MAX_NUMBER


@dataclass
class Disturbances:
    """Breakdowns and duration noise for simulated runs, with times in the line's unit.

    The defaults keep the uncertainty that the line states. Times between breakdowns are
    exponential, and a repair takes from half to one and a half times its mean. Both pass in closed
    hours too.
    """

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
        return self.in_words()

    def in_words(self, has_breakdowns: bool = False, has_variation: bool = False) -> str:
        """Describe the disturbances. The arguments say what the line states itself."""
        between, repair, noise = self.time_between_breakdowns, self.repair_time, self.duration_noise
        breakdowns = "the line's breakdowns" if has_breakdowns else "no breakdowns"
        if between is not None:
            breakdowns = f"a breakdown every {between:g} a station, repairs of {repair:g}"
        variation = "the line's variation" if has_variation else "no variation"
        return f"{breakdowns} and " + (f"durations off by {noise:.0%}" if noise else variation)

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
