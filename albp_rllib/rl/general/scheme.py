"""Sampling and evaluation for the general policy. It learns without a critic: an episode's
advantage is its reward against those of the other episodes from the same start."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from ray.rllib.algorithms.algorithm_config import AlgorithmConfig
from ray.rllib.core.columns import Columns
from ray.rllib.core.rl_module.rl_module import RLModuleSpec
from ray.rllib.env.multi_agent_episode import MultiAgentEpisode
from scipy.special import log_softmax

from albp_rllib.engine.features import ENCODER_VERSION
from albp_rllib.engine.general_game import (
    MOVES,
    Floats,
    GeneralGame,
    Mask,
    Network,
    Observation,
    play,
    play_greedily,
    sampler,
)
from albp_rllib.model.generators import FAMILIES
from albp_rllib.model.problem import Integers, Problem
from albp_rllib.rl.experience import FEATURES_KEY, MASK_KEY, Evaluation, Experience
from albp_rllib.rl.general.env import ACTION_SPACE, OBSERVATION_SPACE, GeneralEnv
from albp_rllib.rl.general.learner import GeneralLearner
from albp_rllib.rl.general.module import GeneralModule
from albp_rllib.rl.general.starts import Starts, rewards
from albp_rllib.rl.masked_module import MASKED
from albp_rllib.rl.outcomes import Results, evaluation, results_of
from albp_rllib.rl.spec import TrainingSpec

MODULE = "general"


class Rows(NamedTuple):
    episodes: Integers
    features: Floats
    mask: Mask
    scores: Floats
    choices: Integers


class GeneralScheme:
    def __init__(self, spec: TrainingSpec) -> None:
        self._spec, self._starts = spec, Starts(spec)

    def module_specs(self) -> dict[str, RLModuleSpec]:
        settings = {"hidden": list(self._spec.policy.hidden)}
        spec = RLModuleSpec(GeneralModule, OBSERVATION_SPACE, ACTION_SPACE, model_config=settings)
        return {MODULE: spec}

    def configure(self, config: AlgorithmConfig) -> None:
        config.environment(GeneralEnv)
        config.multi_agent(policies={MODULE}, policy_mapping_fn=lambda *_, **__: MODULE)
        config.training(use_critic=False).learners(learner_class=GeneralLearner)

    def sample(
        self, networks: Mapping[str, Network], episodes: int, rng: np.random.Generator
    ) -> Experience:
        rollouts = self._spec.algo.rollouts
        sizes = [min(rollouts, episodes - done) for done in range(0, episodes, rollouts)]
        games = [self._starts.draw(rng, size) for size in sizes]
        rows = record(games, networks[MODULE], rng)
        advantages = np.concatenate([standardised(rewards(game)) for game in games])
        advantages *= _length_weights(rows, sizes)
        return as_experience(rows, advantages, results_of(games), rng)

    def from_episodes(self, episodes: list[MultiAgentEpisode]) -> Experience:
        rows = [
            Rows(
                np.full(len(agent), number),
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
        return as_experience(rows, returns, Results(*figures), np.random.default_rng(starts))

    def evaluate(self, networks: Mapping[str, Network]) -> Evaluation:
        play_greedily(self._validation, networks[MODULE])
        return evaluation(self._validation)

    def manifest_fields(self) -> dict[str, Any]:
        settings = {"hidden": list(self._spec.policy.hidden)}
        return {"kind": "general", "encoder": ENCODER_VERSION, "settings": settings}

    def observations(self, networks: Mapping[str, Network]) -> dict[str, tuple[Floats, Mask]]:
        rng = np.random.default_rng(0)
        # A generated line too, since the user's own may offer no choice at all.
        games = [self._starts.draw(rng, 2), GeneralGame(Problem.of(FAMILIES["factory"](rng)), 2)]
        rows = record(games, networks[MODULE], rng)
        seen = as_experience(rows, np.zeros(4), results_of(games), rng).columns[MODULE]
        return {MODULE: (seen[Columns.OBS][FEATURES_KEY], seen[Columns.OBS][MASK_KEY])}

    @cached_property
    def _validation(self) -> list[GeneralGame]:
        return [GeneralGame(Problem.of(line)) for line in self._starts.lines.validation()]


def record(games: list[GeneralGame], network: Network, rng: np.random.Generator) -> list[Rows]:
    """Play the games by sampling, numbering their episodes through."""
    firsts = np.cumsum([0] + [len(game.clock) for game in games]).tolist()
    for game in games:
        game.open_turns(rng.integers(2**62, size=len(game.clock)))
    return [
        Rows(
            np.concatenate(
                [own + first for own, first in zip(step.episodes, firsts, strict=False)]
            ),
            step.features.copy(),
            step.mask.copy(),
            step.scores,
            step.choices,
        )
        for step in play(games, network, sampler(rng))
    ]


def standardised(returns: np.ndarray) -> np.ndarray:
    return (returns - returns.mean()) / (returns.std() + 1e-3)


def _length_weights(rows: list[Rows], sizes: list[int]) -> np.ndarray:
    """One decision of a long episode says less about its result, so it counts for less."""
    start_of = np.repeat(np.arange(len(sizes)), sizes)
    decided = np.concatenate([start_of[:0], *(start_of[chunk.episodes] for chunk in rows)])
    length = np.bincount(decided, minlength=len(sizes)) / sizes
    return np.sqrt((length.mean() + 20) / (length + 20))[start_of]


def as_experience(
    chunks: list[Rows],
    advantages: np.ndarray,
    results: Results,
    rng: np.random.Generator,
) -> Experience:
    """Pads the rows to one width and shuffles them in the same pass, as copying them is costly."""
    count = sum(len(chunk.choices) for chunk in chunks)
    features, mask = Observation.blank(count)
    scores = np.full((count, MOVES), MASKED, np.float32)
    choices, advantage = np.zeros(count, np.int64), np.zeros(count, np.float32)
    places, used = rng.permutation(count), 0
    for chunk in chunks:
        at, width = places[used : used + len(chunk.choices)], chunk.mask.shape[1]
        features[at, :width], mask[at, :width] = chunk.features, chunk.mask
        scores[at, :width], choices[at] = chunk.scores, chunk.choices
        advantage[at] = advantages[chunk.episodes]
        used += len(at)
    columns = {
        Columns.OBS: {FEATURES_KEY: features, MASK_KEY: mask},
        Columns.ACTIONS: choices,
        Columns.ACTION_DIST_INPUTS: scores,
        Columns.ACTION_LOGP: log_softmax(scores, axis=1)[np.arange(count), choices],
        Columns.ADVANTAGES: advantage,
        Columns.VALUE_TARGETS: advantage,  # unused without a critic, but PPO's learner logs it
    }
    experience = Experience(
        {MODULE: columns} if count else {}, results.makespan, results.lower_bound, count
    )
    if results.has_cost:
        experience.costs, experience.tardiness = results.cost, results.tardiness
    return experience
