"""The repair's simulated annealing, as one kernel."""

import numpy as np

from albp_rllib.model.kernels.jit import entry, inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.timing.limits import Limits
from albp_rllib.model.timing.tables import Timing
from albp_rllib.solvers.replanning.repair import moves
from albp_rllib.solvers.replanning.repair.attention import drawn_place, survey
from albp_rllib.solvers.replanning.repair.decoding import decode
from albp_rllib.solvers.replanning.repair.judging import changes_in_plan, judge, pin_missed_by
from albp_rllib.solvers.replanning.repair.pins import reserve
from albp_rllib.solvers.replanning.repair.state import Repair
from albp_rllib.solvers.search import list_moves, load_moves
from albp_rllib.solvers.search.chance import uniform
from albp_rllib.solvers.search.checkpoints import mark_stale_after
from albp_rllib.solvers.search.lists import Facts, copy_entry, sort_by

KEPT_CREWS, WAITING_LOADS = 0.2, 0.3
"""The shares of moves in which tasks insist on their crews, and loads wait for moved tasks."""
IMPROVED, NO_BETTER, NO_PLAN = -1, -2, -3


@entry
def anneal(
    timing: Timing, limits: Limits, facts: Facts, state: Repair, shares: np.ndarray, work: int
) -> int:
    """Anneal for that much work. With no fresh checkpoint, build the current list first.

    Returns IMPROVED or NO_BETTER for `best`, or NO_PLAN, or a pinned task that finds no room.
    """
    walk, count, improved = state.walk[0], len(state.order), False
    is_new = walk.fresh == 0
    if is_new:
        task = reserve(timing, limits, state)
        if task != NONE:
            return task
        walk.fresh = 1
    else:
        walk.energy = judge(timing, limits, facts, state, changes_in_plan(state))[0]
    while is_new or (walk.work < work and count > facts.running):
        first, last = _next_trial(timing, facts, state, shares, is_new)
        if first == count and not is_new:
            continue
        walk.moves += 1
        most = (
            np.inf
            if is_new
            else walk.energy - walk.temperature * np.log(uniform(state.trial.random))
        )
        stop, is_whole = decode(timing, limits, facts, state, first, last, most)
        if is_new and not is_whole:
            return NO_PLAN
        energy, overrun, cost = np.inf, 0, 0
        if is_whole:
            energy, overrun, cost = judge(timing, limits, facts, state, changes_in_plan(state))
            if (overrun, cost) < (walk.best_overrun, walk.best_cost):
                walk.best_overrun, walk.best_cost, improved = overrun, cost, True
                _keep_as_best(timing, limits, facts, state)
        if is_whole and energy <= most:
            walk.energy = energy
            _accept(timing, facts, state, first)
        else:
            _reject(state, first, stop)
        is_new = False
    return IMPROVED if improved else NO_BETTER


@kernel
def _next_trial(
    timing: Timing, facts: Facts, state: Repair, shares: np.ndarray, is_new: bool
) -> tuple[int, int]:
    """Draw the next trial, and return the places of its first and its last change."""
    trial, plan, count = state.trial, state.plan, len(state.order)
    sign = -1 if is_new or uniform(trial.random) < KEPT_CREWS else 1
    for index, task in enumerate(state.order):
        trial.order[index], trial.key[task] = task, 2 * index
        trial.chosen[task], trial.wish[task] = plan.station[task], sign * plan.crew[task]
    if len(trial.mates):
        load_moves.keep_loads(timing, plan, trial)
    first, kind = 0, list_moves.JOIN
    if not is_new:
        kind, draw = 0, uniform(trial.random)
        while shares[kind] < draw:
            kind += 1
        first = moves.propose(timing, facts, state, kind, drawn_place(state))
    state.walk[0].work += 1 + count // 25
    if first == count:
        return count, count
    if len(trial.mates) and kind != list_moves.JOIN and uniform(trial.random) > WAITING_LOADS:
        load_moves.drop_moved_tasks(state.order, trial)
    last = count - 1
    while last > first and not is_new and _is_as_before(state, last):
        last -= 1
    return load_moves.link_mates(timing, plan, trial, first) if len(trial.mates) else first, last


@inline
def _is_as_before(state: Repair, place: int) -> bool:
    trial, task = state.trial, state.trial.order[place]
    return task == state.order[place] and trial.chosen[task] == state.plan.station[task]


@inline
def _accept(timing: Timing, facts: Facts, state: Repair, first: int) -> None:
    order = state.trial.order
    for task in order:
        copy_entry(state.tried, state.plan, task)
        state.tasks[task].short = state.tasks[task].tried_short
    sort_by(order, state.plan.start, facts.running)
    for place, task in enumerate(order):
        first = place if task != state.order[place] and place < first else first
        state.order[place] = task
    walk = state.walk[0]
    mark_stale_after(state.checkpoints, walk, len(order), first)
    walk.work += len(order) // 8
    survey(timing, facts, state)


@inline
def _reject(state: Repair, first: int, stop: int) -> None:
    for task in state.trial.order[first:stop]:
        copy_entry(state.plan, state.tried, task)
    for task in state.pins:
        state.tried.setup[task] = state.plan.setup[task]
        state.tasks[task].tried_short = state.tasks[task].short


@inline
def _keep_as_best(timing: Timing, limits: Limits, facts: Facts, state: Repair) -> None:
    """Copy the tried plan to `best`. A missed pin gets its real start, so that the miss shows."""
    for task in state.order:
        copy_entry(state.tried, state.best, task)
    for task in state.pins:
        missed = pin_missed_by(timing, limits, facts, state, task)
        state.best.start[task] += missed
        state.best.end[task] += missed
