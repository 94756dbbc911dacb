"""The bids of played episodes, and RLlib's batch of them."""

from typing import Any, NamedTuple

import numpy as np
from ray.rllib.core.columns import Columns
from ray.rllib.env.multi_agent_episode import MultiAgentEpisode
from scipy.special import log_softmax

from albp_rllib.engine.plant.book import book_of
from albp_rllib.engine.plant.exploration import Exploration
from albp_rllib.engine.plant.network import Rows
from albp_rllib.engine.scores import Floats, Mask
from albp_rllib.envs.bidding import observed
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import Integers, Problem
from albp_rllib.rl.experience import FEATURES_KEY, MASK_KEY
from albp_rllib.rl.general.rows import WEIGHTS
from albp_rllib.rl.masked_module import MASKED


class Bids(NamedTuple):
    """The bids of one episode that were a choice among several offers."""

    observations: Floats  # [bids, MOST_OFFERS, COLUMNS]
    mask: Mask  # [bids, MOST_OFFERS]
    scores: Floats  # [bids, MOST_OFFERS]
    choices: Integers  # [bids]

    @classmethod
    def logged(cls, problem: Problem, rows: Rows, log: Exploration) -> "Bids":
        used = log.modes[:, 0] != NONE
        seen = observed(book_of(problem), rows, log.features[used], log.modes[used])
        return cls(seen, log.modes[used] != NONE, log.scores[used], log.choices[used])

    @classmethod
    def of_episode(cls, episode: MultiAgentEpisode) -> "Bids":
        agents = []
        for agent in episode.agent_episodes.values():
            seen = agent.get_observations(slice(0, len(agent)))
            scores = agent.get_extra_model_outputs(Columns.ACTION_DIST_INPUTS)
            agents.append((seen[FEATURES_KEY], seen[MASK_KEY], scores, agent.get_actions()))
        bids = cls(*map(np.concatenate, zip(*agents, strict=True)))
        return cls(*(column[bids.mask.sum(axis=1) > 1] for column in bids))


def as_columns(episodes: list[Bids], advantages: list[float]) -> dict[str, Any]:
    """RLlib's columns for the bids. `advantages` has a value for each episode."""
    observations, mask, scores, choices = map(np.concatenate, zip(*episodes, strict=True))
    chances = log_softmax(np.where(mask, scores, np.float32(MASKED)), axis=1)
    counts = [len(bids.choices) for bids in episodes]
    return {
        Columns.OBS: {FEATURES_KEY: observations, MASK_KEY: mask},
        Columns.ACTIONS: choices,
        Columns.ACTION_LOGP: chances[np.arange(len(choices)), choices],
        Columns.ADVANTAGES: np.repeat(advantages, counts).astype(np.float32),
        WEIGHTS: np.ones(len(choices), np.float32),
    }
