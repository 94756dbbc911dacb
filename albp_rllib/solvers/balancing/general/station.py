"""The kernels that put a task on the place that is being filled, and take it off again."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import Integers

Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]

OPEN, BANNED, TAKEN, DONE = range(4)
"""A task is banned while the loads without it are tried, and done if an earlier place has it."""
TOP, READY, WORKER, CREW, SIDES, ROW, DRAWS, GUESSED = range(8)
"""The indices into `Place.now`."""
PREDECESSORS, SUCCESSORS, MATES, LABELS = range(4)
"""The lists that `PlaceRules.first` and `PlaceRules.items` hold for each task."""


@by_reference
class PlaceRules(NamedTuple):
    """The data that is the same for every place of one search."""

    times: Integers  # [workers, tasks, models]
    loads: Integers  # [workers, tasks, limits], above any capacity where unable
    mix: Integers  # [limits, models]
    capacities: Integers  # [crew, limits]
    first: Integers  # [lists, tasks + 1], into items
    items: Integers
    side_sets: Integers  # [tasks]
    allowed: Flags  # [places, tasks]
    kinds: int  # labels below this are kinds of machine, and the others keep tasks apart
    most_kinds: int
    is_u: bool
    chances: Floats  # from 0 to 1, read in a circle


@by_reference
class Place(NamedTuple):
    now: Integers
    status: Integers  # [tasks]
    waiting: Integers  # [2, tasks], open predecessors and open successors
    ready: Integers  # [2 * tasks]
    side: Integers  # [tasks]
    ends: Integers  # [tasks, models]
    clocks: Integers  # [sides, models]
    sums: Integers  # [sides, limits]
    counts: Integers  # [sides, labels + 1], and last the kinds of machine
    picks: Integers  # [tasks], twice the task plus its lane
    before: Integers  # [tasks, models + limits + 1]: the clocks, sums and READY before each pick
    path: Integers  # [tasks]


@kernel
def add(r: PlaceRules, s: Place, task: int) -> bool:
    """Add a task with its group and all that they wait for. On False, the caller must `undo`."""
    at = s.now[TOP]
    if not _pull_either_way(r, s, task):
        return False
    while at < s.now[TOP]:
        taken = s.picks[at] >> 1
        for k in range(r.first[MATES, taken], r.first[MATES, taken + 1]):
            if s.status[r.items[k]] != TAKEN and not _pull_either_way(r, s, r.items[k]):
                return False
        at += 1
    return True


@kernel
def undo(r: PlaceRules, s: Place, top: int) -> None:
    """Remove the latest tasks until `top` are left."""
    models, limits = s.clocks.shape[1], s.sums.shape[1]
    while s.now[TOP] > top:
        at = s.now[TOP] = s.now[TOP] - 1
        task = s.picks[at] >> 1
        side, s.status[task], s.now[READY] = s.side[task], OPEN, s.before[at, models + limits]
        for model in range(models):
            s.clocks[side, model] = s.before[at, model]
        for limit in range(limits):
            s.sums[side, limit] = s.before[at, models + limit]
        _count(r, s, task, 1)


@inline
def may_fit(r: PlaceRules, s: Place, task: int, side: int) -> bool:
    """Whether the task fits, ignoring its group and any wait for the other side."""
    if not (r.side_sets[task] & s.now[SIDES]) >> side & 1:
        return False
    for limit in range(s.sums.shape[1]):
        load = s.sums[side, limit] + r.loads[s.now[WORKER], task, limit]
        if load > r.capacities[s.now[CREW], limit]:
            return False
    kinds = s.counts[side, s.counts.shape[1] - 1]
    for k in range(r.first[LABELS, task], r.first[LABELS, task + 1]):
        if r.items[k] < r.kinds:
            kinds += s.counts[side, r.items[k]] == 0
        elif s.counts[side, r.items[k]]:
            return False
    return kinds <= r.most_kinds and r.allowed[s.now[ROW], task]


@inline
def start_of(r: PlaceRules, s: Place, task: int, side: int, model: int) -> int:
    start = s.clocks[side, model]
    if s.now[SIDES] == 3:
        for k in range(r.first[PREDECESSORS, task], r.first[PREDECESSORS, task + 1]):
            if s.status[r.items[k]] == TAKEN:
                start = max(start, s.ends[r.items[k], model])
    return start


@inline
def chance(r: PlaceRules, s: Place) -> float:
    s.now[DRAWS] += 1
    return r.chances[s.now[DRAWS] & (len(r.chances) - 1)]


@kernel
def _pull_either_way(r: PlaceRules, s: Place, task: int) -> bool:
    """Add the task with its open predecessors or, in a U, with its open successors instead."""
    top, ways, way = s.now[TOP], 1, PREDECESSORS
    if r.is_u and s.waiting[0, task]:
        way = SUCCESSORS
        if s.waiting[1, task]:
            s.now[GUESSED], ways, way = 1, 2, int(chance(r, s) < 0.5)
    for attempt in range(ways):
        s.path[0], depth = task, 0
        while depth >= 0:
            current, lists = s.path[depth], way ^ attempt
            if s.waiting[lists, current]:
                k = r.first[lists, current]
                while s.status[r.items[k]] >= TAKEN:
                    k += 1
                s.path[depth + 1], depth = r.items[k], depth + 1
            elif s.status[current] == OPEN and _put(r, s, current):
                depth -= 1
            else:
                break
        if depth < 0:
            return True
        undo(r, s, top)
    return False


@inline
def _put(r: PlaceRules, s: Place, task: int) -> bool:
    """Put the task on its group's side, or else where it waits less. Return whether it fits."""
    side, tries = s.now[SIDES] >> 1, 1
    if s.now[SIDES] == 3:
        left = start_of(r, s, task, 0, 0) - s.clocks[0, 0]
        right = start_of(r, s, task, 1, 0) - s.clocks[1, 0]
        side, tries = int(right < left if left != right else chance(r, s) < 0.5), 2
        for k in range(r.first[MATES, task], r.first[MATES, task + 1]):
            if s.status[r.items[k]] == TAKEN:
                side, tries = s.side[r.items[k]], 1
    for attempt in range(tries):
        if may_fit(r, s, task, side ^ attempt) and _ends_in_time(r, s, task, side ^ attempt):
            _take(r, s, task, side ^ attempt)
            return True
    return False


@inline
def _ends_in_time(r: PlaceRules, s: Place, task: int, side: int) -> bool:
    for model in range(s.clocks.shape[1]):
        s.ends[task, model] = (
            start_of(r, s, task, side, model) + r.times[s.now[WORKER], task, model]
        )
    is_in_time = True
    for limit in range(s.sums.shape[1] if s.now[SIDES] == 3 else 0):
        is_in_time &= _weighted_end(r, s, task, limit) <= r.capacities[s.now[CREW], limit]
    return is_in_time


@inline
def _weighted_end(r: PlaceRules, s: Place, task: int, limit: int) -> int:
    total = 0
    for model in range(s.clocks.shape[1]):
        total += r.mix[limit, model] * s.ends[task, model]
    return total


@inline
def _take(r: PlaceRules, s: Place, task: int, side: int) -> None:
    at, models, limits = s.now[TOP], s.clocks.shape[1], s.sums.shape[1]
    for model in range(models):
        s.before[at, model], s.clocks[side, model] = s.clocks[side, model], s.ends[task, model]
    for limit in range(limits):
        s.before[at, models + limit] = s.sums[side, limit]
        s.sums[side, limit] = _weighted_end(r, s, task, limit)
    s.before[at, models + limits] = s.now[READY]
    s.picks[at] = 2 * task + (side | (s.waiting[0, task] > 0))
    s.now[TOP], s.status[task], s.side[task] = at + 1, TAKEN, side
    _count(r, s, task, -1)


@inline
def _count(r: PlaceRules, s: Place, task: int, sign: int) -> None:
    """Update the counts and the ready list. `sign` is -1 to take the task, 1 to put it back."""
    for way in range(1 + r.is_u):
        for k in range(r.first[1 - way, task], r.first[1 - way, task + 1]):
            other = r.items[k]
            s.waiting[way, other] += sign
            if s.waiting[way, other] == 0 and (not r.is_u or s.waiting[1 - way, other]):
                s.ready[s.now[READY]] = other
                s.now[READY] += 1
    side = s.side[task]
    for k in range(r.first[LABELS, task], r.first[LABELS, task + 1]):
        s.counts[side, r.items[k]] -= sign
        if r.items[k] < r.kinds and s.counts[side, r.items[k]] == (sign < 0):
            s.counts[side, s.counts.shape[1] - 1] -= sign
