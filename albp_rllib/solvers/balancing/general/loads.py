"""The kernel of the beam search: the best ways to fill one more place.

A dive takes the most promising task that fits until none does, and then backtracks for a number
of steps. If the first dive runs out of choices before that, it has seen every full load.
"""

import hashlib
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.kernels.jit import Function, entry, inline, kernel
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import Integers
from albp_rllib.solvers.balancing.general import station
from albp_rllib.solvers.balancing.general.station import (
    BANNED,
    CREW,
    DONE,
    GUESSED,
    MATES,
    OPEN,
    READY,
    ROW,
    SIDES,
    SUCCESSORS,
    TOP,
    WORKER,
    Flags,
    Floats,
    Place,
    PlaceRules,
    add,
    chance,
    may_fit,
    start_of,
    undo,
)


class Effort(NamedTuple):
    dives: int
    steps: int
    keep: int
    noise: float
    impatience: float  # what a tick of waiting takes from a task's promise
    promise: Floats  # [tasks]
    sizes: Floats  # [workers, tasks], as a share of one operator's cycle
    last: Integers  # [tasks], the last place that may take it


@by_reference
class Expansions(NamedTuple):
    """Partial balances, each paired with one way to staff its next place."""

    is_open: Flags  # [rows, tasks]
    gains: Floats  # [rows, tasks], how far the score falls when the task is taken
    work: Floats  # [rows, tasks]
    row: Integers  # this and the rest are [expansions]
    place: Integers
    worker: Integers
    crew: Integers
    sides: Integers
    least_work: Floats  # or the operators that are left cannot do the rest
    may_be_empty: Flags


class Loads(NamedTuple):
    picks: NDArray[np.int32]  # [loads, most tasks + 1], ended by -1
    gain: Floats
    expansion: Integers


@by_reference
class DiveStack(NamedTuple):
    """The stack of a depth-first dive. Every array has one entry more than there are tasks."""

    keys: Floats  # the task's promise in this dive
    chosen: Integers  # this and the next two are by depth
    tops: Integers
    ban_counts: Integers
    bans: Integers


def _entry(function: Function) -> Function:
    # Numba's cache does not notice a change in the other file of kernels.
    digest = hashlib.sha256(Path(station.__file__).read_bytes()).hexdigest()[:8]
    function.__qualname__ += f"_{digest}"
    return entry(function)


@_entry
def extend(
    r: PlaceRules, e: Effort, expansions: Expansions, s: Place, t: DiveStack, out: Loads
) -> tuple[int, bool]:
    """Write the best loads to `out`. Return their number, and whether no full one is missing."""
    count, complete = 0, True
    for expansion in range(len(expansions.row)):
        _begin(r, expansions, expansion, s)
        kept = 0
        for dive in range(e.dives):
            kept, is_all = _dive(r, e, expansions, expansion, s, t, out, count, kept, dive)
            if is_all and not s.now[GUESSED] and s.now[SIDES] != 3:
                break
            complete = False
        for load in range(count, count + min(kept, e.keep)):
            out.expansion[load] = expansion
        complete &= kept <= e.keep
        count += min(kept, e.keep)
    return count, complete


@inline
def _begin(r: PlaceRules, expansions: Expansions, expansion: int, s: Place) -> None:
    s.now[WORKER], s.now[CREW], s.now[SIDES] = (
        expansions.worker[expansion],
        expansions.crew[expansion],
        expansions.sides[expansion],
    )
    s.now[ROW], s.now[READY], s.now[GUESSED] = (
        min(expansions.place[expansion], len(r.allowed) - 1),
        0,
        0,
    )
    for task in range(len(s.status)):
        s.status[task] = OPEN if expansions.is_open[expansions.row[expansion], task] else DONE
        s.waiting[0, task], s.waiting[1, task] = 0, 0
    for task in range(len(s.status)):
        for k in range(r.first[SUCCESSORS, task], r.first[SUCCESSORS, task + 1]):
            s.waiting[0, r.items[k]] += s.status[task] == OPEN
            s.waiting[1, task] += s.status[r.items[k]] == OPEN
    for task in range(len(s.status)):
        is_free = s.waiting[0, task] == 0 or (r.is_u and s.waiting[1, task] == 0)
        if is_free and s.status[task] == OPEN:
            s.ready[s.now[READY]] = task
            s.now[READY] += 1


@kernel
def _dive(
    r: PlaceRules,
    e: Effort,
    expansions: Expansions,
    expansion: int,
    s: Place,
    t: DiveStack,
    out: Loads,
    first: int,
    kept: int,
    dive: int,
) -> tuple[int, bool]:
    """Search depth first for loads. Return the new `kept`, and whether all were seen.

    `kept` counts the expansion's loads, of which `out` holds the best from `first` on.
    """
    row, depth, bans, steps, is_new, keyed = expansions.row[expansion], 0, 0, 0, True, 0
    is_possible, is_all = True, True
    for task in range(len(s.status) if len(r.allowed) > 1 else 0):
        if is_possible and s.status[task] == OPEN and e.last[task] <= expansions.place[expansion]:
            is_possible = add(r, s, task)
    while is_possible:
        for at in range(keyed, s.now[READY]):
            task = s.ready[at]
            density = expansions.gains[row, task] / (e.sizes[s.now[WORKER], task] + 1e-9)
            t.keys[task] = (
                min(density, 20.0) + e.promise[task] + e.noise * min(dive + 0.1, 1.0) * chance(r, s)
            )
        keyed = s.now[READY]
        task = _most_promising(r, e, s, t)
        if task >= 0:
            t.chosen[depth], t.tops[depth], t.ban_counts[depth] = task, s.now[TOP], bans
            steps += 1
            if add(r, s, task):
                depth, is_new = depth + 1, True
                continue
        else:
            if is_new and _is_useful(r, expansions, expansion, s, t, bans):
                kept = _keep(e, expansions, expansion, s, out, first, kept, dive)
            if depth == 0 or steps > e.steps + depth:
                is_all = depth == 0
                break
            depth, is_new = depth - 1, False
            while bans > t.ban_counts[depth]:
                bans -= 1
                s.status[t.bans[bans]] = OPEN
        undo(r, s, t.tops[depth])
        s.status[t.chosen[depth]], t.bans[bans] = BANNED, t.chosen[depth]
        bans, keyed = bans + 1, s.now[READY]
    for at in range(bans):
        s.status[t.bans[at]] = OPEN
    undo(r, s, 0)
    return kept, is_all


@inline
def _most_promising(r: PlaceRules, e: Effort, s: Place, t: DiveStack) -> int:
    best, best_key = -1, -np.inf
    for at in range(s.now[READY]):
        task = s.ready[at]
        if s.status[task] == OPEN and t.keys[task] > best_key:
            for side in range(len(s.clocks)):
                if may_fit(r, s, task, side):
                    wait = start_of(r, s, task, side, 0) - s.clocks[side, 0]
                    key = t.keys[task] - e.impatience * wait
                    if key > best_key:
                        best, best_key = task, key
    return best


@inline
def _is_useful(
    r: PlaceRules, expansions: Expansions, expansion: int, s: Place, t: DiveStack, bans: int
) -> bool:
    """Whether no banned task fits, and the load needs all of its sides and operators."""
    for at in range(bans if s.now[SIDES] != 3 else 0):
        task = t.bans[at]
        is_single = r.first[MATES, task] == r.first[MATES, task + 1]
        if is_single and may_fit(r, s, task, s.now[SIDES] >> 1):
            return False
    sides, needs_crew, work = 0, s.now[CREW] == 1, 0.0
    for at in range(s.now[TOP]):
        sides |= 1 << s.side[s.picks[at] >> 1]
        work += expansions.work[expansions.row[expansion], s.picks[at] >> 1]
    for side in range(len(s.sums)):
        for limit in range(s.sums.shape[1]):
            needs_crew |= s.sums[side, limit] > r.capacities[s.now[CREW] - 1, limit]
    has_sides = sides == s.now[SIDES] or (sides == 0 and expansions.may_be_empty[expansion])
    return has_sides and needs_crew and work >= expansions.least_work[expansion]


@inline
def _keep(
    e: Effort,
    expansions: Expansions,
    expansion: int,
    s: Place,
    out: Loads,
    first: int,
    kept: int,
    dive: int,
) -> int:
    gain, slot = 0.0, first
    for at in range(s.now[TOP]):
        gain += expansions.gains[expansions.row[expansion], s.picks[at] >> 1]
    for other in range(first, first + min(kept, e.keep)):
        # A later dive may find the same load again.
        if dive and abs(out.gain[other] - gain) < 1e-12:
            return kept
        if out.gain[other] < out.gain[slot]:
            slot = other
    if kept < e.keep:
        slot = first + kept
    if kept < e.keep or gain > out.gain[slot]:
        out.gain[slot] = gain
        for at in range(out.picks.shape[1]):
            out.picks[slot, at] = s.picks[at] if at < s.now[TOP] else -1
    return kept + 1
