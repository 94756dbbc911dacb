"""Deadlines that are tight but feasible, because they are read off a schedule."""

import numpy as np
from numpy.random import Generator

from albp_rllib.model.generators.line_arrays import LineArrays
from albp_rllib.model.problem import Integers, Problem


def add_deadlines(arrays: LineArrays, rng: Generator, share: float, slack: float) -> None:
    """Give a `share` of the tasks deadlines. Call it after adding all other constraints.

    They come from a schedule with a random task order, which differs from one of least makespan.
    """
    ends = _witness_ends(arrays, rng)
    for task in np.flatnonzero(rng.random(len(ends)) < share).tolist():
        arrays.deadline[task] = int(ends[task] * (1 + slack * rng.random()))
    if rng.random() < 0.4:
        arrays.horizon = int(ends.max() * rng.uniform(1.1, 3))


def _witness_ends(arrays: LineArrays, rng: Generator) -> Integers:
    # The serial builder loads Numba, which reading a line from a file must not wait for.
    from albp_rllib.model.timing.builder import build

    plan = build(Problem.of(arrays.to_line("witness")), np.array(_random_order(arrays, rng)))
    assert plan is not None, "no generated station closes for good"
    return plan.end


def _random_order(arrays: LineArrays, rng: Generator) -> list[int]:
    position = (rng.random(len(arrays.graph)) ** 2).tolist()
    for task, before in enumerate(arrays.graph):
        position[task] += max((position[other] for other in before), default=0)
    return np.argsort(position, kind="stable").tolist()
