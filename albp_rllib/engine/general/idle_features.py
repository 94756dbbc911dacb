"""Encoder 4's features of the idle time that a move causes, here and on other stations."""

import numpy as np

from albp_rllib.engine.bitset import next_member
from albp_rllib.engine.episode import Episodes
from albp_rllib.engine.general.contenders import clashing_with, has_bit
from albp_rllib.engine.general.context import EncoderContext, ObservationBuffer
from albp_rllib.engine.general.features import squash
from albp_rllib.engine.general.line_stats import expected_load
from albp_rllib.engine.instance import Instance
from albp_rllib.engine.legality import first_start
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.core import open_time, setup_time

NEAR_A_BREAK = 4
"""The gap before a break is examined only if it is shorter than this many mean durations."""


@kernel
def describe_idle_time(
    instance: Instance, run: Episodes, context: EncoderContext, rows: ObservationBuffer
) -> None:
    clock = run.clock[0]
    left = open_time(instance.timing, clock.station, clock.now)
    for index in range(clock.candidates):
        if left < NEVER // 2:
            _describe_fit(instance, run, context, run.candidates[index], left, rows.tasks[index])
    if context.line_stats[0].peak_resource_load:
        for station in range(len(instance.stations)):
            is_free = run.stations[station].busy < instance.stations[station].capacity
            if is_free and station != clock.station:
                _describe_displaced(instance, run, context, station, rows)


@inline
def _describe_displaced(
    instance: Instance,
    run: Episodes,
    context: EncoderContext,
    station: int,
    rows: ObservationBuffer,
) -> None:
    """Note which candidates take the crew or tool of another station's most urgent task."""
    stats, rank = context.line_stats[0], next_member(run.ready, instance.able[station], NONE)
    if rank == NONE:
        return
    other = instance.by_rank[rank]
    clashing = clashing_with(instance, run, context, other)
    if not clashing:
        return
    crowding = (expected_load(instance, run, station) / max(stats.peak_load, 1e-9)) ** 3
    for index in range(run.clock[0].candidates):
        task, row = run.candidates[index], rows.tasks[index]
        if task != other and has_bit(clashing, index):
            lead = context.task_stats[task].planned_start - context.task_stats[other].planned_start
            row.displaced_load = max(row.displaced_load, crowding)
            row.displaced_lead = max(row.displaced_lead, 0.5 + squash(lead / stats.unit / 3) / 2)


@inline
def _describe_fit(
    instance: Instance, run: Episodes, context: EncoderContext, task: int, left: int, row: np.record
) -> None:
    now, station, unit = run.clock[0].now, run.clock[0].station, context.line_stats[0].unit
    start = first_start(instance, run, task, station, now) if row.needs_setup else now
    row.pausable, row.misses_shift = instance.timing.tasks[task].pausable, start >= now + left
    gap = now + left - start - instance.duration[task, station]
    if 0 <= gap < NEAR_A_BREAK * unit:
        row.idle_before_break = squash(_unfilled(instance, run, context, task, gap) / unit * 2)


@inline
def _unfilled(
    instance: Instance, run: Episodes, context: EncoderContext, task: int, gap: int
) -> int:
    """The least idle time left in the gap after one candidate's copies and one more candidate."""
    timing, station, least = instance.timing, run.clock[0].station, gap
    candidates = run.candidates[: run.clock[0].candidates]
    for second in candidates:
        copies = context.kinds[context.task_stats[second].kind].copies + (second != task)
        duration = instance.duration[second, station]
        if not (copies and duration):
            continue
        rest = gap - setup_time(timing, station, task, second)
        if rest <= 0 or timing.tasks[second].pausable:
            return 0
        rest -= min(copies, rest // duration) * duration
        least = min(least, rest)
        for third in candidates:
            idle = rest - instance.duration[third, station]
            if idle >= 0 and third != task and third != second:
                idle -= setup_time(timing, station, second, third)
                least = min(least, idle) if idle >= 0 else least
        if least == 0:
            break
    return least
