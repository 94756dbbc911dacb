"""Proven limits on a problem: earliest times, critical tails and a bound on the makespan."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem

MOST_STATION_GROUPS = 64


class Windows(NamedTuple):
    """What precedences, releases and calendars imply for each task, in ticks."""

    earliest_start: Integers
    earliest_end: Integers  # NEVER where no station ever has room for the task
    latest_end: Integers  # from its own deadline and those of its descendants
    tail: Integers  # the longest chain of work after it ends


@lru_cache(maxsize=2)
def windows(problem: Problem) -> Windows:
    shortest, latest_end = problem.shortest.tolist(), problem.deadline.tolist()
    start, end, tail = ([0] * len(shortest) for _ in range(3))
    always_open = not any(problem.closed) and not problem.state.down
    for task in problem.order:
        before = (end[earlier] for earlier in problem.predecessors[task])
        start[task] = max(problem.now, int(problem.release[task]), *before)
        if always_open or problem.running_on[task] != UNABLE:
            end[task] = start[task] + shortest[task]
        else:
            end[task] = _earliest_end(problem, task, start[task])
    for task in reversed(problem.order):
        for later in problem.successors[task]:
            tail[task] = max(tail[task], shortest[later] + tail[later])
            if latest_end[later] < NEVER:
                latest_end[task] = min(latest_end[task], latest_end[later] - shortest[later])
    return Windows(np.array(start), np.minimum(end, NEVER), np.array(latest_end), np.array(tail))


def _earliest_end(problem: Problem, task: int, ready: int) -> int:
    best, ideal = NEVER, ready + problem.shortest[task]
    for station in np.flatnonzero(problem.duration[task] != UNABLE):
        duration = int(problem.duration[task, station])
        start = max(ready, int(problem.available[station]))
        for closes, opens in problem.closed[station] if duration else ():
            if start + duration <= closes:
                break
            start = max(start, opens)
        best = min(best, start + duration)
        if best == ideal:
            break
    return best


def impossible_tasks(problem: Problem) -> list[int]:
    """Tasks that miss their deadline, or never run, even with the whole line to themselves."""
    end = windows(problem).earliest_end
    return [j for j in problem.order if end[j] == NEVER or end[j] > problem.deadline[j]]


@lru_cache(maxsize=2)
def lower_bound(problem: Problem) -> int:
    """No schedule ends before this tick."""
    start, end, _, tail = windows(problem)
    bound = max(problem.now, int(end.max()))
    for use, room in _bottlenecks(problem):
        users = np.flatnonzero(use * problem.shortest > 0)
        if users.size and room:
            amounts, durations = use[users].tolist(), problem.shortest[users].tolist()
            work = sum(amount * time for amount, time in zip(amounts, durations, strict=True))
            bound = max(bound, int(start[users].min()) - (-work // room) + int(tail[users].min()))
    return bound


def _bottlenecks(problem: Problem) -> Iterator[tuple[Integers, int]]:
    """Pairs of what each task takes of something, and how much of it there is."""
    able = problem.duration != UNABLE
    groups, counts = np.unique(np.packbits(able, axis=1), axis=0, return_counts=True)
    common = groups[np.argsort(-counts, kind="stable")[:MOST_STATION_GROUPS]]
    for group in [able.any(axis=0), *(np.unpackbits(common, axis=1, count=able.shape[1]) > 0)]:
        confined = ~able[:, ~group].any(axis=1)
        yield confined.astype(np.int64), int(problem.capacity[group].sum())
    for resource in np.flatnonzero(problem.reusable):
        need, stock = problem.need[:, resource], int(problem.stock[resource])
        yield need, stock
        yield (2 * need > stock).astype(np.int64), 1
