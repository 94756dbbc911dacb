"""Whether a task finds its slot, its tools and its buffer at a start, and what to try next."""

from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER, UNABLE
from albp_rllib.model.timing import core
from albp_rllib.model.timing.limits import Limits
from albp_rllib.model.timing.profiles import Profiles, clear_from
from albp_rllib.model.timing.staff import enough_staff_from, is_hopeless
from albp_rllib.model.timing.tables import Timing, needs_of

Room = tuple[int, int, int]
"""A start, an end and a crew. The end is NEVER or later if there is no room."""
Try = tuple[int, int, int, int]
"""A trial placement: its start and end, the task's work, and the first start that was tried."""


@inline
def room_without_crew(
    timing: Timing, limits: Limits, profiles: Profiles, task: int, station: int, ready: int
) -> tuple[int, int]:
    """The first start and end from `ready` on that calendars, slots, tools and buffers allow."""
    work, asked = timing.duration[task, station], ready
    while True:
        start = core.earliest_start(timing, task, station, ready)
        end = core.end_of(timing, task, station, start)
        if end >= NEVER or work == 0 or timing.tasks[task].running_on != UNABLE:
            return start, end
        ready = next_try(timing, limits, profiles, task, station, (start, end, work, asked))
        if ready == start:
            return start, end


@inline
def next_try(
    timing: Timing, limits: Limits, profiles: Profiles, task: int, station: int, tried: Try
) -> int:
    """Return the start that is tried if slots, tools and buffers allow it, or else a later one."""
    start, end, work, _ = tried
    if limits.most[station] < NEVER:
        ready = clear_from(profiles, station, 1, start, end, work)
        if ready > start:
            return ready
    return needs_free_from(timing, limits, profiles, task, station, tried)


@inline
def needs_free_from(
    timing: Timing, limits: Limits, profiles: Profiles, task: int, station: int, tried: Try
) -> int:
    """Like `next_try`, for the tools and buffers alone."""
    start, end, work, _ = tried
    ready = start
    for need in needs_of(timing, task):
        if limits.resources[need.resource].profile != NONE and ready == start:
            ready = in_stock_from(timing, limits, profiles, need.resource, need.amount, tried)
        buffer = limits.buffer[station, need.resource]
        if buffer != NONE and ready == start:
            ready = clear_from(profiles, buffer, need.amount, start, end, work)
    return ready


@inline
def in_stock_from(
    timing: Timing, limits: Limits, profiles: Profiles, resource: int, amount: int, tried: Try
) -> int:
    """Like `next_try`, for an amount of one reusable resource."""
    (start, end, work, asked), stock = tried, limits.resources[resource]
    ready = clear_from(profiles, stock.profile, amount, start, end, work)
    if ready > start or stock.first_level == stock.end_level:
        return ready
    levels = limits.levels[stock.first_level : stock.end_level]
    ready = enough_staff_from(timing.calendars, levels, profiles, stock.profile, amount, start, end)
    return NEVER if ready > start and is_hopeless(timing, profiles, start, asked) else ready
