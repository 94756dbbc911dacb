"""Whether a task may start now. Every mask of every policy comes from `can_start`."""

from albp_rllib.engine.episode import READY, Episodes
from albp_rllib.engine.jit import inline, kernel
from albp_rllib.engine.plant import SIEVE_LEVELS, Plant, needs_of
from albp_rllib.model.problem import NEVER, UNABLE, Integers


@inline
def can_start(plant: Plant, run: Episodes, task: int, station: int) -> bool:
    """The seven masks of the paper's appendix, and the calendar that this model adds."""
    now, duration = run.clock[0].now, plant.duration[task, station]
    return (
        run.tasks[task].phase == READY  # 1 not finished, 2 not running, 5 predecessors finished
        and duration != UNABLE
        and now + duration <= plant.tasks[task].deadline  # 3
        and run.stations[station].busy < plant.stations[station].capacity  # 4
        and _needs_fit(plant, run, task, station)  # 6 buffers, 7 stock
        and duration <= open_time(plant, station, now)
    )


@inline
def _needs_fit(plant: Plant, run: Episodes, task: int, station: int) -> bool:
    for need in needs_of(plant, task):
        if need.amount > room_for(plant, run, station, need.resource):
            return False
    return True


@inline
def room_for(plant: Plant, run: Episodes, station: int, resource: int) -> int:
    in_buffer = plant.buffer[station, resource] - run.held[station, resource]
    return min(run.resources[resource].free, in_buffer)


@inline
def _next_span(plant: Plant, station: int, time: int) -> int:
    """The station's first closed span that ends after `time`, by bisection."""
    low, high = plant.stations[station].first_closed, plant.stations[station].end_closed
    while low < high:
        middle = (low + high) // 2
        if plant.closed[middle, 1] <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def open_time(plant: Plant, station: int, now: int) -> int:
    """How long the station stays open from now."""
    if now < plant.stations[station].available:
        return 0
    span = _next_span(plant, station, now)
    if span == plant.stations[station].end_closed:
        return NEVER
    return max(0, plant.closed[span, 0] - now)


@inline
def earliest_fit(plant: Plant, station: int, ready: int, duration: int) -> int:
    """The first start from `ready` on that the station's calendar allows, or NEVER."""
    start = max(ready, plant.stations[station].available)
    for span in range(_next_span(plant, station, start), plant.stations[station].end_closed):
        if start + duration <= plant.closed[span, 0]:
            break
        start = plant.closed[span, 1]
    return start


@kernel
def sift(plant: Plant, run: Episodes, station: int, survivors: Integers) -> None:
    """Leave the ready tasks, less most of those that `can_start` would refuse on this station."""
    resources = len(plant.resources)
    for word in range(len(survivors)):
        survivors[word] = run.ready[word]
    for resource in range(resources):
        _rule_out(plant, survivors, resource, room_for(plant, run, station, resource))
    _rule_out(plant, survivors, resources + station, open_time(plant, station, run.clock[0].now))


@inline
def _rule_out(plant: Plant, survivors: Integers, row: int, room: int) -> None:
    for level in range(SIEVE_LEVELS):
        if plant.sieve_level[row, level] == NEVER:
            return
        if plant.sieve_level[row, level] > room:
            for word in range(len(survivors)):
                survivors[word] &= ~plant.sieve[row, level, word]
            return
