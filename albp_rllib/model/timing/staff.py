"""Whether a crew with a count for each shift has enough people for one more task."""

import numpy as np

from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE, record
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.calendars import Calendars, next_open, open_for
from albp_rllib.model.timing.profiles import Profiles, last_change, step_at
from albp_rllib.model.timing.tables import Timing

LEVEL = record("most calendar")
"""A `StaffLevel`, without its resource."""


@kernel
def enough_staff_from(
    calendars: Calendars,
    levels: np.ndarray,
    profiles: Profiles,
    limit: int,
    amount: int,
    start: int,
    end: int,
) -> int:
    """Return `start` if the amount fits from there to `end`, or else the next start to try."""
    profile, pool = profiles.limits[limit], profiles.pool
    step, last = step_at(profiles, limit, start), profile.first + profile.steps - 1
    while step <= last and pool[step].time < end:
        calendar = NONE
        for level in levels:
            if pool[step].held + amount > level.most:
                calendar = level.calendar
        since, until = max(start, pool[step].time), pool[step + 1].time if step < last else NEVER
        if calendar != NONE:
            short = since + open_for(calendars, calendar, since)
            if short < min(until, end):
                return min(until, next_open(calendars, calendar, short))
        step += 1
    return start


@inline
def is_hopeless(timing: Timing, profiles: Profiles, start: int, asked: int) -> bool:
    """Whether the starts from `asked` to `start`, which all failed, span a week of an empty plant.

    Then no later week has room either.
    """
    is_settled = start > max(asked, timing.last_event) + timing.week
    return is_settled and start > last_change(profiles) + timing.week
