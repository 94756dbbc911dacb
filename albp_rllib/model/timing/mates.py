"""Load mates: the tasks that a load is to wait for, so that they can join it."""

import numpy as np

from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE, record
from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem
from albp_rllib.model.timing import core
from albp_rllib.model.timing.fitting import Room
from albp_rllib.model.timing.holding import GIVE_BACK, TAKE, hold_needs, supplied_at
from albp_rllib.model.timing.limits import Limits, Taken
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.room import first_room, room_in_load
from albp_rllib.model.timing.tables import Timing
from albp_rllib.model.timing.transfers import earliest_times

MATE = record("next wish is_in crew")
"""`next` is the next task in the list that is meant for the same load, or NONE. `wish` is for the
task's crew. The other two are scratch."""
MOST_TRIES = 50


def no_mates(problem: Problem) -> np.ndarray:
    """Mate records that link no tasks. Without a batch station the array is empty and unread."""
    mates = np.zeros(len(problem.done) if problem.batches.exist else 0, MATE)
    mates["next"] = NONE
    return mates


def loads_in(problem: Problem, plan: Plan) -> Integers:
    """For each task a number that it shares with its load on its station, or NONE."""
    is_loaded = (problem.batches.room[plan.station] > 0) & (plan.end > plan.start)
    return np.where(is_loaded, plan.start, NONE)


def with_loads_together(
    problem: Problem, order: Integers, stations: Integers, loads: Integers
) -> tuple[Integers, np.ndarray]:
    """The order with each load gathered at its first task, longest task first; and the mates."""
    mates, members = no_mates(problem), dict[tuple[int, int], list[int]]()
    if not problem.batches.exist:
        return order, mates
    may_wait = (loads != NONE) & (stations >= 0) & (problem.running_on == UNABLE)
    for task in order[may_wait[order] & (problem.batches.room[stations[order]] > 0)].tolist():
        members.setdefault((stations[task], loads[task]), []).append(task)
    # Each place has three keys: for the ancestors of a load, for its longest task, for the rest.
    key = np.zeros(len(loads), np.int64)
    key[order] = 3 * np.arange(len(order)) + 2
    for (station, _), tasks in members.items():
        key[tasks] = key[tasks[0]]
        key[tasks[int(problem.duration[tasks, station].argmax())]] -= 1
    for task in order[::-1].tolist():
        for before in problem.predecessors[task]:
            if key[before] >= key[task] - key[task] % 3:
                key[before] = key[task] - key[task] % 3
    for tasks in members.values():
        tasks.sort(key=key.__getitem__)
        mates["next"][tasks[:-1]] = tasks[1:]
    return order[np.argsort(key[order], kind="stable")], mates


@inline
def opens_at(
    timing: Timing,
    limits: Limits,
    taken: Taken,
    mates: np.ndarray,
    plan: Plan,
    task: int,
    station: int,
) -> int:
    """When a load that the task opens should start for its mates; 0 if it waits for none.

    The plan has the wish for the task's crew, and the times of the mates' predecessors.
    """
    if len(mates) and station >= 0 and mates[task].next != NONE:
        return _start_with_mates(timing, limits, taken, mates, plan, task, station)
    return 0


@kernel
def _start_with_mates(
    timing: Timing,
    limits: Limits,
    taken: Taken,
    mates: np.ndarray,
    plan: Plan,
    task: int,
    station: int,
) -> int:
    ready = least_end = 0
    member, room_left = task, timing.stations[station].batch
    while member != NONE:
        facts = timing.tasks[member]
        is_in = timing.duration[member, station] > 0 and facts.size <= room_left
        is_in = mates[member].is_in = is_in and facts.family == timing.tasks[task].family
        if is_in:
            arrival, end = earliest_times(timing, limits.skills, plan, member, station)
            ready, least_end = max(ready, arrival), max(least_end, end)
            room_left -= facts.size
        member = mates[member].next
    ready = max(ready, supplied_at(timing, limits, taken, task), taken.stations[station].not_before)
    if core.changes_over(timing, task, station):
        setup = core.setup_time(timing, station, taken.stations[station].previous, task)
        ready = max(ready, core.set_up_at(timing, station, taken.stations[station].free, setup))
    for _ in range(MOST_TRIES if mates[task].is_in else 0):
        room = first_room(timing, limits, taken, task, station, ready, least_end, plan.crew[task])
        if room[1] >= NEVER:
            break
        ready = _next_try(timing, limits, taken, mates, task, station, room)
        if ready == room[0]:
            return ready
    return 0


@kernel
def _next_try(
    timing: Timing,
    limits: Limits,
    taken: Taken,
    mates: np.ndarray,
    task: int,
    station: int,
    room: Room,
) -> int:
    """Return the load's start if its tasks find their needs together, or else a later one.

    A mate that no later start would help is left out from then on.
    """
    start, end, mates[task].crew = room
    member, ready = task, start
    while member != NONE:
        mate = mates[member]
        if mate.is_in and member != task:
            ready = max(start, supplied_at(timing, limits, taken, member))
            if ready == start:
                ready, mate.crew = room_in_load(
                    timing, limits, taken, member, station, start, end, mate.wish
                )
            if ready >= NEVER:
                ready, mate.is_in = start, False
            elif ready > start:
                break
        if mate.is_in:
            hold_needs(timing, limits, taken, member, station, (start, end, mate.crew), TAKE)
        member = mate.next
    while task != member:
        if mates[task].is_in:
            held = start, end, mates[task].crew
            hold_needs(timing, limits, taken, task, station, held, GIVE_BACK)
        task = mates[task].next
    return ready
