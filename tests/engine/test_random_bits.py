"""Compiled random numbers are those that exact arithmetic gives."""

import numpy as np
import pytest

from albp_rllib.model.kernels.jit import entry
from albp_rllib.solvers.search.chance import below


@entry
def draw_in_pairs(state, drawn):
    for pair in drawn:
        pair[0] = below(state, 2)
        pair[1] = below(state, 1000) if pair[0] else -1


@pytest.mark.parametrize("seed", [0, 2**62 - 1, -5])
def test_draws_that_the_compiler_joins_stay_exact(seed):
    state = seed

    def exact(limit):
        nonlocal state
        state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
        return (state >> 33) * limit >> 31

    drawn = np.zeros((500, 2), np.int64)
    draw_in_pairs(np.array([seed]), drawn)
    assert drawn.tolist() == [[1, exact(1000)] if exact(2) else [0, -1] for _ in drawn]
