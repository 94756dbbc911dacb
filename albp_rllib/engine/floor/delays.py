"""Which stations an order's delay is due to, after a run that has followed a plan."""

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
    total = 0
    for _ in range(len(floor.tasks)):
        job, station = floor.tasks[task], actual.station[task]
        cause = _waited_for(timing, floor, actual, task)
        down_from = max(job.broke_at, timing.now if cause == NONE else actual.end[cause])
        by_breakdowns = job.time_lost
        if job.repaired_at > down_from and job.started > planned.start[task]:
            calendar = timing.stations[station].calendar
            by_breakdowns += open_before(timing.calendars, calendar, job.repaired_at)
            by_breakdowns -= open_before(timing.calendars, calendar, down_from)
        overrun = max(0, job.work - timing.duration[task, station])
        shares[station, BREAKDOWNS] += gain * by_breakdowns
        shares[station, OVERRUNS] += gain * overrun
        total += by_breakdowns + overrun
        if cause == NONE or actual.end[cause] <= planned.end[cause]:
            break
        task = cause
    return total


@inline
def _waited_for(timing: Timing, floor: Floor, actual: Plan, task: int) -> int:
    """Of its predecessors, its station's last task and one that freed its crew: the last to end."""
    job = floor.tasks[task]
    cause = job.follows
    for link in links_of(timing, task):
        if cause == NONE or actual.end[link.task] >= actual.end[cause]:
            cause = link.task
    has_needs = (
        timing.tasks[task].end_need > timing.tasks[task].first_need or actual.crew[task] != 0
    )
    is_freed = has_needs and job.freed_by != NONE and actual.end[job.freed_by] == job.started
    return (
        job.freed_by if is_freed and (cause == NONE or actual.end[cause] < job.started) else cause
    )
