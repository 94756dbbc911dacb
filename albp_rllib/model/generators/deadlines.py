"""Deadlines that bind and yet can hold, because they are read off a schedule."""

import numpy as np
from numpy.random import Generator

from albp_rllib.model.generators.draft import Draft
from albp_rllib.model.problem import Integers, Problem


def add_deadlines(draft: Draft, rng: Generator, share: float, slack: float) -> None:
    """Call this last. The schedule takes tasks in a random order, unlike one that ends soonest."""
    ends = _witness_ends(draft, rng)
    for task in np.flatnonzero(rng.random(len(ends)) < share).tolist():
        draft.deadline[task] = int(ends[task] * (1 + slack * rng.random()))
    if rng.random() < 0.4:
        draft.horizon = int(ends.max() * rng.uniform(1.1, 3))


def _witness_ends(draft: Draft, rng: Generator) -> Integers:
    # The builder loads Numba, which reading a line from a file must not wait for.
    from albp_rllib.model.timing.builder import build

    plan = build(Problem.of(draft.to_line("witness")), np.array(_random_order(draft, rng)))
    assert plan is not None, "no station of a draft closes for good"
    return plan.end


def _random_order(draft: Draft, rng: Generator) -> list[int]:
    position = (rng.random(len(draft.graph)) ** 2).tolist()
    for task, before in enumerate(draft.graph):
        position[task] += max((position[other] for other in before), default=0)
    return np.argsort(position, kind="stable").tolist()
