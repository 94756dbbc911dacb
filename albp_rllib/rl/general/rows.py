"""The decisions of played episodes, and RLlib's batch of them."""

from typing import Any, NamedTuple

import numpy as np
import tree
from ray.rllib.core.columns import Columns

from albp_rllib.engine.general.columns import MOVES
from albp_rllib.engine.general.passes import DecisionLog
from albp_rllib.engine.scores import Floats, Mask
from albp_rllib.model.problem import Integers
from albp_rllib.rl.experience import FEATURES_KEY, MASK_KEY
from albp_rllib.rl.masked_module import MASKED

WEIGHTS = "weights"
"""The column that says for how many decisions a row stands."""


class Decisions(NamedTuple):
    episodes: Integers  # [decisions]
    moves: Integers  # [decisions], counting waiting whether or not it is allowed
    may_wait: Mask  # [decisions]
    choices: Integers  # [decisions]
    weights: np.ndarray  # [decisions]
    features: Floats  # [the sum of moves, the encoder's columns]
    scores: Floats  # [the sum of moves]

    @classmethod
    def logged(cls, log: DecisionLog, first_episode: int) -> "Decisions":
        entries = log.decisions
        episodes, weights = entries["episode"] + first_episode, 1 / entries["chance"]
        return cls(
            episodes,
            entries["moves"],
            entries["may_wait"] > 0,
            entries["choice"],
            weights,
            *log[1:],
        )

    @classmethod
    def padded(
        cls,
        episode: int | Integers,
        features: Floats,
        mask: Mask,
        scores: Floats,
        choices: Integers,
    ) -> "Decisions":
        shown, count = mask | (np.arange(mask.shape[1]) == 0), len(choices)
        decisions = np.full(count, episode), shown.sum(axis=1), mask[:, 0], choices, np.ones(count)
        return cls(*decisions, features[shown], scores[shown])


def as_columns(chunks: list[Decisions], advantages: np.ndarray) -> dict[str, Any]:
    """RLlib's columns for the decisions.

    `advantages` has a value for each decision. There must be a decision.
    """
    _, moves, may_wait, choices, weights = (
        np.concatenate(column) for column in zip(*(chunk[:5] for chunk in chunks), strict=True)
    )
    mask = np.arange(MOVES) < moves[:, None]
    features = np.zeros((*mask.shape, chunks[0].features.shape[1]), np.float32)
    scores, places, used = np.zeros(mask.shape, np.float32), np.flatnonzero(mask), 0
    for chunk in chunks:
        rows = places[used : used + len(chunk.scores)]
        features.reshape(mask.size, -1)[rows], scores.ravel()[rows] = chunk.features, chunk.scores
        used += len(rows)
    mask[:, 0] = may_wait
    scores[~mask] = MASKED
    lead = scores - scores.max(axis=1, keepdims=True)
    return {
        Columns.OBS: {FEATURES_KEY: features, MASK_KEY: mask},
        Columns.ACTIONS: choices,
        Columns.ACTION_LOGP: lead[np.arange(len(lead)), choices] - np.log(np.exp(lead).sum(axis=1)),
        Columns.ADVANTAGES: advantages.astype(np.float32),
        WEIGHTS: (weights / weights.mean()).astype(np.float32),
    }


def as_trajectories(columns: dict[str, Any], episodes: Integers) -> dict[str, Any]:
    """Group the rows by episode for V-trace, with each advantage as its episode's last reward."""
    order = np.argsort(episodes, kind="stable")
    columns = tree.map_structure(lambda column: column[order], columns)
    is_last = np.diff(episodes[order], append=-1) != 0
    rewards = columns.pop(Columns.ADVANTAGES) * is_last
    return columns | {Columns.REWARDS: rewards, Columns.TERMINATEDS: is_last}
