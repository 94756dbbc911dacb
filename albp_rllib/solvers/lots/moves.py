"""Moves on a list of tasks in which those of a lot mostly stand together."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import Integers
from albp_rllib.model.timing.builder import ANY
from albp_rllib.model.timing.tables import Timing, links_of
from albp_rllib.solvers.search.chance import below, uniform
from albp_rllib.solvers.search.lists import Facts

LOT, ORDER, SWAP_LOTS, SWAP_ORDERS, PART, STATION = range(6)
KINDS = 6
AIMED_SHARE, AIMING_DRAWS = 0.3, 6
"""The share of moves that seek a task of a late order, in so many draws, and move it earlier."""


@by_reference
class Draft(NamedTuple):
    """A changed copy of the current list."""

    order: Integers
    chosen: Integers  # [tasks]: a station, or ANY
    is_moved: np.ndarray  # [tasks]
    spare: Integers  # as long as `order`
    random: Integers


@kernel
def propose(timing: Timing, facts: Facts, order_end: Integers, draft: Draft, kind: int) -> None:
    """Change the draft, which starts as the current list. `order_end` is of the current plan."""
    order, random, first = draft.order, draft.random, facts.running
    place, step = first + below(random, len(order) - first), 1 if below(random, 2) else -1
    if uniform(random) < AIMED_SHARE:
        for _ in range(AIMING_DRAWS):
            owner = timing.tasks[order[place]].order
            if owner >= 0 and order_end[owner] > timing.orders[owner].due:
                step = -1
                break
            place = first + below(random, len(order) - first)
    task = order[place]
    if kind == STATION:
        options = facts.tasks[task].end_option - facts.tasks[task].first_option
        station = facts.options[facts.tasks[task].first_option + below(random, options)]
        draft.chosen[task] = station if draft.chosen[task] == ANY else ANY
        return
    distance = int(4 * np.exp(uniform(random) * np.log(len(order) / 4 + 1)))
    target = min(max(place + step * distance, first), len(order) - 1)
    if kind == PART:
        _mark_part(timing, draft, place, target)
        _gather(draft, first, target + (step > 0))
        return
    other, by_lot = order[target], kind in (LOT, SWAP_LOTS)
    _move_group(facts, draft, task, by_lot, _edge(facts, order, target, step))
    if kind in (SWAP_LOTS, SWAP_ORDERS):
        _move_group(facts, draft, other, by_lot, _edge(facts, order, place, -step))


@inline
def _edge(facts: Facts, order: Integers, place: int, step: int) -> int:
    """Where the run of one lot's tasks around this place ends, in the direction of `step`."""
    lot = facts.tasks[order[place]].lot
    while facts.running <= place < len(order) and facts.tasks[order[place]].lot == lot:
        place += step
    return place + (step < 0)


@inline
def _move_group(facts: Facts, draft: Draft, member: int, by_lot: bool, target: int) -> None:
    """Move a lot, or all lots of an order. No precedence leaves a lot, so none is broken."""
    for task in draft.order:
        draft.is_moved[task] = False
    # A lot's number is one of its tasks, so this array also serves for marking lots.
    draft.is_moved[facts.tasks[member].lot] = True
    if not by_lot:
        for task in draft.order:
            if facts.tasks[task].order == facts.tasks[member].order:
                draft.is_moved[facts.tasks[task].lot] = True
    for task in draft.order:
        draft.is_moved[task] = draft.is_moved[facts.tasks[task].lot]
        if draft.is_moved[task]:
            draft.chosen[task] = ANY
    _gather(draft, facts.running, target)


@inline
def _mark_part(timing: Timing, draft: Draft, place: int, target: int) -> None:
    """Mark a task, and those of its ancestors or descendants that it would pass."""
    for task in draft.order:
        draft.is_moved[task] = False
    draft.is_moved[draft.order[place]] = True
    for task in draft.order[place + 1 : target + 1]:
        for link in links_of(timing, task):
            draft.is_moved[task] |= draft.is_moved[link.task]
    for index in range(place, target, -1):
        if draft.is_moved[draft.order[index]]:
            for link in links_of(timing, draft.order[index]):
                draft.is_moved[link.task] = True
    for task in draft.order[: min(place, target)]:
        draft.is_moved[task] = False


@inline
def _gather(draft: Draft, first: int, target: int) -> None:
    """Move the marked tasks together before the place `target`, keeping their relative order."""
    order, moved, behind, front = draft.order, 0, len(draft.order), first
    for index in range(first, len(order)):
        task = order[index]
        if draft.is_moved[task]:
            draft.spare[moved], moved = task, moved + 1
        elif index < target:
            order[front], front = task, front + 1
        else:
            behind -= 1
            draft.spare[behind] = task
    for index in range(moved):
        order[front + index] = draft.spare[index]
    for index in range(front + moved, len(order)):
        order[index] = draft.spare[len(order) - 1 - (index - front - moved)]
