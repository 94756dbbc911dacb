"""Attributing orders' delays to stations, after a run that has followed a plan."""

import numpy as np

from albp_rllib.engine.floor.state import Floor
from albp_rllib.model.kernels.jit import entry, inline
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import Integers
from albp_rllib.model.timing.calendars import open_before
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.tables import Timing, links_of

BREAKDOWNS, OVERRUNS = range(2)


@entry
def share_out_delays(
    timing: Timing,
    floor: Floor,
    actual: Plan,
    planned: Plan,
    last_tasks: Integers,
    delays: Integers,
    shares: np.ndarray,
) -> None:
    """Add each order's delay to `shares`, which has a row for each station and the two causes.

    From the order's last task, the chain leads back through whatever each task waited for last,
    to one that started on time. The delay is split by the time that was lost along that chain.
    """
    for order in range(len(last_tasks)):
        if delays[order] > 0:
            lost = _walk(timing, floor, actual, planned, last_tasks[order], 0.0, shares)
            if lost:
                _walk(
                    timing, floor, actual, planned, last_tasks[order], delays[order] / lost, shares
                )


@inline
def _walk(
    timing: Timing,
    floor: Floor,
    actual: Plan,
    planned: Plan,
    task: int,
    gain: float,
    shares: np.ndarray,
) -> int:
    """Follow the critical chain back from `task`, and return the time lost along it.

    Each loss, times `gain`, is added to `shares`.
    """
    total = 0
    for _ in range(len(floor.tasks)):
        floor_task, station = floor.tasks[task], actual.station[task]
        cause = _waited_for(timing, floor, actual, task)
        down_from = max(floor_task.broke_at, timing.now if cause == NONE else actual.end[cause])
        by_breakdowns = floor_task.time_lost
        if floor_task.repaired_at > down_from and floor_task.started > planned.start[task]:
            calendar = timing.stations[station].calendar
            by_breakdowns += open_before(timing.calendars, calendar, floor_task.repaired_at)
            by_breakdowns -= open_before(timing.calendars, calendar, down_from)
        overrun = max(0, floor_task.work - timing.duration[task, station])
        shares[station, BREAKDOWNS] += gain * by_breakdowns
        shares[station, OVERRUNS] += gain * overrun
        total += by_breakdowns + overrun
        if cause == NONE or actual.end[cause] <= planned.end[cause]:
            break
        task = cause
    return total


@inline
def _waited_for(timing: Timing, floor: Floor, actual: Plan, task: int) -> int:
    """The task that this one waited for last, or NONE.

    That is a predecessor, the station's previous task, or the task that freed its crew.
    """
    floor_task = floor.tasks[task]
    cause = floor_task.follows
    for link in links_of(timing, task):
        if cause == NONE or actual.end[link.task] >= actual.end[cause]:
            cause = link.task
    has_needs = (
        timing.tasks[task].end_need > timing.tasks[task].first_need or actual.crew[task] != 0
    )
    is_freed = (
        has_needs
        and floor_task.freed_by != NONE
        and actual.end[floor_task.freed_by] == floor_task.started
    )
    return (
        floor_task.freed_by
        if is_freed and (cause == NONE or actual.end[cause] < floor_task.started)
        else cause
    )
