"""The first start at which a task also finds a crew with its skills."""

from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.limits import MAX_CANDIDATES
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing import core
from albp_rllib.model.timing.calendars import first_fit
from albp_rllib.model.timing.crews import candidates_of, choose_crew, end_with
from albp_rllib.model.timing.fitting import Room, Try, in_stock_from, next_try, room_without_crew
from albp_rllib.model.timing.limits import Limits, Taken
from albp_rllib.model.timing.profiles import Profiles
from albp_rllib.model.timing.staff import is_hopeless
from albp_rllib.model.timing.tables import Timing

EVERYONE = (1 << MAX_CANDIDATES) - 1


@kernel
def room_of_the_quickest_crew(
    timing: Timing, limits: Limits, taken: Taken, task: int, station: int, ready: int, wish: int
) -> Room:
    """The start, end and crew with which the task ends soonest.

    The crew that can start first may be about to go home, in which case other shifts are tried.
    """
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
        for other, candidate in enumerate(candidates):
            if crew >> bit & 1 and member.calendar and candidate.calendar == member.calendar:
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
    task_record, work, asked = timing.tasks[task], timing.duration[task, station], ready
    needs, profiles = (
        limits.skills.needs[task_record.first_skill : task_record.end_skill],
        taken.profiles,
    )
    if allowed != EVERYONE and not choose_crew(needs, taken.matches, allowed, 0):
        return NEVER, NEVER, 0
    while True:
        start, end = room_without_crew(timing, limits, profiles, task, station, ready)
        if end >= NEVER:
            return NEVER, NEVER, 0
        free, ready = _free(timing, limits, profiles, task, allowed, (start, end, work, asked))
        crew = choose_crew(needs, taken.matches, free, preferred)
        while crew:
            crew_end = end_with(timing, limits.skills, task, station, start, crew)
            if crew_end == end:
                return start, end, crew
            # The crew's own breaks make the task longer, and all must be free for that long.
            still_free, later = crew, NEVER
            if crew_end < NEVER:
                longer = start, crew_end, work, asked
                still_free, later = _free(timing, limits, profiles, task, crew, longer)
                if still_free == crew:
                    later = next_try(timing, limits, profiles, task, station, longer)
            if later == start:
                return start, crew_end, crew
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
    for bit, candidate in enumerate(candidates_of(timing, limits.skills, task)):
        if among >> bit & 1:
            ready = (
                first_fit(timing.calendars, candidate.calendar, start, unbroken)
                if candidate.calendar
                else start
            )
            if ready == start:
                ready = in_stock_from(
                    timing, limits, profiles, candidate.resource, candidate.needed, tried
                )
            if ready == start:
                free |= 1 << bit
            else:
                soonest = min(soonest, ready)
    return free, soonest


@inline
def _last_with_hours(timing: Timing, limits: Limits, task: int, crew: int) -> int:
    last = crew
    for bit, member in enumerate(candidates_of(timing, limits.skills, task)):
        if crew >> bit & 1 and member.calendar:
            last = 1 << bit
    return last


@inline
def crew_in_load(
    timing: Timing, limits: Limits, taken: Taken, task: int, station: int, tried: Try, wish: int
) -> tuple[int, int]:
    """The tried start and a crew that finishes by the load's end; or a later start and 0."""
    start, end, _, _ = tried
    task_record, allowed = timing.tasks[task], -wish if wish < 0 else EVERYONE
    needs = limits.skills.needs[task_record.first_skill : task_record.end_skill]
    free, ready = _free(timing, limits, taken.profiles, task, allowed, tried)
    while True:
        crew = choose_crew(needs, taken.matches, free, max(wish, 0))
        if not crew:
            return ready, 0
        if end_with(timing, limits.skills, task, station, start, crew) <= end:
            return start, crew
        free &= ~_last_with_hours(timing, limits, task, crew)
