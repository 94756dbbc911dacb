"""Moves of a block: tasks that follow each other on a station.

Moving a block to another turn costs three changes, however long the block is.
"""

import numpy as np

from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.tables import Timing, links_of
from albp_rllib.solvers.replanning.repair.state import Repair
from albp_rllib.solvers.search import list_moves
from albp_rllib.solvers.search.chance import below, uniform
from albp_rllib.solvers.search.lists import Facts

AHEAD, BEHIND, ELSEWHERE, RESTORE, SOONER, POSTPONE = range(list_moves.KINDS, list_moves.KINDS + 6)
KINDS = list_moves.KINDS + 6
SEQUENCES_KEPT = 0.7
"""The share of moves that take other tasks along, to keep the other stations' sequences."""
FARTHEST = 24
"""A block passes up to this many tasks of its station, and mostly few."""

NOWHERE = -2
"""The key of a move that is impossible or changes nothing."""

Block = tuple[int, int]
"""The first and the last task of a block."""


@kernel
def propose(timing: Timing, facts: Facts, state: Repair, kind: int, place: int) -> int:
    """Change the trial for the task at that place. Returns as `list_moves.propose` does."""
    if kind < list_moves.KINDS:
        return list_moves.propose(timing, facts, state.plan, state.trial, kind, place)
    task, random, count = state.order[place], state.trial.random, len(state.order)
    if kind == POSTPONE:
        _postpone(timing, facts, state, _with_most_slack(timing, facts, state, task))
        return list_moves.reorder(timing, facts, state.plan, state.trial, True)
    if kind == RESTORE:
        block, station, key = _restoring(facts, state, task)
    elif kind == SOONER:
        block = task, task
        station, key = _soon_after_its_parts(timing, facts, state, task)
    else:
        if kind == BEHIND or (kind == ELSEWHERE and below(random, 2)):
            task = _neighbour(facts, state, task, -_random_distance(state, 6))
        block, station = _block_around(timing, facts, state, task), state.plan.station[task]
        if kind == AHEAD:
            other = _neighbour(facts, state, block[0], -_random_distance(state, FARTHEST))
            key = NOWHERE if other == block[0] else state.trial.key[other] - 1
        elif kind == BEHIND:
            other = _neighbour(facts, state, block[1], _random_distance(state, FARTHEST))
            key = NOWHERE if other == block[1] else state.trial.key[other] + 1
        else:
            station, key = _elsewhere(facts, state, block[0])
    if key == NOWHERE or not _move(timing, state, block, station, key):
        return count
    _take_along(timing, facts, state, station, key)
    return list_moves.reorder(timing, facts, state.plan, state.trial, True)


@inline
def _slack(timing: Timing, state: Repair, task: int) -> int:
    order = timing.tasks[task].order
    if order == NONE or timing.orders[order].due >= NEVER:
        return state.least_start[-1] - state.plan.start[task]
    return timing.orders[order].due - state.order_end[order]


@inline
def _with_most_slack(timing: Timing, facts: Facts, state: Repair, task: int) -> int:
    """The task with the most slack, among this one and a few ahead of it on its station."""
    best = task
    for _ in range(below(state.trial.random, 4)):
        other = _neighbour(facts, state, task, -_random_distance(state, FARTHEST))
        best = other if _slack(timing, state, other) > _slack(timing, state, best) else best
    return best


@inline
def _postpone(timing: Timing, facts: Facts, state: Repair, task: int) -> None:
    """Postpone the task's lot or order as a whole, by part of its slack or by a random time."""
    trial, plan, moved, count = state.trial, state.plan, facts.tasks[task], len(state.order)
    delay = int(_slack(timing, state, task) * (1 - uniform(trial.random) ** 2))
    if delay <= 0 or below(trial.random, 2):
        delay = int((state.least_start[-1] - plan.start[task]) * 1.5 * uniform(trial.random) ** 2)
    by_lot, since = below(trial.random, 2), trial.key[task] // 2 * below(trial.random, 2)
    target = facts.running
    for place in range(max(since, facts.running), count):
        member = state.order[place]
        if (
            facts.tasks[member].lot == moved.lot
            if by_lot
            else facts.tasks[member].order == moved.order
        ):
            while target < count and plan.start[state.order[target]] <= plan.start[member] + delay:
                target += 1
            trial.key[member] = _at_end_of_run(timing, state, member, target)


@inline
def _at_end_of_run(timing: Timing, state: Repair, task: int, target: int) -> int:
    """A key from that place on at which the task splits no run of another family."""
    station = state.plan.station[task]
    for place in range(target, len(state.order) * (timing.stations[station].groups > 0)):
        other = state.order[place]
        if state.plan.station[other] == station:
            if state.plan.setup[other] or timing.tasks[other].family == timing.tasks[task].family:
                break
            target = place + 1
    return 2 * target - 1


@inline
def _random_distance(state: Repair, most: int) -> int:
    return int(np.exp(uniform(state.trial.random) * np.log(most + 1)))


@inline
def _neighbour(facts: Facts, state: Repair, task: int, steps: int) -> int:
    """The task so many turns later on the station, or the farthest that may move."""
    for _ in range(abs(steps)):
        other = state.tasks[task].after if steps > 0 else state.tasks[task].before
        if other == NONE or state.trial.key[other] < 2 * facts.running:
            break
        task = other
    return task


@inline
def _block_around(timing: Timing, facts: Facts, state: Repair, task: int) -> Block:
    """The task alone, or with its neighbours of the same order or family, or with a few others."""
    random, draw = state.trial.random, uniform(state.trial.random)
    if draw < 0.25:
        return task, task
    if draw < 0.4:
        return _neighbour(facts, state, task, -below(random, 4)), _neighbour(
            facts, state, task, below(random, 4)
        )
    by_order = draw < 0.8
    first = _end_of_run(timing, facts, state, task, -1, by_order) if below(random, 4) else task
    last = _end_of_run(timing, facts, state, task, 1, by_order) if below(random, 4) else task
    return first, last


@inline
def _end_of_run(
    timing: Timing, facts: Facts, state: Repair, task: int, step: int, by_order: bool
) -> int:
    for _ in range(FARTHEST):
        other = _neighbour(facts, state, task, step)
        is_kin = timing.tasks[other].family == timing.tasks[task].family
        if not (facts.tasks[other].order == facts.tasks[task].order if by_order else is_kin):
            break
        task = other
    return task


@inline
def _elsewhere(facts: Facts, state: Repair, task: int) -> tuple[int, int]:
    """Another of the task's stations, and a key among its tasks of about the same time."""
    record, random, key = facts.tasks[task], state.trial.random, state.trial.key[task]
    station = facts.options[
        record.first_option + below(random, record.end_option - record.first_option)
    ]
    if station == state.plan.station[task]:
        return station, NOWHERE
    step, passed = 1 if below(random, 2) else -1, _random_distance(state, 8) - 1
    for place in range(key // 2, len(state.order) if step > 0 else facts.running - 1, step):
        if passed and state.plan.station[state.order[place]] == station:
            passed, key = passed - 1, 2 * place + step
    return station, key | 1


@inline
def _soon_after_its_parts(
    timing: Timing, facts: Facts, state: Repair, task: int
) -> tuple[int, int]:
    """Any of the task's stations, and one of the first turns there that it could be ready for."""
    record, plan, first, ready = facts.tasks[task], state.plan, facts.running, 0
    station = facts.options[
        record.first_option + below(state.trial.random, record.end_option - record.first_option)
    ]
    for link in links_of(timing, task):
        first = max(first, state.trial.key[link.task] // 2 + 1)
        ready = max(ready, plan.end[link.task])
    passed = _random_distance(state, 3 * FARTHEST) - 1
    for place in range(first, len(state.order)):
        other = state.order[place]
        if other == task and station == plan.station[task]:
            return station, NOWHERE
        if plan.station[other] == station and plan.end[other] > ready:
            if passed == 0:
                return station, 2 * place - 1
            passed -= 1
    return station, 2 * len(state.order) - 1


@inline
def _restoring(facts: Facts, state: Repair, task: int) -> tuple[Block, int, int]:
    """The move that puts the task, with those that still follow it, back in its earlier turn."""
    record, last = state.tasks[task], task
    while below(state.trial.random, 20):
        after = state.tasks[last].after
        if after == NONE or state.tasks[after].earlier_previous != last:
            break
        last = after
    station, key = record.earlier_station, 2 * facts.running - 1
    if station < 0:
        return (task, last), station, NOWHERE
    if record.earlier_previous != NONE:
        key = max(key, state.trial.key[record.earlier_previous] + 1)
    for place in range(key // 2 + 1, len(state.order)):
        other = state.order[place]
        # It goes as late in the list as that turn allows, unless it is earlier already.
        if other == task or state.plan.station[other] == station:
            key = 2 * place - 1
            break
    is_there = key == state.trial.key[task] - 1 and station == state.plan.station[task]
    return (task, last), station, NOWHERE if is_there else key


@inline
def _move(timing: Timing, state: Repair, block: Block, station: int, key: int) -> bool:
    task = block[0]
    while timing.duration[task, station] >= 0:
        state.trial.key[task], state.trial.chosen[task] = key, station
        if task == block[1]:
            return True
        task = state.tasks[task].after
    return False


@inline
def _take_along(timing: Timing, facts: Facts, state: Repair, station: int, moved_to: int) -> None:
    """Move along the block's descendants and ancestors that it would otherwise pass."""
    key, order = state.trial.key, state.order
    keeps_sequences = uniform(state.trial.random) < SEQUENCES_KEPT
    split = max(facts.running, (moved_to + 1) // 2)
    for task in order[facts.running : split]:
        for link in links_of(timing, task):
            key[task] = moved_to if key[link.task] == moved_to else key[task]
        before = state.tasks[task].before
        if keeps_sequences and before != NONE and key[before] == moved_to:
            is_other = state.trial.chosen[before] == state.trial.chosen[task] != station
            key[task] = moved_to if is_other else key[task]
    for place in range(len(order) - 1, split - 1, -1):
        task = order[place]
        if key[task] == moved_to:
            for link in links_of(timing, task):
                key[link.task] = min(key[link.task], moved_to)
            before = state.tasks[task].before
            if keeps_sequences and before != NONE and state.trial.chosen[task] != station:
                key[before] = min(key[before], moved_to)
