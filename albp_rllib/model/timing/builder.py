"""The serial builder: a task order and stations in, a plan out."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem, per_problem
from albp_rllib.model.timing.core import earliest_start, end_of
from albp_rllib.model.timing.jit import entry, inline, kernel
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.profiles import Profiles, clear_from, empty_profiles, hold
from albp_rllib.model.timing.records import NONE
from albp_rllib.model.timing.tables import Timing, links_of, needs_of, timing_of

ANY = -1


class Limits(NamedTuple):
    """Which profile each limit has. A station's slots have the one of its own number."""

    most: Integers  # [profiles]
    stock: Integers  # [resources]; NONE for a consumable
    buffer: Integers  # [stations, resources]; NONE where it cannot bind


def build(
    problem: Problem, order: Integers, stations: Integers | None = None, *, in_order: bool = False
) -> Plan | None:
    """Place each task as early as it fits among the earlier ones, whatever its deadline.

    `order` has the running tasks first, and every task after its predecessors. A task goes to its
    entry of `stations` or, without one, to where it ends soonest. With `in_order`, it does not
    start before an earlier task of its station. None means that stations close for good too soon.
    """
    timing, limits, plan = timing_of(problem), _limits(problem), Plan.blank(len(problem.done))
    chosen = np.full(len(problem.done), ANY) if stations is None else stations
    profiles = empty_profiles(limits.most, len(order) + 2 * len(timing.needs))
    not_before = np.zeros(len(problem.capacity), dtype=np.int64)
    whole = _build(timing, limits, order, chosen, in_order, profiles, not_before, plan)
    return plan if whole else None


@per_problem
def _limits(problem: Problem) -> Limits:
    tools, shared = problem.reusable, (problem.buffer < NEVER) & (problem.capacity > 1)[:, None]
    most = np.concatenate([problem.capacity, problem.stock[tools], problem.buffer[shared]])
    stock, buffer = np.full(tools.shape, NONE), np.full(shared.shape, NONE)
    first_buffer = len(problem.capacity) + tools.sum()
    stock[tools] = np.arange(len(problem.capacity), first_buffer)
    buffer[shared] = np.arange(first_buffer, len(most))
    return Limits(most, stock, buffer)


@entry
def _build(
    timing: Timing,
    limits: Limits,
    order: Integers,
    chosen: Integers,
    in_order: bool,
    profiles: Profiles,
    not_before: Integers,
    plan: Plan,
) -> bool:
    for task in order:
        ready, plan.end[task] = timing.tasks[task].release, NEVER
        for link in links_of(timing, task):
            ready = max(ready, plan.end[link.task])
        first = 0 if chosen[task] == ANY else chosen[task]
        for station in range(first, len(not_before) if chosen[task] == ANY else first + 1):
            duration = timing.duration[task, station]
            if duration == UNABLE or ready + duration >= plan.end[task]:
                continue
            start = _first_room(
                timing, limits, profiles, task, station, max(ready, not_before[station])
            )
            end = end_of(timing, task, station, start)
            if end < plan.end[task]:
                plan.station[task], plan.start[task], plan.end[task] = station, start, end
        if plan.end[task] == NEVER:
            return False
        _occupy(timing, limits, profiles, task, plan)
        if in_order:
            not_before[plan.station[task]] = plan.start[task]
    return True


@kernel
def _first_room(
    timing: Timing, limits: Limits, profiles: Profiles, task: int, station: int, ready: int
) -> int:
    while True:
        start = earliest_start(timing, task, station, ready)
        end = end_of(timing, task, station, start)
        if end >= NEVER or end == start or timing.tasks[task].running_on != UNABLE:
            return start
        ready = clear_from(profiles, station, 1, start, end)
        for need in needs_of(timing, task):
            for limit in (limits.stock[need.resource], limits.buffer[station, need.resource]):
                if limit != NONE and ready == start:
                    ready = clear_from(profiles, limit, need.amount, start, end)
        if ready == start:
            return start


@inline
def _occupy(timing: Timing, limits: Limits, profiles: Profiles, task: int, plan: Plan) -> None:
    station, start, end = plan.station[task], plan.start[task], plan.end[task]
    if end > start:
        hold(profiles, station, 1, start, end)
        for need in needs_of(timing, task):
            for limit in (limits.stock[need.resource], limits.buffer[station, need.resource]):
                if limit != NONE:
                    hold(profiles, limit, need.amount, start, end)
