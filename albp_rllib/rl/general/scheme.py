"""Sampling and evaluation for the general policy. It learns without a critic: an episode's
advantage is its reward against those of the other episodes from the same start."""

from functools import cached_property
from typing import Any

import numpy as np
from ray.rllib.algorithms.algorithm_config import AlgorithmConfig
from ray.rllib.core.columns import Columns
from ray.rllib.core.rl_module.rl_module import RLModuleSpec
from ray.rllib.env.multi_agent_episode import MultiAgentEpisode

from albp_rllib.engine.general.actor import Weights
from albp_rllib.engine.general.columns import WIDTHS
from albp_rllib.engine.general.game import GeneralGame, Scorer
from albp_rllib.engine.scores import Floats, Mask
from albp_rllib.model.generators import FAMILIES
from albp_rllib.model.problem import Problem
from albp_rllib.rl.experience import FEATURES_KEY, MASK_KEY, Evaluation, Experience
from albp_rllib.rl.general.env import ACTION_SPACE, GeneralEnv, observation_space
from albp_rllib.rl.general.learner import GeneralLearner
from albp_rllib.rl.general.module import GeneralModule
from albp_rllib.rl.general.rows import Rows, as_columns
from albp_rllib.rl.general.starts import Starts, rewards
from albp_rllib.rl.networks import Networks
from albp_rllib.rl.outcomes import Results, results_of
from albp_rllib.rl.spec import TrainingSpec

MODULE = "general"
KEEPING = 2.0
"""A decision is learned from with this times the probability of the moves that were not drawn."""


class GeneralScheme:
    def __init__(self, spec: TrainingSpec) -> None:
        self._spec, self._starts = spec, Starts(spec)

    def module_specs(self) -> dict[str, RLModuleSpec]:
        settings = {"hidden": list(self._spec.policy.hidden)}
        spaces = observation_space(self._spec.encoder), ACTION_SPACE
        return {MODULE: RLModuleSpec(GeneralModule, *spaces, model_config=settings)}

    def configure(self, config: AlgorithmConfig) -> None:
        config.environment(GeneralEnv)
        config.multi_agent(policies={MODULE}, policy_mapping_fn=lambda *_, **__: MODULE)
        config.training(use_critic=False).learners(learner_class=GeneralLearner)

    def sample(self, networks: Networks, episodes: int, rng: np.random.Generator) -> Experience:
        rollouts, weights = self._spec.algo.rollouts, self._weights(networks)
        games: list[GeneralGame] = []
        rows: list[Rows] = []
        lengths = []
        for first in range(0, episodes, rollouts):
            games.append(game := self._starts.draw(rng, min(rollouts, episodes - first)))
            played, decisions = _played(game, weights, rng, KEEPING, first)
            rows += played
            lengths += [decisions / len(game.clock)] * len(game.clock)
        advantages = np.concatenate([standardised(rewards(game)) for game in games])
        # One decision of a long episode says less about its result, so it counts for less.
        advantages *= np.sqrt((np.mean(lengths) + 20) / (np.array(lengths) + 20))
        return as_experience(rows, advantages, results_of(games), round(sum(lengths)))

    def from_episodes(self, episodes: list[MultiAgentEpisode]) -> Experience:
        rows = [
            Rows.padded(
                number,
                agent.get_observations(slice(0, len(agent)))[FEATURES_KEY],
                agent.get_observations(slice(0, len(agent)))[MASK_KEY],
                agent.get_extra_model_outputs(Columns.ACTION_DIST_INPUTS),
                agent.get_actions(),
            )
            for number, episode in enumerate(episodes)
            for agent in episode.agent_episodes.values()
        ]
        firsts = [next(iter(episode.agent_episodes.values())) for episode in episodes]
        returns = np.array([agent.get_return() for agent in firsts])
        starts, *figures = (
            np.array([agent.get_infos(-1)[key] for agent in firsts])
            for key in ("start_id", *Results._fields)
        )
        for start in np.unique(starts):
            returns[starts == start] = standardised(returns[starts == start])
        return as_experience(rows, returns, Results(*figures))

    def evaluate(self, networks: Networks) -> Evaluation:
        scorer = Scorer(networks[MODULE], self._spec.encoder, self._weights(networks))
        for game in self._validation:
            game.play_greedily(scorer)
        return self._starts.lines.evaluation(self._validation)

    def manifest_fields(self) -> dict[str, Any]:
        settings = {"hidden": list(self._spec.policy.hidden)}
        return {"kind": "general", "encoder": self._spec.encoder, "settings": settings}

    def observations(self, networks: Networks) -> dict[str, tuple[Floats, Mask]]:
        rng, weights = np.random.default_rng(0), self._weights(networks)
        # A generated line too, since the user's own may offer no choice at all.
        generated = GeneralGame(Problem.of(FAMILIES["factory"](rng)), self._spec.encoder, 2)
        games = self._starts.draw(rng, 2), generated
        rows = [chunk for game in games for chunk in _played(game, weights, rng, 1e30, 0)[0]]
        seen = as_columns(rows, np.zeros(0))[Columns.OBS]
        return {MODULE: (seen[FEATURES_KEY], seen[MASK_KEY])}

    def _weights(self, networks: Networks) -> Weights:
        return Weights.of(networks[MODULE].tensors(), WIDTHS[self._spec.encoder])

    @cached_property
    def _validation(self) -> list[GeneralGame]:
        lines = self._starts.lines.validation()
        return [GeneralGame(Problem.of(line), self._spec.encoder) for line in lines]


def _played(
    game: GeneralGame, weights: Weights, rng: np.random.Generator, keeping: float, first: int
) -> tuple[list[Rows], int]:
    """The kept decisions, with the episodes numbered from `first`, and how many there were."""
    game.open_turns(rng.integers(2**62, size=len(game.clock)))
    logs, decisions = game.sample(weights, int(rng.integers(2**62)), keeping)
    return [Rows.logged(log, first) for log in logs], decisions


def standardised(returns: np.ndarray) -> np.ndarray:
    return (returns - returns.mean()) / (returns.std() + 1e-3)


def as_experience(
    rows: list[Rows], advantages: np.ndarray, results: Results, decisions: int | None = None
) -> Experience:
    """`advantages` are the episodes'. Without `decisions`, the rows are all that there were."""
    episodes = np.concatenate([np.zeros(0, int), *(chunk.episodes for chunk in rows)])
    columns = {MODULE: as_columns(rows, advantages[episodes])} if len(episodes) else {}
    decisions = len(episodes) if decisions is None else decisions
    experience = Experience(columns, results.makespan, results.lower_bound, decisions)
    if results.has_cost:
        experience.costs, experience.tardiness = results.cost, results.tardiness
    return experience
