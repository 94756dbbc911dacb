"""Complete passes of dispatching rules on the event simulator."""

import numpy as np

from albp_rllib.engine.episode import UNDER_WAY, Episodes, episode
from albp_rllib.engine.instance import Instance
from albp_rllib.engine.simulator import Simulator
from albp_rllib.engine.turns import WAIT, best_end_elsewhere, list_the_rest, move
from albp_rllib.engine.urgency import Urgency, most_urgent
from albp_rllib.model.kernels.jit import entry, inline
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.core import end_of

BY_RANK, QUICKEST, BY_URGENCY = range(3)
_NO_URGENCY = Urgency(np.zeros(0), np.zeros(0), 1.0, 1.0)


def dispatch(problem: Problem, priority: np.ndarray, quickest_first: bool = False) -> Simulator:
    """Run one pass in which each station starts its most urgent task by `priority`.

    A station skips a task that another station would finish sooner.
    """
    simulator = Simulator(problem, 1, priority)
    simulator.start_turns(np.zeros(1, dtype=np.int64))
    finish_by_rule(simulator, QUICKEST if quickest_first else BY_RANK)
    return simulator


def dispatch_by_urgency(simulator: Simulator, urgency: Urgency) -> None:
    """Run one pass in which each station takes the task with the highest urgency index.

    A station waits while it is set up for that task.
    """
    simulator.reset(1)
    simulator.start_turns(np.zeros(1, dtype=np.int64))
    _play(simulator.instance, simulator.episodes, BY_URGENCY, urgency)


def finish_by_rule(simulator: Simulator, rule: int = BY_RANK) -> None:
    """Play the first episode to its end, from whichever decision it stands at."""
    _play(simulator.instance, simulator.episodes, rule, _NO_URGENCY)


@entry
def _play(instance: Instance, batch: Episodes, rule: int, urgency: Urgency) -> None:
    """Play the first episode to its end by the rule.

    One kernel serves every rule, because each kernel that makes moves takes seconds to compile.
    """
    run = episode(batch, 0)
    while run.clock[0].status == UNDER_WAY:
        if rule == BY_URGENCY:
            choice = most_urgent(instance, run, urgency)
        else:
            choice = _choose(instance, run, rule == QUICKEST)
            if choice == WAIT and list_the_rest(instance, run):
                choice = _choose(instance, run, rule == QUICKEST)
        choice = choice if run.clock[0].may_wait else max(choice, 1)
        move(instance, run, choice, rule != QUICKEST)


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
    return choice
