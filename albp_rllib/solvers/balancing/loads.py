"""The kernel of the beam search: the ways to fill one more station."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.kernels.jit import entry, inline, kernel
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import NEVER, Integers
from albp_rllib.solvers.balancing.bit_rows import Bits

Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]


@by_reference
class StationRules(NamedTuple):
    """The data that is the same for every station of one search."""

    times: Integers  # [workers, tasks]
    cycle: int
    identical: bool
    first_successor: Integers  # [tasks + 1], into successors
    successors: Integers
    dominates: Flags  # [tasks, tasks], or empty
    order: Integers  # [tasks], the most promising first
    bias: Floats  # [tasks], how much a tick of the task counts in the score
    weights: Integers  # [bounds, tasks]


class LoadLimits(NamedTuple):
    """Limits on what may be left after this station, and on the search for its loads."""

    work: int
    weights: Integers  # [bounds]
    due: Flags  # [tasks], those that no later station may take
    steps: int
    keep: int


class Expansions(NamedTuple):
    """Expansion i gives parents[i] a station with workers[i]."""

    parents: Bits
    workers: Integers
    costs: NDArray[np.float32]  # [expansions, tasks], of leaving a task; or empty, to go by `bias`
    scores: NDArray[np.float32]  # [expansions], if every task were left; empty with `costs`


class Children(NamedTuple):
    bits: Bits  # [children, words]: a bit for each task placed, then one for each worker
    score: Floats  # the biased work that is left; lower is better
    expansion: Integers


@by_reference
class Scratch(NamedTuple):
    """The kernel's working memory. Every array but `weights` has an entry for each task."""

    waiting: Integers  # open predecessors
    ready: Integers
    taken: Flags
    due: Flags
    later_time: Integers  # the task's shortest time at a later station
    picks: Integers  # positions in `ready` of the tasks of the load
    ready_counts: Integers  # before each pick
    weights: Integers  # [bounds], of the open tasks
    gain: Floats  # how far the score falls when the task is taken


@entry
def extend(
    rules: StationRules, limits: LoadLimits, expansions: Expansions, s: Scratch, out: Children
) -> tuple[int, bool]:
    """Write the best children to `out`. Return their number, and whether there are no others."""
    count, complete = 0, True
    for expansion in range(len(expansions.workers)):
        kept, is_all = _enumerate(rules, limits, expansions, expansion, s, out, count)
        for child in range(count, count + kept):
            out.expansion[child] = expansion
        count += kept
        complete &= is_all
    return count, complete


@kernel
def _enumerate(
    rules: StationRules,
    limits: LoadLimits,
    expansions: Expansions,
    expansion: int,
    s: Scratch,
    out: Children,
    first: int,
) -> tuple[int, bool]:
    """Visit each load once, depth first, and keep the best in `out` from `first` on."""
    parent, worker = expansions.parents[expansion], expansions.workers[expansion]
    times = rules.times[worker]
    work, score, due = _measure_remaining(rules, limits, parent, worker, s)
    ready = _find_ready(rules, parent, s)
    if len(expansions.scores):
        score = expansions.scores[expansion]
        for task in range(len(times)):
            s.gain[task] = expansions.costs[expansion, task]
        _sort_by_yield(s, times, ready)
    idle, depth, at, steps, kept, worst = rules.cycle, 0, 0, 0, 0, first
    is_new, complete = True, True
    while True:
        while at < ready and times[s.ready[at]] > idle and not s.due[s.ready[at]]:
            at += 1
        if at < ready and times[s.ready[at]] <= idle:
            task, sign = s.ready[at], 1
            s.picks[depth], s.ready_counts[depth] = at, ready
            ready = _take(rules, s, task, ready)
            depth, at, steps, is_new = depth + 1, at + 1, steps + 1, True
        else:
            wanted = is_new and (complete or score < out.score[worst]) and due == 0
            if (
                wanted
                and work <= limits.work
                and _is_useful(rules, limits, s, times, idle, depth, ready)
            ):
                complete &= kept < limits.keep
                if kept < limits.keep or score < out.score[worst]:
                    slot = first + kept if kept < limits.keep else worst
                    _write(parent, worker, s, depth, out.bits[slot])
                    out.score[slot], kept = score, min(kept + 1, limits.keep)
                    if kept == limits.keep:
                        worst = _worst(out.score, first, kept)
            if depth == 0 or steps > limits.steps:
                return kept, complete and depth == 0
            depth, is_new = depth - 1, False
            task, sign, ready = s.ready[s.picks[depth]], -1, s.ready_counts[depth]
            _put_back(rules, s, task)
            at = ready if s.due[task] else s.picks[depth] + 1
        idle -= sign * times[task]
        work -= sign * s.later_time[task]
        score -= sign * s.gain[task]
        due -= sign * s.due[task]


@kernel
def _measure_remaining(
    rules: StationRules, limits: LoadLimits, parent: Bits, worker: int, s: Scratch
) -> tuple[int, float, int]:
    """The work, the score and the number of due tasks that an empty station would leave."""
    workers, tasks = rules.times.shape
    for task in range(tasks):
        s.later_time[task], s.taken[task] = NEVER, False
    for other in range(workers):
        if rules.identical or not (other == worker or _has(parent, tasks + other)):
            for task in range(tasks):
                s.later_time[task] = min(s.later_time[task], rules.times[other, task])
    for bound in range(len(s.weights)):
        s.weights[bound] = 0
    work, score, due = 0, 0.0, 0
    for task in range(tasks):
        if not _has(parent, task):
            s.due[task] = limits.due[task] or s.later_time[task] > rules.cycle
            if s.later_time[task] > rules.cycle:
                s.later_time[task] = 0
            work += s.later_time[task]
            s.gain[task] = s.later_time[task] * rules.bias[task]
            score += s.gain[task]
            due += s.due[task]
            for bound in range(len(s.weights)):
                s.weights[bound] += rules.weights[bound, task]
    return work, score, due


@kernel
def _find_ready(rules: StationRules, parent: Bits, s: Scratch) -> int:
    for task in range(len(s.waiting)):
        s.waiting[task] = 0
    for task in range(len(s.waiting)):
        if not _has(parent, task):
            for arc in range(rules.first_successor[task], rules.first_successor[task + 1]):
                s.waiting[rules.successors[arc]] += 1
    ready = 0
    for task in rules.order:
        if s.waiting[task] == 0 and not _has(parent, task):
            s.ready[ready] = task
            ready += 1
    return ready


@inline
def _sort_by_yield(s: Scratch, times: Integers, ready: int) -> None:
    """Sort the ready tasks by falling gain per unit of time."""
    for end in range(1, ready):
        task, at = s.ready[end], end
        while at and s.gain[task] * times[s.ready[at - 1]] > s.gain[s.ready[at - 1]] * times[task]:
            s.ready[at], at = s.ready[at - 1], at - 1
        s.ready[at] = task


@inline
def _take(rules: StationRules, s: Scratch, task: int, ready: int) -> int:
    s.taken[task] = True
    for arc in range(rules.first_successor[task], rules.first_successor[task + 1]):
        later = rules.successors[arc]
        s.waiting[later] -= 1
        if s.waiting[later] == 0:
            s.ready[ready] = later
            ready += 1
    return ready


@inline
def _put_back(rules: StationRules, s: Scratch, task: int) -> None:
    s.taken[task] = False
    for arc in range(rules.first_successor[task], rules.first_successor[task + 1]):
        s.waiting[rules.successors[arc]] += 1


@inline
def _is_useful(
    rules: StationRules,
    limits: LoadLimits,
    s: Scratch,
    times: Integers,
    idle: int,
    depth: int,
    ready: int,
) -> bool:
    """Whether the load is maximal, is not dominated, and leaves a rest within the bounds."""
    for at in range(ready):
        other = s.ready[at]
        if s.taken[other]:
            continue
        if times[other] <= idle:
            return False
        for pick in range(depth if len(rules.dominates) else 0):
            task = s.ready[s.picks[pick]]
            if times[other] - times[task] <= idle and rules.dominates[other, task]:
                return False
    for bound in range(len(s.weights)):
        left = s.weights[bound]
        for pick in range(depth):
            left -= rules.weights[bound, s.ready[s.picks[pick]]]
        if left > limits.weights[bound]:
            return False
    return True


@inline
def _write(parent: Bits, worker: int, s: Scratch, depth: int, child: Bits) -> None:
    for word in range(len(parent)):
        child[word] = parent[word]
    for pick in range(depth):
        _add(child, s.ready[s.picks[pick]])
    _add(child, len(s.ready) + worker)


@inline
def _worst(scores: Floats, first: int, count: int) -> int:
    worst = first
    for slot in range(first, first + count):
        if scores[slot] > scores[worst]:
            worst = slot
    return worst


@inline
def _has(bits: Bits, index: int) -> bool:
    return bits[index >> 6] >> np.uint64(index & 63) & np.uint64(1) != 0


@inline
def _add(bits: Bits, index: int) -> None:
    bits[index >> 6] |= np.uint64(1) << np.uint64(index & 63)
