"""Deadlines that bind and yet can hold, because they are read off a schedule."""

import numpy as np
from numpy.random import Generator

from albp_rllib.model.generators.draft import Draft
from albp_rllib.model.problem import NEVER, UNABLE, Integers


def add_deadlines(draft: Draft, rng: Generator, share: float, slack: float) -> None:
    """Call this last. The schedule takes tasks in a random order, unlike one that ends soonest."""
    ends = _witness_ends(draft, rng)
    for task in np.flatnonzero(rng.random(len(ends)) < share).tolist():
        draft.deadline[task] = int(ends[task] * (1 + slack * rng.random()))
    if rng.random() < 0.4:
        draft.horizon = int(ends.max() * rng.uniform(1.1, 3))


def _witness_ends(draft: Draft, rng: Generator) -> Integers:
    tasks, stations = draft.duration.shape
    horizon = int(draft.duration.max(axis=1).sum()) + 1 + max(draft.release.values(), default=0)
    horizon += max((end for spans in draft.closed.values() for _, end in spans), default=0)
    slots = np.repeat(draft.capacity[:, None], horizon, axis=1)
    for station, spans in draft.closed.items():
        for start, end in spans:
            slots[station, start:end] = 0
    # What is left of each limit over time, for each station; stations share a tool's row.
    limits = [(np.ones(tasks, dtype=int), list(slots))]
    for supply in draft.supplies:
        if supply.reusable:
            limits.append((supply.need, [np.full(horizon, supply.stock)] * stations))
        elif supply.buffer is not None:
            limits.append((supply.need, [np.full(horizon, room) for room in supply.buffer]))

    ends = np.zeros(tasks, dtype=np.int64)
    for task in _random_order(draft, rng):
        ready = max([draft.release.get(task, 0), *ends[draft.graph[task]]])
        uses = {
            station: [(need[task], left[station]) for need, left in limits if need[task]]
            for station in np.flatnonzero(draft.duration[task] != UNABLE).tolist()
        }
        ends[task], station = min(
            (_earliest_end(use, ready, draft.duration[task, i]), i) for i, use in uses.items()
        )
        for amount, left in uses[station]:
            left[ends[task] - draft.duration[task, station] : ends[task]] -= amount
    return ends


def _random_order(draft: Draft, rng: Generator) -> list[int]:
    position = (rng.random(len(draft.graph)) ** 2).tolist()
    for task, before in enumerate(draft.graph):
        position[task] += max((position[other] for other in before), default=0)
    return np.argsort(position, kind="stable").tolist()


def _earliest_end(uses: list[tuple[int, Integers]], ready: int, duration: int) -> int:
    blocked = np.zeros(len(uses[0][1]) - ready, dtype=bool)
    for amount, left in uses:
        blocked |= left[ready:] < amount
    start = blocked.tobytes().find(bytes(int(duration)))
    return NEVER if start < 0 else ready + start + duration
