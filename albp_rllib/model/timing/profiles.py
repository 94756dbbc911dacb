"""Resource profiles: how much of each limit is held over time, as step functions in one pool."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.records import record
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import Integers

LIMIT = record("most first steps room")
STEP = record("time held")
_FIRST_ROOM = 8
_RECENT_STEPS = 6


@by_reference
class Profiles(NamedTuple):
    limits: np.ndarray  # LIMIT
    pool: np.ndarray  # STEP
    used: Integers  # [1], of the pool


def allocate_profiles(most: Integers, uses: int) -> Profiles:
    """Allocate for limits of these sizes, held `uses` times in all. `clear` the profiles first."""
    limits = np.empty(len(most), LIMIT)
    limits["most"] = most
    # A use adds at most two steps, and doubling a limit's room takes up to four times its steps.
    pool = np.empty(2 * _FIRST_ROOM * len(most) + 8 * uses, STEP)
    return Profiles(limits, pool, np.empty(1, np.int64))


@inline
def clear(profiles: Profiles) -> None:
    for limit in range(len(profiles.limits)):
        profile = profiles.limits[limit]
        profile.first, profile.steps, profile.room = _FIRST_ROOM * limit, 1, _FIRST_ROOM
        profiles.pool[profile.first].time = profiles.pool[profile.first].held = 0
    profiles.used[0] = _FIRST_ROOM * len(profiles.limits)


@inline
def step_at(profiles: Profiles, limit: int, time: int) -> int:
    low = profiles.limits[limit].first
    high = low + profiles.limits[limit].steps
    # Most questions are about the last few steps, since plans are built forwards in time.
    for step in range(high - 1, max(low, high - 1 - _RECENT_STEPS), -1):
        if profiles.pool[step].time <= time:
            return step
    while high - low > 1:
        middle = (low + high) // 2
        if profiles.pool[middle].time <= time:
            low = middle
        else:
            high = middle
    return low


@inline
def clear_from(profiles: Profiles, limit: int, amount: int, start: int, end: int, work: int) -> int:
    """Return `start` if the amount fits from there to `end`, or else the next start to try.

    From a later start the task ends no sooner, and at least `work` after that start.
    """
    profile, pool = profiles.limits[limit], profiles.pool
    step, last = step_at(profiles, limit, start), profile.first + profile.steps - 1
    while step < last and pool[step].time < max(end, start + work):
        if pool[step].held + amount > profile.most:
            start = pool[step + 1].time
        step += 1
    return start


@inline
def last_change(profiles: Profiles) -> int:
    """The time from which nothing is held."""
    time = 0
    for profile in profiles.limits:
        time = max(time, profiles.pool[profile.first + profile.steps - 1].time)
    return time


@inline
def hold(profiles: Profiles, limit: int, amount: int, start: int, end: int) -> None:
    profile, pool = profiles.limits[limit], profiles.pool
    if profile.steps + 2 > profile.room:
        for step in range(profile.steps):
            _copy(pool, profile.first + step, profiles.used[0] + step)
        profile.first, profile.room = profiles.used[0], 2 * profile.room
        profiles.used[0] += profile.room
    first = _split(profiles, limit, start)
    last = _split(profiles, limit, end)
    for step in range(first, last):
        pool[step].held += amount
    _join(profiles, limit, last)
    _join(profiles, limit, first)


@inline
def _copy(pool: np.ndarray, source: int, target: int) -> None:
    pool[target].time, pool[target].held = pool[source].time, pool[source].held


@inline
def _split(profiles: Profiles, limit: int, time: int) -> int:
    profile, step = profiles.limits[limit], step_at(profiles, limit, time)
    if profiles.pool[step].time == time:
        return step
    for moved in range(profile.first + profile.steps - 1, step - 1, -1):
        _copy(profiles.pool, moved, moved + 1)
    profiles.pool[step + 1].time = time
    profile.steps += 1
    return step + 1


@inline
def _join(profiles: Profiles, limit: int, step: int) -> None:
    """Merge a step into an equal predecessor, so a search crosses a busy stretch in one step."""
    profile, pool = profiles.limits[limit], profiles.pool
    if step > profile.first and pool[step].held == pool[step - 1].held:
        profile.steps -= 1
        for moved in range(step, profile.first + profile.steps):
            _copy(pool, moved + 1, moved)
