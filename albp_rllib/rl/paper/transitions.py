"""From the steps of whole episodes to RLlib's columns, for either sampler and either algorithm."""

from typing import Any, NamedTuple

import numpy as np
from ray.rllib.core.columns import Columns
from scipy.special import log_softmax

from albp_rllib.engine.paper.check import Choice
from albp_rllib.engine.scores import Floats, Mask
from albp_rllib.model.problem import Integers
from albp_rllib.rl.experience import FEATURES_KEY, MASK_KEY

FICTITIOUS = "fictitious_obs"
"""The column of what the actor saw when it chose. `Columns.OBS` stays the real state."""
ELAPSED = "n_step"
"""The column of the time until the agent's next choice, named so that RLlib's DQN discounts by
it."""


class StepRecords(NamedTuple):
    """A row for each step. The steps of one episode are in order, but need not be together."""

    episode: Integers
    began: np.ndarray
    ended: np.ndarray
    reward: np.ndarray


def remembered(proposal: Choice, choice: Choice, probability: str | None) -> Choice:
    """The choice to learn from.

    With `probability="paper"` a redrawn action is stored under the real state, as in the paper,
    although it was not drawn in that state.
    """
    return proposal._replace(action=choice.action) if probability == "paper" else choice


def log_probabilities(choice: Choice) -> Floats:
    return log_softmax(choice.scores, axis=1)[np.arange(len(choice.action)), choice.action]


def transitions(
    records: StepRecords, state: Floats, mask: Mask, choices: Choice, gamma: float
) -> dict[str, Any] | None:
    """RLlib's columns for one agent's unforced choices, by episode and in order.

    Each choice gets the discounted rewards up to the next.
    """
    order = np.argsort(records.episode, kind="stable")
    is_choice = choices.mask.sum(axis=1)[order] > 1
    if not len(rows := order[is_choice]):
        return None
    episode, began = records.episode[rows], records.began[rows]
    owners = is_choice.cumsum() - 1
    owned = (owners >= 0) & (episode[owners] == records.episode[order])
    steps, owners = order[owned], owners[owned]
    rewards = records.reward[steps] * gamma ** (records.ended[steps] - began[owners])
    last = np.append(episode[1:] != episode[:-1], True)
    chosen = Choice._make(part[rows] for part in choices)
    return {
        Columns.OBS: {FEATURES_KEY: state[rows], MASK_KEY: mask[rows]},
        FICTITIOUS: {FEATURES_KEY: chosen.observation, MASK_KEY: chosen.mask},
        Columns.ACTIONS: chosen.action.astype(np.int64),
        Columns.ACTION_DIST_INPUTS: chosen.scores,
        Columns.ACTION_LOGP: log_probabilities(chosen),
        Columns.REWARDS: np.bincount(owners, rewards).astype(np.float32),
        Columns.TERMINATEDS: last,
        ELAPSED: np.where(last, 0, np.roll(began, -1) - began).astype(np.float32),
    }
