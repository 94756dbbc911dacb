"""A whole pass of a dispatching rule, whose priority is the simulator's rank."""

import numpy as np

from albp_rllib.engine.episode import UNDER_WAY, Episodes, episode
from albp_rllib.engine.instance import Instance
from albp_rllib.engine.simulator import Simulator
from albp_rllib.engine.turns import WAIT, best_end_elsewhere, move
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.core import end_of
from albp_rllib.model.timing.jit import entry, inline


def dispatch(problem: Problem, priority: np.ndarray, quickest_first: bool = False) -> Simulator:
    """Each station takes its first task by priority that no other station would finish sooner."""
    simulator = Simulator(problem, 1, priority)
    simulator.open_turns(np.zeros(1, dtype=np.int64))
    _play(simulator.instance, simulator.episodes, quickest_first)
    return simulator


def finish_by_rule(simulator: Simulator) -> None:
    """Play the first episode to its end, from whichever decision it stands at."""
    _play(simulator.instance, simulator.episodes, False)


@entry
def _play(instance: Instance, batch: Episodes, quickest_first: bool) -> None:
    run = episode(batch, 0)
    while run.clock[0].status == UNDER_WAY:
        move(instance, run, _choose(instance, run, quickest_first))


@inline
def _choose(instance: Instance, run: Episodes, quickest_first: bool) -> int:
    clock, choice, soonest = run.clock[0], WAIT, 0
    for index in range(clock.candidates):
        task = run.candidates[index]
        end = end_of(instance.timing, task, clock.station, clock.now)
        if (choice == WAIT or end < soonest) and end <= best_end_elsewhere(instance, run, task):
            choice, soonest = index + 1, end
            if not quickest_first:
                break
    return choice if clock.may_wait else max(choice, 1)
