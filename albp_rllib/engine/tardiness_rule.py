"""A whole pass of the rule of apparent tardiness cost with set-ups (ATCS)."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.bitset import next_member
from albp_rllib.engine.episode import UNDER_WAY, Episodes, episode
from albp_rllib.engine.instance import Instance
from albp_rllib.engine.legality import arrival_at, first_start, needs_fit
from albp_rllib.engine.simulator import Simulator
from albp_rllib.engine.turns import WAIT, best_end_elsewhere, move
from albp_rllib.model.timing.core import earliest_start, end_of
from albp_rllib.model.timing.jit import entry, inline
from albp_rllib.model.timing.records import NONE

MOST_COMPARED = 400


class Urgency(NamedTuple):
    """A task's index is `worth` - slack / `slack_scale` - set-up / `setup_scale`."""

    worth: np.ndarray  # [tasks]: the logarithm of weight over work
    latest_start: np.ndarray  # [tasks]: when its slack runs out
    slack_scale: float
    setup_scale: float


def dispatch_by_urgency(simulator: Simulator, urgency: Urgency) -> None:
    """Each station takes the task with the highest index, and waits while it is set up for it."""
    simulator.reset(1)
    simulator.open_turns(np.zeros(1, dtype=np.int64))
    _play(simulator.instance, simulator.episodes, urgency)


@entry
def _play(instance: Instance, batch: Episodes, urgency: Urgency) -> None:
    run = episode(batch, 0)
    clock = run.clock[0]
    while clock.status == UNDER_WAY:
        task = _most_urgent(instance, run, urgency)
        if task != NONE:
            run.candidates[0] = task
        move(instance, run, WAIT if task == NONE and clock.may_wait else 1)


@inline
def _most_urgent(instance: Instance, run: Episodes, urgency: Urgency) -> int:
    """The task to start now, or NONE if the station does better to wait."""
    now, station = run.clock[0].now, run.clock[0].station
    rank, choice, highest = NONE, NONE, -np.inf
    for _ in range(MOST_COMPARED):
        rank = next_member(run.ready, instance.able[station], rank)
        if rank == NONE:
            break
        task = instance.by_rank[rank]
        index = urgency.worth[task] - max(urgency.latest_start[task] - now, 0) / urgency.slack_scale
        if index <= highest or not _lacks_only_a_setup(instance, run, task, station):
            continue
        start = first_start(instance, run, task, station, now)
        end = end_of(instance.timing, task, station, start)
        index -= (start - now) / urgency.setup_scale
        in_time = end <= instance.tasks[task].latest_end
        if index > highest and in_time and end <= best_end_elsewhere(instance, run, task):
            choice, highest = task if start == now else NONE, index
    return choice


@inline
def _lacks_only_a_setup(instance: Instance, run: Episodes, task: int, station: int) -> bool:
    now, has_slot = (
        run.clock[0].now,
        run.stations[station].busy < instance.stations[station].capacity,
    )
    return (
        (has_slot or instance.duration[task, station] == 0)
        and needs_fit(instance, run, task, station)
        and arrival_at(instance, run, task, station) <= now
        and earliest_start(instance.timing, task, station, now) == now
    )
