"""The first start at which a task finds its slot, its tools and its crew.

A `wish` steers the choice of a crew. The candidates of a positive one are preferred where they are
free, only those of a negative one may be chosen, and 0 leaves the choice open.
"""

from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing import core
from albp_rllib.model.timing.crew_room import crew_in_load, room_of_the_quickest_crew
from albp_rllib.model.timing.crews import needs_a_crew
from albp_rllib.model.timing.fitting import Room, needs_free_from, room_without_crew
from albp_rllib.model.timing.limits import Limits, Taken
from albp_rllib.model.timing.tables import Timing
from albp_rllib.model.timing.transfers import start_to_end_no_sooner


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
    """The first start, end and crew that fit, starting from `ready` and ending from `least_end`."""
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
        return room_of_the_quickest_crew(timing, limits, taken, task, station, ready, wish)
    start, end = room_without_crew(timing, limits, taken.profiles, task, station, ready)
    return start, end, 0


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
        ready = needs_free_from(timing, limits, taken.profiles, task, station, tried)
    if ready > start or not needs_a_crew(timing, task, station):
        return ready, 0
    return crew_in_load(timing, limits, taken, task, station, tried, wish)
