"""Whether a task may start now. Every mask of every policy comes from `can_start`."""

from albp_rllib.engine.episode import READY, Episodes
from albp_rllib.engine.instance import SIEVE_LEVELS, Instance
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.problem import NEVER, UNABLE, Integers
from albp_rllib.model.timing import core
from albp_rllib.model.timing.tables import needs_of


@inline
def can_start(instance: Instance, run: Episodes, task: int, station: int) -> bool:
    """Whether the start passes the seven masks of the paper's appendix and this model's timing."""
    now, duration = run.clock[0].now, instance.duration[task, station]
    return (
        run.tasks[task].phase == READY  # 1 not finished, 2 not running, 5 predecessors finished
        and duration != UNABLE
        and (duration == 0 or run.stations[station].busy < instance.stations[station].capacity)  # 4
        and needs_fit(instance, run, task, station)  # 6 buffers, 7 stock
        and first_start(instance, run, task, station, now) == now
        and core.end_of(instance.timing, task, station, now)
        <= min(instance.tasks[task].deadline, NEVER - 1)  # 3
    )


@inline
def first_start(instance: Instance, run: Episodes, task: int, station: int, time: int) -> int:
    """Return the first start from `time` on that the parts, the set-up and the calendars allow."""
    timing = instance.timing
    if instance.tasks[task].delayed:
        time = max(time, arrival_at(instance, run, task, station))
    if core.changes_over(timing, task, station):
        time = max(time, set_up_for(instance, run, task, station))
    return core.earliest_start(timing, task, station, time)


@inline
def set_up_for(instance: Instance, run: Episodes, task: int, station: int) -> int:
    """When the station has stood idle for long enough to be set up for the task."""
    state = run.stations[station]
    setup = core.setup_time(instance.timing, station, state.previous, task)
    return core.set_up_at(instance.timing, station, state.free, setup)


@inline
def awaits_setup(instance: Instance, run: Episodes, task: int, station: int) -> bool:
    return (
        core.changes_over(instance.timing, task, station)
        and set_up_for(instance, run, task, station) > run.clock[0].now
    )


@inline
def arrival_at(instance: Instance, run: Episodes, task: int, station: int) -> int:
    """Return when the task's parts reach the station. Its predecessors must all have started."""
    return core.arrival(instance.timing, run.tasks["station"], run.tasks["end"], task, station)


@inline
def needs_fit(instance: Instance, run: Episodes, task: int, station: int) -> bool:
    is_milestone = instance.duration[task, station] == 0
    for need in needs_of(instance.timing, task):
        resource = need.resource
        if not is_milestone:
            if need.amount > room_for(instance, run, station, resource):
                return False
        elif (
            need.amount > run.resources[resource].free and not instance.resources[resource].reusable
        ):
            return False
    return True


@inline
def room_for(instance: Instance, run: Episodes, station: int, resource: int) -> int:
    in_buffer = instance.buffer[station, resource] - run.held[station, resource]
    return min(run.resources[resource].free, in_buffer)


@kernel
def sift(instance: Instance, run: Episodes, station: int, survivors: Integers) -> None:
    """Fill `survivors` with the ready tasks, less most that `can_start` would refuse here."""
    resources = len(instance.resources)
    for word in range(len(survivors)):
        survivors[word] = run.ready[word]
    if instance.stations[station].has_milestones:
        return
    for resource in range(resources):
        _rule_out(instance, survivors, resource, room_for(instance, run, station, resource))
    _rule_out(
        instance,
        survivors,
        resources + station,
        core.open_time(instance.timing, station, run.clock[0].now),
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
