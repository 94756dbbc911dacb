"""Starting tasks and letting time pass."""

from albp_rllib.engine import arrivals, bitset
from albp_rllib.engine.episode import (
    BLOCKED,
    DEAD_END,
    DONE,
    FINISHED,
    READY,
    RUNNING,
    UNDER_WAY,
    Episodes,
)
from albp_rllib.engine.instance import Instance, options_of, successors_of
from albp_rllib.engine.legality import arrival_at, can_start
from albp_rllib.engine.waiting import next_shift_or_setup
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.core import changes_over, end_of, setup_time
from albp_rllib.model.timing.tables import needs_of


class IllegalActionError(ValueError):
    """An action that its mask rules out."""


@kernel
def begin(instance: Instance, run: Episodes, now: int) -> None:
    """Set a zeroed episode to the problem's state."""
    clock = run.clock[0]
    clock.now, clock.makespan, clock.next_end = now, now, NEVER
    clock.changed, clock.next_shift_or_setup = now, NEVER
    for station in run.stations:
        station.next_end, station.previous, station.intended = NEVER, NONE, NONE
    for resource in range(len(instance.resources)):
        run.resources[resource].free = instance.resources[resource].stock
    for task in range(len(instance.tasks)):
        facts, state = instance.tasks[task], run.tasks[task]
        state.station, state.arrival = NONE, max(now, facts.release)
        state.unstarted_predecessors = facts.predecessors
        # An extra blocker keeps every task from becoming ready until all are initialised.
        state.blockers = facts.predecessors + (facts.release > now) + 1
        if facts.done:
            state.phase = DONE
            continue
        clock.unfinished += 1
        clock.awaited += facts.release > now
        _expect(instance, run, task, 1.0)
        if facts.predecessors == 0:
            bitset.add(run.incoming, facts.rank)
    for task in range(len(instance.tasks)):
        if not instance.tasks[task].done:
            _unblock(instance, run, task)
        if instance.tasks[task].running_on != NONE:
            _launch(instance, run, task, instance.tasks[task].running_on)
    advance(instance, run, now)


@kernel
def start(instance: Instance, run: Episodes, task: int, station: int) -> None:
    if run.clock[0].status != UNDER_WAY or not can_start(instance, run, task, station):
        raise IllegalActionError("this task cannot start on this station now; respect the mask")
    clock = run.clock[0]
    clock.changed = clock.now
    if instance.duration[task, station]:
        _launch(instance, run, task, station)
        return
    _leave_the_queue(instance, run, task)
    _place(instance, run, task, station, clock.now)
    _consume(instance, run, task)
    for later in successors_of(instance, task):
        _unblock(instance, run, later)
    # An event at this same moment gives every station a turn at the successors.
    clock.next_end = clock.now


@kernel
def advance(instance: Instance, run: Episodes, time: int) -> None:
    """Move the clock to `time`, which is no later than the next event."""
    clock = run.clock[0]
    if time == NEVER:
        clock.status = DEAD_END
        return
    clock.now = time
    if clock.next_end <= time:
        _finish_due_tasks(instance, run)
    while instance.timers[clock.next_timer].time <= time:
        timer = instance.timers[clock.next_timer]
        clock.next_timer += 1
        if timer.task != NONE:
            clock.changed, clock.awaited = time, clock.awaited - 1
            _unblock(instance, run, timer.task)
        elif timer.resource != NONE:
            clock.changed = time
            run.resources[timer.resource].free += timer.amount
    while arrivals.next_arrival(run) <= time:
        task = arrivals.pop(run)
        if run.tasks[task].phase == BLOCKED:
            clock.changed, clock.awaited = time, clock.awaited - 1
            _unblock(instance, run, task)
        elif run.tasks[task].phase == READY:
            _await_parts(instance, run, task)
    if instance.has_shifts_or_setups:
        clock.next_shift_or_setup = next_shift_or_setup(instance, run) if clock.ready else NEVER
    if clock.unfinished == 0 and clock.status == UNDER_WAY:
        clock.status = FINISHED


@inline
def hold(instance: Instance, run: Episodes, task: int, station: int, sign: int) -> None:
    """Take (+1) or put back (-1) the task's slot, buffer space and stock."""
    run.stations[station].busy += sign
    for need in needs_of(instance.timing, task):
        run.held[station, need.resource] += sign * need.amount
        run.resources[need.resource].free -= sign * need.amount


@kernel
def _launch(instance: Instance, run: Episodes, task: int, station: int) -> None:
    clock, place = run.clock[0], run.stations[station]
    end = end_of(instance.timing, task, station, clock.now)
    _place(instance, run, task, station, end)
    _leave_the_queue(instance, run, task)
    if changes_over(instance.timing, task, station):
        run.tasks[task].setup = setup_time(instance.timing, station, place.previous, task)
        place.previous = task
    place.free = max(place.free, end)
    hold(instance, run, task, station, 1)
    run.tasks[task].phase = RUNNING
    run.running[clock.running] = task
    clock.running += 1
    clock.next_end, place.next_end = min(clock.next_end, end), min(place.next_end, end)
    place.total_end += end


@kernel
def _place(instance: Instance, run: Episodes, task: int, station: int, end: int) -> None:
    clock, state = run.clock[0], run.tasks[task]
    state.station, state.start, state.end = station, clock.now, end
    clock.makespan = max(clock.makespan, end)
    clock.chain_end = max(clock.chain_end, end + instance.tasks[task].tail)
    if end > instance.tasks[task].deadline or end >= NEVER:
        clock.status = DEAD_END
    _expect(instance, run, task, -1.0)
    for later in successors_of(instance, task):
        run.tasks[later].arrival = max(run.tasks[later].arrival, end)
        run.tasks[later].unstarted_predecessors -= 1
        if run.tasks[later].unstarted_predecessors == 0:
            bitset.add(run.incoming, instance.tasks[later].rank)


@kernel
def _finish_due_tasks(instance: Instance, run: Episodes) -> None:
    clock, kept = run.clock[0], 0
    clock.next_end, clock.changed = NEVER, clock.now
    for slot in range(clock.running):
        run.stations[run.tasks[run.running[slot]].station].next_end = NEVER
    for slot in range(clock.running):
        task = run.running[slot]
        end, place = run.tasks[task].end, run.stations[run.tasks[task].station]
        if end <= clock.now:
            _finish(instance, run, task)
        else:
            clock.next_end, place.next_end = min(clock.next_end, end), min(place.next_end, end)
            run.running[kept] = task
            kept += 1
    clock.running = kept


@kernel
def _finish(instance: Instance, run: Episodes, task: int) -> None:
    state = run.tasks[task]
    hold(instance, run, task, state.station, -1)
    _consume(instance, run, task)
    run.stations[state.station].total_end -= state.end
    for later in successors_of(instance, task):
        _unblock(instance, run, later)


@inline
def _consume(instance: Instance, run: Episodes, task: int) -> None:
    run.tasks[task].phase = DONE
    run.clock[0].unfinished -= 1
    for need in needs_of(instance.timing, task):
        if not instance.resources[need.resource].reusable:
            run.resources[need.resource].free -= need.amount


@kernel
def _unblock(instance: Instance, run: Episodes, first: int) -> None:
    """Remove one blocker. A milestone passes at once, which may unblock a chain of others."""
    run.tasks[first].blockers -= 1
    pending, count = run.scratch_tasks, int(run.tasks[first].blockers == 0)
    pending[0] = first
    while count:
        count -= 1
        task = pending[count]
        facts = instance.tasks[task]
        if facts.delayed and _await_parts(instance, run, task):
            run.tasks[task].blockers += 1
            run.clock[0].awaited += 1
            continue
        bitset.discard(run.incoming, facts.rank)
        if facts.milestone_on == NONE:
            run.tasks[task].phase = READY
            bitset.add(run.ready, facts.rank)
            _queue(instance, run, task, 1)
            continue
        _place(instance, run, task, facts.milestone_on, run.clock[0].now)
        _consume(instance, run, task)
        for later in successors_of(instance, task):
            run.tasks[later].blockers -= 1
            if run.tasks[later].blockers == 0:
                pending[count] = later
                count += 1


@kernel
def _await_parts(instance: Instance, run: Episodes, task: int) -> bool:
    """Schedule the next arrival of the task's parts. Return whether no station has them yet."""
    now, first, following = run.clock[0].now, NEVER, NEVER
    for option in options_of(instance, task):
        time = arrival_at(instance, run, task, option.station)
        first, following = min(first, time), min(following, time if time > now else NEVER)
    if following < NEVER:
        arrivals.push(run, following, task)
    if now < first < NEVER:
        run.tasks[task].arrival = first
    return now < first < NEVER


@inline
def _leave_the_queue(instance: Instance, run: Episodes, task: int) -> None:
    _queue(instance, run, task, -1)
    bitset.discard(run.ready, instance.tasks[task].rank)


@inline
def _queue(instance: Instance, run: Episodes, task: int, sign: int) -> None:
    run.clock[0].ready += sign
    for option in options_of(instance, task):
        run.stations[option.station].queue += sign * option.share * option.duration


@kernel
def _expect(instance: Instance, run: Episodes, task: int, sign: float) -> None:
    """Add (+1) or remove (-1) the task's part of the expected loads of stations and resources."""
    options = options_of(instance, task)
    for option in options:
        run.stations[option.station].load += sign * option.share * option.duration
    if len(options) == 1:
        run.stations[options[0].station].exclusive_load += sign * options[0].duration
    for need in needs_of(instance.timing, task):
        run.resources[need.resource].load += (
            sign * need.amount * instance.tasks[task].expected_duration
        )
