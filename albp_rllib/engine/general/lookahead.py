"""Encoder 2's test of each move against the hard deadlines, a few moves ahead.

A dead end comes from several deadlines that compete, which no feature of one task shows.
"""

import numpy as np

from albp_rllib.engine.episode import DEAD_END, RUNNING, UNDER_WAY, Episodes
from albp_rllib.engine.general.context import EncoderContext, ObservationBuffer
from albp_rllib.engine.general.features import squash
from albp_rllib.engine.instance import Instance
from albp_rllib.engine.turns import WAIT, best_end_elsewhere, move
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.core import end_of

MOST_TASKS = 96
"""The largest line that is tested. Each test copies the episode, which is slow on larger ones."""
MOST_MOVES = 60
PRESSING = 4
"""No move is tested while the least slack is above this many mean durations."""


@kernel
def describe_deadlines(
    instance: Instance,
    run: Episodes,
    scratch: Episodes,
    context: EncoderContext,
    rows: ObservationBuffer,
) -> None:
    clock, stats = run.clock[0], context.line_stats[0]
    if not instance.has_deadlines or len(instance.tasks) > MOST_TASKS:
        return
    if _slack(instance, run) > PRESSING * stats.unit:
        return
    for choice in range(1 - clock.may_wait, clock.candidates + 1):
        _copy(run, scratch)
        spare = _chase_deadlines(instance, scratch, choice, PRESSING * stats.unit)
        verdict = -1.0 if spare < 0 else 0.5 + 0.5 * squash(spare / stats.unit)
        if choice == WAIT:
            rows.station[0].deadlines_hold = verdict
        else:
            rows.tasks[choice - 1].deadlines_hold = verdict


@kernel
def _slack(instance: Instance, run: Episodes) -> int:
    """Return the shortest time that any task which has not started can still wait."""
    least = NEVER
    for task in range(len(instance.tasks)):
        if run.tasks[task].phase < RUNNING:
            facts = instance.tasks[task]
            start = max(run.clock[0].now, run.tasks[task].arrival)
            least = min(least, facts.latest_end - facts.shortest - start)
    return least


@inline
def _chase_deadlines(instance: Instance, scratch: Episodes, choice: int, enough: float) -> int:
    """Play by rule until no deadline presses. Return the least slack met, or -1 on a miss."""
    clock, least = scratch.clock[0], NEVER
    for _ in range(MOST_MOVES):
        move(instance, scratch, choice, False)
        if clock.status != UNDER_WAY:
            break
        slack = _slack(instance, scratch)
        least = min(least, slack)
        if not 0 <= slack <= enough:
            break
        choice = _most_pressed(instance, scratch)
    return -1 if clock.status == DEAD_END else least


@inline
def _most_pressed(instance: Instance, scratch: Episodes) -> int:
    clock, soonest = scratch.clock[0], NEVER // 2
    choice = 1 - clock.may_wait
    for index in range(clock.candidates):
        task = scratch.candidates[index]
        latest = instance.tasks[task].latest_end - instance.tasks[task].shortest
        end = end_of(instance.timing, task, clock.station, clock.now)
        if latest < soonest and end <= best_end_elsewhere(instance, scratch, task):
            choice, soonest = index + 1, latest
    return choice


@inline
def _copy(run: Episodes, scratch: Episodes) -> None:
    _assign(scratch.clock, run.clock)
    _assign(scratch.tasks, run.tasks)
    _assign(scratch.stations, run.stations)
    _assign(scratch.resources, run.resources)
    _assign(scratch.ready, run.ready)
    _assign(scratch.incoming, run.incoming)
    _assign(scratch.running, run.running)
    _assign(scratch.arrivals, run.arrivals)
    _assign(scratch.turn_order, run.turn_order)
    _assign(scratch.candidates, run.candidates)
    for station in range(len(run.held)):
        _assign(scratch.held[station], run.held[station])


@inline
def _assign(target: np.ndarray, source: np.ndarray) -> None:
    """Copy element by element. Assigning a slice would allocate, in case the two overlap."""
    for index in range(len(source)):
        target[index] = source[index]
