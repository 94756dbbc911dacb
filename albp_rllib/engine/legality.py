"""Whether a task may start now. Every mask of every policy comes from `can_start`."""

from albp_rllib.engine.episode import READY, Episodes
from albp_rllib.engine.instance import SIEVE_LEVELS, Instance, needs_of
from albp_rllib.engine.jit import inline, kernel
from albp_rllib.model.problem import NEVER, UNABLE, Integers


@inline
def can_start(instance: Instance, run: Episodes, task: int, station: int) -> bool:
    """The seven masks of the paper's appendix, and the calendar that this model adds."""
    now, duration = run.clock[0].now, instance.duration[task, station]
    return (
        run.tasks[task].phase == READY  # 1 not finished, 2 not running, 5 predecessors finished
        and duration != UNABLE
        and now + duration <= instance.tasks[task].deadline  # 3
        and run.stations[station].busy < instance.stations[station].capacity  # 4
        and _needs_fit(instance, run, task, station)  # 6 buffers, 7 stock
        and duration <= open_time(instance, station, now)
    )


@inline
def _needs_fit(instance: Instance, run: Episodes, task: int, station: int) -> bool:
    for need in needs_of(instance, task):
        if need.amount > room_for(instance, run, station, need.resource):
            return False
    return True


@inline
def room_for(instance: Instance, run: Episodes, station: int, resource: int) -> int:
    in_buffer = instance.buffer[station, resource] - run.held[station, resource]
    return min(run.resources[resource].free, in_buffer)


@inline
def _next_span(instance: Instance, station: int, time: int) -> int:
    """The station's first closed span that ends after `time`, by bisection."""
    low, high = instance.stations[station].first_closed, instance.stations[station].end_closed
    while low < high:
        middle = (low + high) // 2
        if instance.closed[middle, 1] <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def open_time(instance: Instance, station: int, now: int) -> int:
    """How long the station stays open from now."""
    if now < instance.stations[station].available:
        return 0
    span = _next_span(instance, station, now)
    if span == instance.stations[station].end_closed:
        return NEVER
    return max(0, instance.closed[span, 0] - now)


@inline
def earliest_fit(instance: Instance, station: int, ready: int, duration: int) -> int:
    """The first start from `ready` on that the station's calendar allows, or NEVER."""
    start = max(ready, instance.stations[station].available)
    for span in range(_next_span(instance, station, start), instance.stations[station].end_closed):
        if start + duration <= instance.closed[span, 0]:
            break
        start = instance.closed[span, 1]
    return start


@kernel
def sift(instance: Instance, run: Episodes, station: int, survivors: Integers) -> None:
    """Leave the ready tasks, less most of those that `can_start` would refuse on this station."""
    resources = len(instance.resources)
    for word in range(len(survivors)):
        survivors[word] = run.ready[word]
    for resource in range(resources):
        _rule_out(instance, survivors, resource, room_for(instance, run, station, resource))
    _rule_out(
        instance, survivors, resources + station, open_time(instance, station, run.clock[0].now)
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
