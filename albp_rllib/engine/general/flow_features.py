"""Encoder 2's features of queues and bottlenecks further along the line."""

import numpy as np

from albp_rllib.engine.episode import Episodes
from albp_rllib.engine.general.context import EncoderContext, ObservationBuffer
from albp_rllib.engine.general.features import nearness, squash
from albp_rllib.engine.general.line_stats import expected_load
from albp_rllib.engine.instance import Instance, options_of, successors_of
from albp_rllib.model.kernels.jit import inline, kernel

STEPS = 4
"""The number of steps for which a task's chain of successors is followed."""


@kernel
def describe_flow(
    instance: Instance, run: Episodes, context: EncoderContext, rows: ObservationBuffer
) -> None:
    clock, stats, station = run.clock[0], context.line_stats[0], rows.station[0]
    station.is_bottleneck = _crowding(instance, run, context, clock.station)
    longest = longest_rival = 0.0
    for index in range(clock.candidates):
        task, row = run.candidates[index], rows.tasks[index]
        ahead, longest = context.task_stats[task], max(longest, context.contenders[index].backward)
        _describe_queue(instance, run, context, rows, index)
        _follow_chain(instance, run, context, task, row)
        if ahead.bottleneck_work:
            row.to_bottleneck = nearness(ahead.to_bottleneck, 2 * stats.unit)
            row.bottleneck_work = squash(ahead.bottleneck_work / stats.unit)
            row.after_bottleneck = squash(
                (ahead.after_bottleneck - stats.usual_tail) / stats.unit / 3
            )
    for rival in context.contenders[clock.candidates : stats.contenders]:
        if rival.share > 0.2:
            longest_rival = max(longest_rival, rival.backward)
    station.rival_backward = (
        squash((longest_rival - longest) / stats.unit) if longest_rival else -1.0
    )


@inline
def _crowding(instance: Instance, run: Episodes, context: EncoderContext, station: int) -> float:
    return (expected_load(instance, run, station) / max(context.line_stats[0].peak_load, 1e-9)) ** 8


@inline
def _describe_queue(
    instance: Instance,
    run: Episodes,
    context: EncoderContext,
    rows: ObservationBuffer,
    position: int,
) -> None:
    clock, stats, task = run.clock[0], context.line_stats[0], context.contenders[position]
    slots = instance.stations[clock.station].capacity
    busy, before, longest = task.duration / slots, 0.0, 0.0
    for index in range(clock.candidates):
        if index != position:
            other = context.contenders[index]
            work = rows.tasks[index].share * other.duration / slots
            busy += work
            longest = max(longest, busy + other.tail)
            before += work * (other.backward > task.backward)
    rows.tasks[position].queue_chain = squash((longest - stats.span) / stats.unit / 2)
    rows.tasks[position].backward_queue = squash(before / stats.unit)


@inline
def _follow_chain(
    instance: Instance, run: Episodes, context: EncoderContext, task: int, row: np.record
) -> None:
    """Follow the most urgent successors, each on its likeliest station behind its queue."""
    now, unit, feeds = run.clock[0].now, context.line_stats[0].unit, 0.0
    arrival = float(instance.duration[task, run.clock[0].station])
    for step in range(STEPS):
        if not len(successors_of(instance, task)):
            break
        task = successors_of(instance, task)[0]
        if not len(options_of(instance, task)):
            break
        option = options_of(instance, task)[0]
        state, slots = run.stations[option.station], instance.stations[option.station].capacity
        backlog = (state.total_end - state.busy * now + state.queue) / slots
        if step == 1:
            row.second_wait = squash((backlog - arrival) / unit)
        dryness = nearness(backlog - arrival, unit) * nearness(arrival, 3 * unit)
        feeds += (
            _crowding(instance, run, context, option.station) * dryness * option.duration / unit
        )
        arrival = max(arrival, backlog / 2) + option.duration
    row.feeds_bottleneck = squash(3 * feeds)
