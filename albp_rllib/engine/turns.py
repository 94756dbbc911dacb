"""The sequential feasibility check with one task a move.

At each event the stations with a free slot take turns in random order. Each sees what the earlier
ones started, so no two moves conflict. A station keeps its turn until it waits or has no move left.
"""

from albp_rllib.engine.bitset import next_member
from albp_rllib.engine.episode import DEAD_END, READY, UNDER_WAY, Episodes
from albp_rllib.engine.instance import Instance, options_of
from albp_rllib.engine.legality import awaits_setup, can_start, first_start, sift
from albp_rllib.engine.random_bits import next_state, random_bits
from albp_rllib.engine.transitions import IllegalActionError, advance, start
from albp_rllib.engine.waiting import next_event, worth_waiting
from albp_rllib.model.kernels.jit import inline, kernel, view
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.core import end_of, open_time

WAIT = 0
"""Move 0 waits; move k starts the k-th candidate, or the changeover that it needs."""
START = NEVER
"""A pseudo-move that brings an episode to its first decision."""
SHORTLIST, FEW = 96, 4
"""The most candidates that a decision lists: as a rule, and for a caller who asks for few."""
ALTERNATIVES = 8
"""How many of a task's likeliest stations are compared."""


@kernel
def open_round(instance: Instance, run: Episodes) -> None:
    """Begin a round of turns: shuffle the stations that could start a task."""
    clock = run.clock[0]
    clock.turn = clock.turns = 0
    for station in range(len(instance.stations)):
        run.stations[station].turn = NONE
        free = run.stations[station].busy < instance.stations[station].capacity
        can_work = free and open_time(instance.timing, station, clock.now) > 0
        if clock.ready and (can_work or instance.stations[station].has_milestones):
            swap = _random_below(run, clock.turns + 1)
            run.turn_order[clock.turns] = run.turn_order[swap]
            run.turn_order[swap] = station
            clock.turns += 1
    for turn in range(clock.turns):
        run.stations[run.turn_order[turn]].turn = turn


@inline
def _random_below(run: Episodes, limit: int) -> int:
    clock = run.clock[0]
    clock.random = next_state(clock.random)
    return random_bits(clock.random) % limit


@view
def _seek_decision(instance: Instance, run: Episodes, most: int) -> None:
    """Play on, through forced moves and events, until a station has a choice or the end."""
    clock = run.clock[0]
    while clock.status == UNDER_WAY:
        if clock.turn == clock.turns:
            advance(
                instance, run, next_event(instance, run) if worth_waiting(instance, run) else NEVER
            )
            open_round(instance, run)
            continue
        clock.may_wait = worth_waiting(instance, run) or _later_station_can_move(instance, run)
        clock.station = run.turn_order[clock.turn]
        if clock.status == DEAD_END:
            return
        if run.stations[clock.station].intended != NONE and _continue_changeover(instance, run):
            continue
        clock.candidates = _list_candidates(instance, run, clock.station, most)
        if clock.candidates == 0 or clock.status == DEAD_END:
            clock.turn += 1
        elif clock.candidates == 1 and not clock.may_wait:
            start(instance, run, run.candidates[0], clock.station)
        else:
            return


@kernel
def _continue_changeover(instance: Instance, run: Episodes) -> bool:
    """Wait for the station's set-up, then start its intended task. Return False if it gives up."""
    clock, state = run.clock[0], run.stations[run.clock[0].station]
    task, state.intended = state.intended, NONE
    if can_start_in_time(instance, run, task, clock.station):
        start(instance, run, task, clock.station)
        return True
    is_wanted = run.tasks[task].phase == READY and clock.may_wait
    if is_wanted and awaits_setup(instance, run, task, clock.station):
        state.intended = task
        clock.turn += 1
    return state.intended != NONE


@inline
def can_start_in_time(instance: Instance, run: Episodes, task: int, station: int) -> bool:
    """Whether the task can start now and end early enough for all later deadlines."""
    return (
        can_start(instance, run, task, station)
        and end_of(instance.timing, task, station, run.clock[0].now)
        <= instance.tasks[task].latest_end
    )


@kernel
def move(instance: Instance, run: Episodes, choice: int, list_few: bool) -> None:
    """Make the move, and play on to the next decision.

    Listing its candidates is slow on a long queue, so a caller may ask for the first FEW only. With
    deadlines all are listed anyway, since that also finds dead ends.
    """
    clock = run.clock[0]
    if choice == START:
        open_round(instance, run)
    elif clock.status != UNDER_WAY or not 1 - clock.may_wait <= choice <= clock.candidates:
        raise IllegalActionError("this move is not one of the station's choices; respect the mask")
    elif choice == WAIT:
        clock.turn += 1
    elif awaits_setup(instance, run, run.candidates[choice - 1], clock.station):
        run.stations[clock.station].intended = run.candidates[choice - 1]
        clock.turn += 1
    else:
        start(instance, run, run.candidates[choice - 1], clock.station)
    most = FEW if list_few and not instance.has_deadlines else len(run.candidates)
    _seek_decision(instance, run, most)


@inline
def list_the_rest(instance: Instance, run: Episodes) -> bool:
    """Complete a list of candidates that may have been cut short. Return whether it may have."""
    clock = run.clock[0]
    if instance.has_deadlines or clock.candidates != FEW:
        return False
    clock.candidates = _list_candidates(instance, run, clock.station, len(run.candidates))
    return True


@kernel
def _later_station_can_move(instance: Instance, run: Episodes) -> bool:
    for turn in range(run.clock[0].turn + 1, run.clock[0].turns):
        if _list_candidates(instance, run, run.turn_order[turn], 1):
            return True
    return False


@kernel
def _list_candidates(instance: Instance, run: Episodes, station: int, most: int) -> int:
    """List the `most` most urgent tasks that the station can start in time. Return their count."""
    clock, able, count = run.clock[0], instance.able[station], 0
    facts = instance.stations[station]
    full = run.stations[station].busy == facts.capacity and not facts.has_milestones
    if full or next_member(run.ready, able, NONE) == NONE:
        return 0
    survivors = run.scratch_bits
    sift(instance, run, station, survivors)
    rank = next_member(survivors, able, NONE)
    while rank != NONE and count < most:
        task = instance.by_rank[rank]
        if clock.now + instance.tasks[task].shortest > instance.tasks[task].latest_end:
            clock.status = DEAD_END
            return 0
        if can_start_in_time(instance, run, task, station):
            run.candidates[count] = task
            count += 1
        rank = next_member(survivors, able, rank)
    return count


@inline
def next_free(instance: Instance, run: Episodes, station: int) -> int:
    """When the station can next take a task. One that has let its turn pass waits for an event."""
    clock, state = run.clock[0], run.stations[station]
    if state.busy >= instance.stations[station].capacity:
        return state.next_end
    return next_event(instance, run) if NONE < state.turn < clock.turn else clock.now


@inline
def end_on(instance: Instance, run: Episodes, task: int, station: int) -> int:
    """When the task would end if it were the station's next."""
    start = first_start(instance, run, task, station, next_free(instance, run, station))
    return end_of(instance.timing, task, station, start)


@inline
def best_end_elsewhere(instance: Instance, run: Episodes, task: int) -> int:
    best = NEVER
    for option in options_of(instance, task)[:ALTERNATIVES]:
        if option.station != run.clock[0].station:
            best = min(best, end_on(instance, run, task, option.station))
    return best
