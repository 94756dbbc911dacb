"""The first start at which a task finds its slot, its tools and its crew.

A `wish` steers the choice of a crew. The candidates of a positive one are preferred where they are
free, only those of a negative one may be chosen, and 0 leaves the choice open.
"""

from albp_rllib.model.limits import MAX_CANDIDATES
from albp_rllib.model.problem import NEVER, UNABLE
from albp_rllib.model.timing import core
from albp_rllib.model.timing.calendars import first_fit
from albp_rllib.model.timing.crews import candidates_of, choose_crew, end_with, needs_a_crew
from albp_rllib.model.timing.jit import inline, kernel
from albp_rllib.model.timing.limits import Limits, Taken
from albp_rllib.model.timing.profiles import Profiles, clear_from
from albp_rllib.model.timing.records import NONE
from albp_rllib.model.timing.staff import enough_staff_from, is_hopeless
from albp_rllib.model.timing.tables import Timing, needs_of
from albp_rllib.model.timing.transfers import start_to_end_no_sooner

Room = tuple[int, int, int]
"""A start, an end and a crew. The end is NEVER or later if there is no room."""
Try = tuple[int, int, int, int]
"""A start and an end that are tried, the task's work, and the time at which trying began."""

EVERYONE = (1 << MAX_CANDIDATES) - 1


@inline
def first_room(
    timing: Timing,
    limits: Limits,
    taken: Taken,
    task: int,
    station: int,
    ready: int,
    least_end: int,
    wish: int,
) -> Room:
    """The task starts no sooner than `ready`, and ends no sooner than `least_end`."""
    work = timing.duration[task, station]
    if least_end > ready + work and timing.tasks[task].pausable:
        return _room_with_pauses(timing, limits, taken, task, station, ready, least_end, wish)
    return _room_from(timing, limits, taken, task, station, max(ready, least_end - work), wish)


@kernel
def _room_with_pauses(
    timing: Timing,
    limits: Limits,
    taken: Taken,
    task: int,
    station: int,
    ready: int,
    least_end: int,
    wish: int,
) -> Room:
    while True:
        start, end, crew = _room_from(timing, limits, taken, task, station, ready, wish)
        if end >= least_end:
            return start, end, crew
        ready = start_to_end_no_sooner(timing, limits.skills, task, station, crew, start, least_end)


@inline
def _room_from(
    timing: Timing, limits: Limits, taken: Taken, task: int, station: int, ready: int, wish: int
) -> Room:
    if needs_a_crew(timing, task, station):
        return _room_of_the_quickest_crew(timing, limits, taken, task, station, ready, wish)
    start, end = _room_without_crew(timing, limits, taken.profiles, task, station, ready)
    return start, end, 0


@inline
def _room_without_crew(
    timing: Timing, limits: Limits, profiles: Profiles, task: int, station: int, ready: int
) -> tuple[int, int]:
    """The first start and end from `ready` on that calendars, slots, tools and buffers allow."""
    work, asked = timing.duration[task, station], ready
    while True:
        start = core.earliest_start(timing, task, station, ready)
        end = core.end_of(timing, task, station, start)
        if end >= NEVER or work == 0 or timing.tasks[task].running_on != UNABLE:
            return start, end
        ready = _next_try(timing, limits, profiles, task, station, (start, end, work, asked))
        if ready == start:
            return start, end


@inline
def _next_try(
    timing: Timing, limits: Limits, profiles: Profiles, task: int, station: int, tried: Try
) -> int:
    """Return the start that is tried if slots, tools and buffers allow it, or else a later one."""
    start, end, work, _ = tried
    if limits.most[station] < NEVER:
        ready = clear_from(profiles, station, 1, start, end, work)
        if ready > start:
            return ready
    return _needs_free_from(timing, limits, profiles, task, station, tried)


@inline
def _needs_free_from(
    timing: Timing, limits: Limits, profiles: Profiles, task: int, station: int, tried: Try
) -> int:
    """The same without the slot."""
    start, end, work, _ = tried
    ready = start
    for need in needs_of(timing, task):
        if limits.resources[need.resource].profile != NONE and ready == start:
            ready = _in_stock_from(timing, limits, profiles, need.resource, need.amount, tried)
        buffer = limits.buffer[station, need.resource]
        if buffer != NONE and ready == start:
            ready = clear_from(profiles, buffer, need.amount, start, end, work)
    return ready


@inline
def _in_stock_from(
    timing: Timing, limits: Limits, profiles: Profiles, resource: int, amount: int, tried: Try
) -> int:
    """The same for an amount of one reusable resource."""
    (start, end, work, asked), own = tried, limits.resources[resource]
    ready = clear_from(profiles, own.profile, amount, start, end, work)
    if ready > start or own.first_level == own.end_level:
        return ready
    levels = limits.levels[own.first_level : own.end_level]
    ready = enough_staff_from(timing.calendars, levels, profiles, own.profile, amount, start, end)
    return NEVER if ready > start and is_hopeless(timing, profiles, start, asked) else ready


@kernel
def room_in_load(
    timing: Timing,
    limits: Limits,
    taken: Taken,
    task: int,
    station: int,
    start: int,
    end: int,
    wish: int,
) -> tuple[int, int]:
    """Return `start` and a crew if the task can be in a load from there to `end`.

    Otherwise return the next start to try, or NEVER if the task takes longer than the load.
    """
    tried = start, end, timing.duration[task, station], start
    ready = core.earliest_start(timing, task, station, start)
    if ready == start and core.end_of(timing, task, station, start) > end:
        return NEVER, 0
    if ready == start:
        ready = _needs_free_from(timing, limits, taken.profiles, task, station, tried)
    if ready > start or not needs_a_crew(timing, task, station):
        return ready, 0
    facts, allowed = timing.tasks[task], -wish if wish < 0 else EVERYONE
    needs = limits.skills.needs[facts.first_skill : facts.end_skill]
    free, ready = _free(timing, limits, taken.profiles, task, allowed, tried)
    while True:
        crew = choose_crew(needs, taken.matches, free, max(wish, 0))
        if not crew:
            return ready, 0
        if end_with(timing, limits.skills, task, station, start, crew) <= end:
            return start, crew
        free &= ~_last_with_hours(timing, limits, task, crew)


@kernel
def _room_of_the_quickest_crew(
    timing: Timing, limits: Limits, taken: Taken, task: int, station: int, ready: int, wish: int
) -> Room:
    """The crew that can start first may be about to go home, so then other shifts are tried."""
    allowed, best = -wish if wish < 0 else EVERYONE, (NEVER, NEVER, 0)
    while True:
        room = _room_with_crew(timing, limits, taken, task, station, ready, allowed, max(wish, 0))
        start, end, crew = room
        best = room if end < best[1] else best
        if end >= NEVER or start >= best[1] or end == core.end_of(timing, task, station, start):
            return best
        allowed &= ~_with_the_same_hours(timing, limits, task, crew)


@inline
def _with_the_same_hours(timing: Timing, limits: Limits, task: int, crew: int) -> int:
    """The candidates who share the calendar of a member that has one."""
    candidates, alike = candidates_of(timing, limits.skills, task), 0
    for bit, member in enumerate(candidates):
        for other, own in enumerate(candidates):
            if crew >> bit & 1 and member.calendar and own.calendar == member.calendar:
                alike |= 1 << other
    return alike


@inline
def _room_with_crew(
    timing: Timing,
    limits: Limits,
    taken: Taken,
    task: int,
    station: int,
    ready: int,
    allowed: int,
    preferred: int,
) -> Room:
    own, work, asked = timing.tasks[task], timing.duration[task, station], ready
    needs, profiles = limits.skills.needs[own.first_skill : own.end_skill], taken.profiles
    if allowed != EVERYONE and not choose_crew(needs, taken.matches, allowed, 0):
        return NEVER, NEVER, 0
    while True:
        start, end = _room_without_crew(timing, limits, profiles, task, station, ready)
        if end >= NEVER:
            return NEVER, NEVER, 0
        free, ready = _free(timing, limits, profiles, task, allowed, (start, end, work, asked))
        crew = choose_crew(needs, taken.matches, free, preferred)
        while crew:
            own_end = end_with(timing, limits.skills, task, station, start, crew)
            if own_end == end:
                return start, end, crew
            # The crew's own breaks make the task longer, and all must be free for that long.
            still_free, later = crew, NEVER
            if own_end < NEVER:
                longer = start, own_end, work, asked
                still_free, later = _free(timing, limits, profiles, task, crew, longer)
                if still_free == crew:
                    later = _next_try(timing, limits, profiles, task, station, longer)
            if later == start:
                return start, own_end, crew
            dropped = crew & ~still_free or _last_with_hours(timing, limits, task, crew)
            free, ready = free & ~dropped, min(ready, later)
            crew = choose_crew(needs, taken.matches, free, preferred)
        if ready >= NEVER or is_hopeless(timing, profiles, start, asked):
            return NEVER, NEVER, 0


@inline
def _free(
    timing: Timing, limits: Limits, profiles: Profiles, task: int, among: int, tried: Try
) -> tuple[int, int]:
    """Those of the candidates who are free, and the next start at which another of them may be."""
    start, unbroken = tried[0], 1 if timing.tasks[task].pausable else tried[2]
    free, soonest = 0, NEVER
    for bit, own in enumerate(candidates_of(timing, limits.skills, task)):
        if among >> bit & 1:
            ready = (
                first_fit(timing.calendars, own.calendar, start, unbroken)
                if own.calendar
                else start
            )
            if ready == start:
                ready = _in_stock_from(timing, limits, profiles, own.resource, own.needed, tried)
            if ready == start:
                free |= 1 << bit
            else:
                soonest = min(soonest, ready)
    return free, soonest


@inline
def _last_with_hours(timing: Timing, limits: Limits, task: int, crew: int) -> int:
    last = crew
    for bit, own in enumerate(candidates_of(timing, limits.skills, task)):
        if crew >> bit & 1 and own.calendar:
            last = 1 << bit
    return last
