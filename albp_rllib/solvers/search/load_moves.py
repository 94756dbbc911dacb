"""Moves that join and split the loads of batch stations, and the mates that a trial comes to."""

from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER, Integers
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.tables import Timing
from albp_rllib.solvers.search.chance import below, uniform
from albp_rllib.solvers.search.lists import Facts, Trial

DRAWS = 12
"""The most tasks that are drawn to find one that suits a move."""
LOOK_AHEAD = 40
"""How many later tasks of batch stations are searched for a task's next load mate."""


@inline
def is_loaded(timing: Timing, plan: Plan, task: int) -> bool:
    is_running = timing.tasks[task].running_on >= 0
    lasts = plan.end[task] > plan.start[task]
    return timing.stations[plan.station[task]].batch > 0 and lasts and not is_running


@inline
def keep_loads(timing: Timing, plan: Plan, trial: Trial) -> None:
    for task in trial.order:
        trial.load[task] = plan.start[task] if is_loaded(timing, plan, task) else NONE


@inline
def split(facts: Facts, trial: Trial) -> int:
    """Take a random task out of its load. Return its place, or the list's length."""
    for _ in range(DRAWS):
        place = facts.running + below(trial.random, len(trial.order) - facts.running)
        if trial.load[trial.order[place]] != NONE:
            trial.load[trial.order[place]] = NONE
            return place
    return len(trial.order)


@kernel
def join(timing: Timing, facts: Facts, plan: Plan, trial: Trial) -> int:
    """Put a task into a load nearby, which waits for it. Returns the direction, or 0 for no move.

    A full load loses its last task.
    """
    order, count = trial.order, len(trial.order)
    place, step = NONE, 1 if below(trial.random, 2) else -1
    for _ in range(DRAWS):
        place = facts.running + below(trial.random, count - facts.running)
        if facts.tasks[order[place]].can_be_loaded:
            break
    task, opener, skip = order[place], NONE, int(uniform(trial.random) ** 3 * 4)
    for at in range(place + step, count if step > 0 else facts.running - 1, step):
        other = order[at]
        if trial.load[other] == NONE or _share_a_load(plan, task, other):
            continue
        is_kin = timing.tasks[other].family == timing.tasks[task].family
        if is_kin and timing.duration[task, plan.station[other]] > 0:
            if opener == NONE or not _share_a_load(plan, opener, other):
                if skip < 0:
                    break
                opener, skip = other, skip - 1
            elif step < 0:
                opener = other
    if opener == NONE:
        return 0
    station = plan.station[opener]
    is_longer = timing.duration[task, station] > timing.duration[opener, station]
    trial.key[task] = trial.key[opener] + (-1 if is_longer else 1)
    trial.chosen[task], trial.load[task] = station, trial.load[opener]
    return step


@inline
def _share_a_load(plan: Plan, task: int, other: int) -> bool:
    return plan.station[task] == plan.station[other] and plan.start[task] == plan.start[other]


@inline
def drop_moved_tasks(before: Integers, trial: Trial) -> None:
    """Stop loads from waiting for the moved tasks. `before` is the current list."""
    for place, task in enumerate(before):
        if trial.key[task] != 2 * place:
            trial.load[task] = NONE


@kernel
def link_mates(timing: Timing, plan: Plan, trial: Trial, first: int) -> int:
    """Fill in the mates. Returns `first`, or the place of an earlier load that is altered."""
    listed, altered = 0, NEVER
    for place in range(len(trial.order) - 1, -1, -1):
        task = trial.order[place]
        mate, load, station = trial.mates[task], trial.load[task], trial.chosen[task]
        mate.next, mate.wish = NONE, trial.wish[task]
        was = plan.start[task] if is_loaded(timing, plan, task) else NONE
        if load != was or station != plan.station[task]:
            altered = min(altered, NEVER if was == NONE else was, NEVER if load == NONE else load)
        if was >= altered:
            first = min(first, place)
        if load != NONE:
            for later in trial.spare[max(0, listed - LOOK_AHEAD) : listed]:
                if trial.load[later] == load and trial.chosen[later] == station:
                    mate.next = later
            trial.spare[listed], listed = task, listed + 1
    return first
