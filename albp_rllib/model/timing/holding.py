"""What a task takes of tools, buffers, people and consumables."""

from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.timing.crews import candidates_of
from albp_rllib.model.timing.fitting import Room
from albp_rllib.model.timing.limits import Limits, Taken
from albp_rllib.model.timing.profiles import hold
from albp_rllib.model.timing.tables import Timing, needs_of

TAKE, GIVE_BACK = 1, -1


@inline
def supplied_at(timing: Timing, limits: Limits, taken: Taken, task: int) -> int:
    """From when the task's consumables are there, and no task placed so far needs them."""
    ready = 0
    for need in needs_of(timing, task):
        resource = limits.resources[need.resource]
        for supply in range(resource.first_supply, resource.end_supply - 1):
            if taken.supplies[supply].left < need.amount:
                ready = max(ready, taken.supplies[supply + 1].time)
    return ready


@inline
def hold_needs(
    timing: Timing, limits: Limits, taken: Taken, task: int, station: int, room: Room, sign: int
) -> None:
    """Take or give back the task's crew, tools, buffers and parts. `sign` is TAKE or GIVE_BACK."""
    start, end, crew = room
    if crew:
        for bit, member in enumerate(candidates_of(timing, limits.skills, task)):
            if crew >> bit & 1:
                limit = limits.resources[member.resource].profile
                hold(taken.profiles, limit, sign * member.amount, start, end)
    for need in needs_of(timing, task):
        resource = limits.resources[need.resource]
        for limit in (resource.profile, limits.buffer[station, need.resource]):
            if limit != NONE and end > start:
                hold(taken.profiles, limit, sign * need.amount, start, end)
        for supply in range(resource.first_supply, resource.end_supply - 1):
            if start < taken.supplies[supply + 1].time:
                taken.supplies[supply].left -= sign * need.amount
