"""Whether a crew with a count for each shift has enough people for one more task."""

import numpy as np

from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.timing.calendars import Calendars, next_open, open_for
from albp_rllib.model.timing.jit import kernel
from albp_rllib.model.timing.profiles import Profiles, last_change, step_at
from albp_rllib.model.timing.records import NONE, record

LEVEL = record("most calendar last_event week")
"""A `StaffLevel`. After `last_event`, all calendars of the line repeat each `week`."""


def levels_of(problem: Problem) -> np.ndarray:
    shifts = problem.shifts
    week = max(hours.week for hours in shifts.hours)
    closings = (start for own in shifts.hours for start, _ in own.closed) if shifts.levels else ()
    last_event = max([problem.last_event, *closings]) if shifts.levels else 0
    return np.array([(*level[1:], last_event, week) for level in shifts.levels], LEVEL)


@kernel
def enough_staff_from(
    calendars: Calendars,
    levels: np.ndarray,
    profiles: Profiles,
    limit: int,
    amount: int,
    span: tuple[int, int],
    asked: int,
) -> int:
    """Return the span's start if the amount fits all through it, or else the next start to try.

    Starts have been tried since `asked`. Once a whole week of an empty plant has had none, no
    later week has one, and the answer is NEVER.
    """
    (start, end), own, pool = span, profiles.limits[limit], profiles.pool
    step, last = step_at(profiles, limit, start), own.first + own.steps - 1
    while step <= last and pool[step].time < end:
        calendar = NONE
        for level in levels:
            if pool[step].held + amount > level.most:
                calendar = level.calendar
        since, until = max(start, pool[step].time), pool[step + 1].time if step < last else NEVER
        if calendar != NONE:
            short = since + open_for(calendars, calendar, since)
            if short < min(until, end):
                settled = max(asked, levels[0].last_event) + levels[0].week
                if start > settled and start > last_change(profiles) + levels[0].week:
                    return NEVER
                return min(until, next_open(calendars, calendar, short))
        step += 1
    return start
