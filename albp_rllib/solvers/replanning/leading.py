"""The tasks that lead every list of a replan: running ones, frozen ones and their ancestors."""

from collections import defaultdict, deque
from itertools import groupby
from typing import NamedTuple

import numpy as np

from albp_rllib.model.arrays.ticks import NONE, UNABLE, Integers
from albp_rllib.model.problem import Problem, per_problem
from albp_rllib.model.timing.builder import ANY, in_order_of


class Leading(NamedTuple):
    order: Integers
    """The tasks, each after its predecessors and the frozen tasks that are ahead of it."""
    stations: Integers
    """Each task's station, or ANY if it does not lead."""
    stuck: list[int]
    """The frozen tasks that are next on their stations, but whose predecessors can never run."""


@per_problem
def leading_tasks(problem: Problem) -> Leading:
    stations = np.where(problem.running_on == UNABLE, ANY, problem.running_on)
    order, stability = np.flatnonzero(problem.running_on != UNABLE).tolist(), problem.stability
    if stability is None or not len(frozen := stability.frozen.tolist()):
        return Leading(np.array(order, np.int64), stations, [])
    turns: dict[int, deque[list[int]]] = defaultdict(deque)
    for _, together in groupby(frozen, key=stability.frozen_turn.__getitem__):
        here = defaultdict(list)
        for task in together:
            here[int(stability.earlier_station[task])].append(task)
        for station, tasks in here.items():
            turns[station].append(sorted(tasks, key=lambda task: -problem.shortest[task]))

    def enter(task: int, station: int) -> None:
        stations[task] = station
        order.append(task)

    def is_ready(task: int) -> bool:
        return all(stations[before] != ANY for before in problem.predecessors[task])

    ancestors = _unfrozen_ancestors(problem, frozen)
    while any(turns.values()):
        entered = len(order)
        for task in (task for task in ancestors if stations[task] == ANY and is_ready(task)):
            able = np.flatnonzero(problem.duration[task] != UNABLE).tolist()
            free = [i for i in able if not (turns.get(i) and problem.duration[task, i])]
            if free:
                was_on = int(stability.earlier_station[task])
                quickest = min(free, key=lambda i: problem.duration[task, i])
                enter(task, was_on if was_on in free else quickest)
        # One turn at a time, the earliest first, so that crews and tools are shared as they were.
        for station in _by_next_turn(stability.frozen_turn, turns):
            if ready := [task for task in turns[station][0] if is_ready(task)]:
                for task in ready:
                    enter(task, station)
                    turns[station][0].remove(task)
                if not turns[station][0]:
                    turns[station].popleft()
                break
        if len(order) == entered:
            break
    stuck = [task for queue in turns.values() if queue for task in queue[0]]
    return Leading(np.array(order, np.int64), stations, stuck)


def _by_next_turn(turn: Integers, turns: dict[int, deque[list[int]]]) -> list[int]:
    return sorted((i for i in turns if turns[i]), key=lambda i: turn[turns[i][0][0]])


def _unfrozen_ancestors(problem: Problem, frozen: list[int]) -> list[int]:
    assert problem.stability is not None
    is_needed = problem.with_ancestors(frozen) & (problem.stability.frozen_turn == NONE)
    is_needed &= problem.running_on == UNABLE
    order = in_order_of(problem, problem.position)
    return order[is_needed[order]].tolist()
