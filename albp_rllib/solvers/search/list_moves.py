"""Moves on a list. Each changes the trial, and returns the place of its first change."""

import numpy as np

from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import Integers
from albp_rllib.model.timing.builder import ANY
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.tables import Timing, links_of
from albp_rllib.solvers.search import load_moves
from albp_rllib.solvers.search.chance import below, uniform
from albp_rllib.solvers.search.lists import Facts, Trial, sort_by

TASK, NEIGHBOUR, STATION, SWAP, FAMILY, BATCH, LOT, ORDER, TRADE, CREW, JOIN, SPLIT = range(12)
KINDS = 12
FREED_SHARE = 0.5
"""The share of moves that let the moved tasks go to whichever station ends them soonest."""


@kernel
def propose(timing: Timing, facts: Facts, plan: Plan, trial: Trial, kind: int, place: int) -> int:
    """Move the task at that place. Returns the list's length if nothing changed.

    The trial starts as the current list.
    """
    order, random, count = trial.order, trial.random, len(trial.order)
    task, free = order[place], uniform(random) < FREED_SHARE
    record = facts.tasks[task]
    if kind == STATION:
        trial.chosen[task] = facts.options[
            record.first_option + below(random, record.end_option - record.first_option)
        ]
        return count if trial.chosen[task] == plan.station[task] else place
    if kind == CREW:
        trial.wish[task] = -_with_a_stand_in(timing, task, plan.crew[task], random)
        return place if trial.wish[task] else count
    if kind == SPLIT:
        return load_moves.split(facts, trial)
    if kind == JOIN:
        step = load_moves.join(timing, facts, plan, trial)
        return reorder(timing, facts, plan, trial, step > 0) if step else count
    step = 1 if below(random, 2) else -1
    distance = int(np.exp(uniform(random) * np.log(count + 1)))
    target = place + step * distance
    if kind in (NEIGHBOUR, SWAP, FAMILY, BATCH):
        target = _partner(timing, facts, plan, trial, kind, place, step)
    if not facts.running <= target < count:
        if kind not in (TASK, LOT, ORDER):
            return count
        target = min(max(target, facts.running), count - 1)
    other, shift = order[target], 2 * (target - place) + step
    if kind == SWAP:
        trial.key[task], trial.key[other] = trial.key[other], trial.key[task]
        trial.chosen[task], trial.chosen[other] = plan.station[other], plan.station[task]
    elif kind == BATCH:
        _shift_batch(timing, facts, plan, trial, place, 2 * target + step, plan.station[other])
    elif kind in (LOT, ORDER, TRADE):
        by_lot = kind == LOT or (kind == TRADE and below(random, 2) == 0)
        _shift_group(facts, trial, task, by_lot, shift, free)
        if kind == TRADE:
            _shift_group(facts, trial, other, by_lot, -shift, free)
    else:
        trial.key[task] += shift if kind != FAMILY else shift - 2 * step * below(random, 2)
        trial.chosen[task] = (
            plan.station[other] if kind == FAMILY else ANY if free else plan.station[task]
        )
    return reorder(timing, facts, plan, trial, step > 0)


@inline
def _with_a_stand_in(timing: Timing, task: int, crew: int, random: Integers) -> int:
    """The candidates to choose from: the crew less one member, and one other or all; or 0."""
    candidates = timing.tasks[task].end_candidate - timing.tasks[task].first_candidate
    others = (1 << candidates) - 1 & ~crew
    if not (crew and others):
        return 0
    leaves = joins = 0
    while not leaves & crew:
        leaves = 1 << below(random, candidates)
    while not joins & others:
        joins = 1 << below(random, candidates)
    return crew & ~leaves | (joins if below(random, 2) else others)


@inline
def _partner(
    timing: Timing, facts: Facts, plan: Plan, trial: Trial, kind: int, place: int, step: int
) -> int:
    """The place of one of the next few tasks in this direction that suit the move, or NONE."""
    task, skip = trial.order[place], int(-1.5 * np.log(uniform(trial.random)))
    station, family = plan.station[task], timing.tasks[task].family
    wants_kin = kind == FAMILY or (kind == BATCH and below(trial.random, 2) == 0)
    in_same_batch = kind in (FAMILY, BATCH)
    for target in range(place + step, len(trial.order) if step > 0 else facts.running - 1, step):
        other = trial.order[target]
        there, is_kin = plan.station[other], timing.tasks[other].family == family
        in_same_batch &= is_kin or there != station
        if timing.duration[task, there] < 0 or (in_same_batch and there == station):
            continue
        if kind == SWAP:
            suits = timing.duration[other, station] >= 0
        else:
            suits = is_kin if wants_kin else there == station
        skip -= suits
        if skip < 0:
            return target
    return NONE


@inline
def _shift_batch(
    timing: Timing, facts: Facts, plan: Plan, trial: Trial, place: int, key: int, goal: int
) -> None:
    """Move the tasks of one family that follow each other on a station, and keep them together."""
    station, family = plan.station[trial.order[place]], timing.tasks[trial.order[place]].family
    for step in (1, -1):
        for at in range(place, len(trial.order) if step > 0 else facts.running - 1, step):
            task = trial.order[at]
            if plan.station[task] == station:
                if timing.tasks[task].family != family:
                    break
                trial.key[task] = key
                trial.chosen[task] = goal if timing.duration[task, goal] >= 0 else station


@inline
def _shift_group(
    facts: Facts, trial: Trial, member: int, by_lot: bool, shift: int, free: bool
) -> None:
    moved = facts.tasks[member]
    for task in trial.order[facts.running :]:
        if facts.tasks[task].lot == moved.lot if by_lot else facts.tasks[task].order == moved.order:
            trial.key[task] += shift
            trial.chosen[task] = ANY if free else trial.chosen[task]


@kernel
def reorder(timing: Timing, facts: Facts, plan: Plan, trial: Trial, later: bool) -> int:
    """Sort by the keys. Tasks that move later take their descendants along; others, ancestors."""
    order, key, first, count = trial.order, trial.key, facts.running, len(trial.order)
    for index in range(first, count):
        task = order[index if later else count - 1 + first - index]
        for link in links_of(timing, task):
            if key[link.task] > key[task] and timing.tasks[link.task].running_on < 0:
                key[task if later else link.task] = key[link.task if later else task]
    changed = count
    for place in range(first, count):
        task = order[place]
        if key[task] != 2 * place or trial.chosen[task] != plan.station[task]:
            changed = min(changed, place, max(first, (key[task] + 1) // 2))
    sort_by(order, key, changed)
    return changed
