"""Proven limits on a problem: tasks that cannot be on time, and a bound on the makespan."""

from collections.abc import Iterator

import numpy as np

from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem, per_problem
from albp_rllib.model.timing.windows import windows

MOST_STATION_GROUPS = 64


def impossible_tasks(problem: Problem) -> list[int]:
    """Tasks that miss their deadline, or never run, even with the whole line to themselves."""
    end = windows(problem).earliest_end
    return [j for j in problem.order if end[j] == NEVER or end[j] > problem.deadline[j]]


@per_problem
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
