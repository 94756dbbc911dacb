"""Dispatching by a priority index, as in apparent tardiness cost with set-ups (ATCS)."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.bitset import next_member
from albp_rllib.engine.episode import Episodes
from albp_rllib.engine.instance import Instance
from albp_rllib.engine.legality import arrival_at, first_start, needs_fit
from albp_rllib.engine.turns import WAIT, best_end_elsewhere
from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.timing.core import earliest_start, end_of

MOST_COMPARED = 400


class Urgency(NamedTuple):
    """The terms of the index `worth` - slack / `slack_scale` - set-up / `setup_scale`."""

    worth: np.ndarray  # [tasks]: the logarithm of weight over work
    latest_start: np.ndarray  # [tasks]: when its slack runs out
    slack_scale: float
    setup_scale: float


@inline
def most_urgent(instance: Instance, run: Episodes, urgency: Urgency) -> int:
    """Return the move for the task with the highest index, or WAIT.

    That task may lie beyond the shortlist, so it is written to the shortlist's first place.
    """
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
    if choice == NONE:
        return WAIT
    run.candidates[0] = choice
    return 1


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
