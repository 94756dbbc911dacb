"""What a station sees at its turn, and what it can do."""

import numpy as np
from gymnasium import spaces

from albp_rllib.engine.general.columns import MOVES, WIDTHS

FEATURES_KEY, MASK_KEY = "observations", "action_mask"
"""The parts of every env's observation, by the names that RLlib's own masking example uses."""

Observation = dict[str, np.ndarray]


def action_space() -> spaces.Discrete:
    """The space in which action 0 waits, and action k starts the k-th candidate."""
    return spaces.Discrete(MOVES)


def observation_space(encoder: int) -> spaces.Dict:
    return spaces.Dict(
        {
            FEATURES_KEY: spaces.Box(-np.inf, np.inf, (MOVES, WIDTHS[encoder]), np.float32),
            MASK_KEY: spaces.Box(0, 1, (MOVES,), np.bool_),  # type: ignore[arg-type]
        }
    )
