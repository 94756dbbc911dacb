"""Encoder 2's test of each move against the hard deadlines, a few moves ahead.

A dead end comes from several deadlines that compete, which no feature of one task shows.
"""

import numpy as np

from albp_rllib.engine.episode import DEAD_END, RUNNING, UNDER_WAY, Episodes
from albp_rllib.engine.general.features import squash
from albp_rllib.engine.general.scene import Rows, Scene
from albp_rllib.engine.instance import Instance
from albp_rllib.engine.turns import WAIT, best_end_elsewhere, move
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.core import end_of
from albp_rllib.model.timing.jit import inline, kernel

MOST_TASKS = 96
"""Each test copies the episode, which would take most of a pass on a larger line."""
MOST_MOVES = 60
PRESSING = 4
"""In mean durations, the slack above which no move is tested."""


@kernel
def describe_deadlines(
    instance: Instance, run: Episodes, trial: Episodes, scene: Scene, rows: Rows
) -> None:
    clock, view = run.clock[0], scene.overview[0]
    if not view.has_deadlines or len(instance.tasks) > MOST_TASKS:
        return
    if _slack(instance, run) > PRESSING * view.unit:
        return
    for choice in range(1 - clock.may_wait, clock.candidates + 1):
        _copy(run, trial)
        spare = _chase_deadlines(instance, trial, choice, PRESSING * view.unit)
        verdict = -1.0 if spare < 0 else 0.5 + 0.5 * squash(spare / view.unit)
        if choice == WAIT:
            rows.station[0].deadlines_hold = verdict
        else:
            rows.tasks[choice - 1].deadlines_hold = verdict


@kernel
def _slack(instance: Instance, run: Episodes) -> int:
    """The least that a task which has not started can still wait."""
    least = NEVER
    for task in range(len(instance.tasks)):
        if run.tasks[task].phase < RUNNING:
            facts = instance.tasks[task]
            start = max(run.clock[0].now, run.tasks[task].arrival)
            least = min(least, facts.latest_end - facts.shortest - start)
    return least


@inline
def _chase_deadlines(instance: Instance, trial: Episodes, choice: int, enough: float) -> int:
    """The least slack on the way, until no deadline presses; below 0 if one is missed."""
    clock, least = trial.clock[0], NEVER
    for _ in range(MOST_MOVES):
        move(instance, trial, choice)
        if clock.status != UNDER_WAY:
            break
        slack = _slack(instance, trial)
        least = min(least, slack)
        if not 0 <= slack <= enough:
            break
        choice = _most_pressed(instance, trial)
    return -1 if clock.status == DEAD_END else least


@inline
def _most_pressed(instance: Instance, trial: Episodes) -> int:
    clock, soonest = trial.clock[0], NEVER // 2
    choice = 1 - clock.may_wait
    for index in range(clock.candidates):
        task = trial.candidates[index]
        latest = instance.tasks[task].latest_end - instance.tasks[task].shortest
        end = end_of(instance.timing, task, clock.station, clock.now)
        if latest < soonest and end <= best_end_elsewhere(instance, trial, task):
            choice, soonest = index + 1, latest
    return choice


@inline
def _copy(run: Episodes, trial: Episodes) -> None:
    _assign(trial.clock, run.clock)
    _assign(trial.tasks, run.tasks)
    _assign(trial.stations, run.stations)
    _assign(trial.resources, run.resources)
    _assign(trial.ready, run.ready)
    _assign(trial.incoming, run.incoming)
    _assign(trial.running, run.running)
    _assign(trial.arrivals, run.arrivals)
    _assign(trial.turn_order, run.turn_order)
    _assign(trial.candidates, run.candidates)
    for station in range(len(run.held)):
        _assign(trial.held[station], run.held[station])


@inline
def _assign(target: np.ndarray, source: np.ndarray) -> None:
    """Assigning a slice would allocate, in case the two overlap."""
    for index in range(len(source)):
        target[index] = source[index]
