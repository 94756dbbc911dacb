"""Keeps an earlier plan's sequence on each station, at new times, and works new tasks into it."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.jit import entry, inline, kernel
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem
from albp_rllib.model.timing.builder import ANY, clear_taken, place, take
from albp_rllib.model.timing.limits import Limits, Taken, allocate_taken, limits_of
from albp_rllib.model.timing.mates import opens_at
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.tables import Timing, links_of, timing_of

NOT_AHEAD = -1


@by_reference
class Sequence(NamedTuple):
    """The input of `shifted`. Both lists are topological, and no kept task follows a new one."""

    kept: Integers
    stations: Integers
    """For each task its earlier station, or ANY."""
    crews: Integers
    """For each task its earlier crew, or 0."""
    mates: np.ndarray
    """The kept tasks that shared a load, as `with_loads_together` links them."""
    new: Integers
    ahead_until: Integers
    """For each kept task: a new task goes ahead of it if it can start by this time on any station.

    It also does if it can start as soon on the same station, unless the time is NOT_AHEAD.
    """


def shifted(problem: Problem, sequence: Sequence) -> Plan | None:
    """The sequence timed by serial schedule generation, or None if stations close too soon."""
    plan, soonest = Plan.blank(len(problem.done)), np.zeros(len(problem.done), np.int64)
    if problem.batches.exist:
        sequence.mates["wish"] = -sequence.crews
    tables = timing_of(problem), limits_of(problem), allocate_taken(problem)
    return plan if _shift(*tables, sequence, soonest, plan) else None


@entry
def _shift(
    timing: Timing, limits: Limits, taken: Taken, sequence: Sequence, soonest: Integers, plan: Plan
) -> bool:
    """Fill in the plan. `soonest` has each new task's last tried start, or NEVER once placed."""
    clear_taken(limits, taken)
    for task in sequence.kept:
        if not _place_kept(timing, limits, taken, task, sequence, plan):
            return False
        may_wait = (
            timing.tasks[task].running_on == UNABLE and sequence.ahead_until[task] != NOT_AHEAD
        )
        for new in sequence.new[: len(sequence.new) * may_wait]:
            is_due = soonest[new] <= max(plan.start[task], sequence.ahead_until[task])
            if soonest[new] < NEVER and is_due and _is_ready(timing, plan, new, task):
                if not _place(timing, limits, taken, new, ANY, 0, sequence.mates, plan):
                    return False
                if _goes_ahead(plan, new, task, sequence.ahead_until[task]):
                    take(timing, limits, taken, new, plan)
                    soonest[new] = NEVER
                    if not _place_kept(timing, limits, taken, task, sequence, plan):
                        return False
                else:
                    soonest[new], plan.station[new] = plan.start[new] - plan.setup[new], UNABLE
        take(timing, limits, taken, task, plan)
        if plan.station[task] == sequence.stations[task] and plan.end[task] > plan.start[task]:
            taken.stations[plan.station[task]].not_before = plan.start[task]
    for station in taken.stations:
        station.not_before = 0
    for new in sequence.new:
        if soonest[new] < NEVER:
            if not _place(timing, limits, taken, new, ANY, 0, sequence.mates, plan):
                return False
            take(timing, limits, taken, new, plan)
    return True


@kernel
def _place(
    timing: Timing,
    limits: Limits,
    taken: Taken,
    task: int,
    station: int,
    wish: int,
    mates: np.ndarray,
    plan: Plan,
) -> bool:
    plan.crew[task] = wish
    opens = opens_at(timing, limits, taken, mates, plan, task, station)
    return place(timing, limits, taken, task, station, opens, plan)


@kernel
def _place_kept(
    timing: Timing, limits: Limits, taken: Taken, task: int, sequence: Sequence, plan: Plan
) -> bool:
    """Place a task with its earlier station and crew if it still fits there, or else anywhere.

    A milestone has no turn to wait for.
    """
    station, crew = sequence.stations[task], sequence.crews[task]
    if station != ANY:
        turn = taken.stations[station].not_before
        if timing.duration[task, station] == 0:
            taken.stations[station].not_before = 0
        fits = _place(timing, limits, taken, task, station, -crew, sequence.mates, plan)
        if crew and not fits:
            fits = _place(timing, limits, taken, task, station, crew, sequence.mates, plan)
        taken.stations[station].not_before = turn
        if fits:
            return True
    return _place(timing, limits, taken, task, ANY, crew, sequence.mates, plan)


@inline
def _is_ready(timing: Timing, plan: Plan, task: int, tried: int) -> bool:
    """Whether all predecessors are placed. `tried` is in the plan, but only tentatively."""
    is_ready = True
    for link in links_of(timing, task):
        is_ready &= plan.station[link.task] != UNABLE and link.task != tried
    return is_ready


@inline
def _goes_ahead(plan: Plan, new: int, kept: int, ahead_until: int) -> bool:
    """Whether no station would stand idle for the new task."""
    is_as_soon = plan.start[new] <= plan.start[kept] or (
        plan.start[new] - plan.setup[new] <= plan.start[kept] - plan.setup[kept]
    )
    is_same_station = plan.station[new] == plan.station[kept]
    return plan.start[new] <= ahead_until or (is_same_station and is_as_soon)
