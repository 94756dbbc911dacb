"""Whether a task may start now. Every mask of every policy comes from `can_start`."""

from albp_rllib.engine.episode import READY, Episodes
from albp_rllib.engine.instance import SIEVE_LEVELS, Instance
from albp_rllib.model.problem import NEVER, UNABLE, Integers
from albp_rllib.model.timing.core import earliest_start, end_of, open_time
from albp_rllib.model.timing.jit import inline, kernel
from albp_rllib.model.timing.tables import needs_of


@inline
def can_start(instance: Instance, run: Episodes, task: int, station: int) -> bool:
    """The seven masks of the paper's appendix, and the calendar that this model adds."""
    now, duration = run.clock[0].now, instance.duration[task, station]
    return (
        run.tasks[task].phase == READY  # 1 not finished, 2 not running, 5 predecessors finished
        and duration != UNABLE
        and end_of(instance.timing, task, station, now) <= instance.tasks[task].deadline  # 3
        and run.stations[station].busy < instance.stations[station].capacity  # 4
        and _needs_fit(instance, run, task, station)  # 6 buffers, 7 stock
        and earliest_start(instance.timing, task, station, now) == now
    )


@inline
def _needs_fit(instance: Instance, run: Episodes, task: int, station: int) -> bool:
    for need in needs_of(instance.timing, task):
        if need.amount > room_for(instance, run, station, need.resource):
            return False
    return True


@inline
def room_for(instance: Instance, run: Episodes, station: int, resource: int) -> int:
    in_buffer = instance.buffer[station, resource] - run.held[station, resource]
    return min(run.resources[resource].free, in_buffer)


@kernel
def sift(instance: Instance, run: Episodes, station: int, survivors: Integers) -> None:
    """Leave the ready tasks, less most of those that `can_start` would refuse on this station."""
    resources = len(instance.resources)
    for word in range(len(survivors)):
        survivors[word] = run.ready[word]
    for resource in range(resources):
        _rule_out(instance, survivors, resource, room_for(instance, run, station, resource))
    _rule_out(
        instance,
        survivors,
        resources + station,
        open_time(instance.timing, station, run.clock[0].now),
    )


@inline
def _rule_out(instance: Instance, survivors: Integers, row: int, room: int) -> None:
    for level in range(SIEVE_LEVELS):
        if instance.sieve_level[row, level] == NEVER:
            return
        if instance.sieve_level[row, level] > room:
            for word in range(len(survivors)):
                survivors[word] &= ~instance.sieve[row, level, word]
            return
