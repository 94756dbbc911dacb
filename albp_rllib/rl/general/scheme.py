"""Sampling and evaluation for the general policy. An episode's advantage is its reward against
those of the other episodes from the same start, so PPO needs no critic."""

from functools import cached_property
from typing import Any

import numpy as np
from ray.rllib.algorithms.algorithm_config import AlgorithmConfig
from ray.rllib.core.columns import Columns
from ray.rllib.core.rl_module.rl_module import RLModuleSpec
from ray.rllib.env.multi_agent_episode import MultiAgentEpisode

from albp_rllib.engine.general.actor import Weights
from albp_rllib.engine.general.columns import WIDTHS
from albp_rllib.engine.general.simulator import GeneralSimulator, Scorer, play
from albp_rllib.engine.scores import Floats, Mask, sampler
from albp_rllib.envs.rewards import episode_rewards
from albp_rllib.envs.spaces import action_space, observation_space
from albp_rllib.model.generators import FAMILIES
from albp_rllib.model.problem import Integers, Problem
from albp_rllib.rl.experience import FEATURES_KEY, MASK_KEY, Evaluation, Experience
from albp_rllib.rl.general.env import GeneralEnv
from albp_rllib.rl.general.module import GeneralAPPOModule, GeneralModule
from albp_rllib.rl.general.rows import Decisions, as_columns, as_trajectories
from albp_rllib.rl.general.starts import Starts
from albp_rllib.rl.networks import Networks
from albp_rllib.rl.outcomes import Pass, Results, experience_of, results_of
from albp_rllib.rl.own.actor import module_settings
from albp_rllib.rl.own.reward import reward_of
from albp_rllib.rl.spec import TrainingSpec

MODULE = "general"
KEEP_FACTOR = 2.0
"""A decision is kept for learning with this factor times the probability of the other moves."""
KEEP_ALL = 1e30


class GeneralScheme:
    """The general policy's scheme for PPO."""

    _module: type[GeneralModule] = GeneralModule
    _keep_factor = KEEP_FACTOR

    def __init__(self, spec: TrainingSpec) -> None:
        self._spec, self._starts = spec, Starts(spec)
        self._reward = reward_of(spec)

    def module_specs(self) -> dict[str, RLModuleSpec]:
        spaces = observation_space(self._spec.encoder), action_space()
        return {
            MODULE: RLModuleSpec(self._module, *spaces, model_config=module_settings(self._spec))
        }

    def configure(self, config: AlgorithmConfig) -> None:
        config.environment(GeneralEnv)
        config.multi_agent(policies={MODULE}, policy_mapping_fn=lambda *_, **__: MODULE)

    def sample(self, networks: Networks, episodes: int, rng: np.random.Generator) -> Experience:
        rollouts, scorer = self._spec.algo.rollouts, self._scorer(networks)
        simulators: list[GeneralSimulator] = []
        rows: list[Decisions] = []
        lengths = []
        for first in range(0, episodes, rollouts):
            simulators.append(simulator := self._starts.draw(rng, min(rollouts, episodes - first)))
            played, decisions = _played(simulator, scorer, rng, self._keep_factor, first)
            rows += played
            lengths += [decisions / len(simulator.clock)] * len(simulator.clock)
        rewards = [episode_rewards(simulator, self._reward) for simulator in simulators]
        advantages = np.concatenate([standardised(group) for group in rewards])
        # One decision of a long episode says less about its result, so it counts for less.
        advantages *= np.sqrt((np.mean(lengths) + 20) / (np.array(lengths) + 20))
        experience = self._experience(rows, advantages, results_of(simulators), round(sum(lengths)))
        return self._with_reward(experience, np.concatenate(rewards))

    def from_episodes(self, episodes: list[MultiAgentEpisode]) -> Experience:
        """Build experience with a trajectory for each agent, as RLlib keeps their steps apart."""
        agents = [
            (n, agent)
            for n, episode in enumerate(episodes)
            for agent in episode.agent_episodes.values()
        ]
        rows = [
            Decisions.padded(
                number,
                agent.get_observations(slice(0, len(agent)))[FEATURES_KEY],
                agent.get_observations(slice(0, len(agent)))[MASK_KEY],
                agent.get_extra_model_outputs(Columns.ACTION_DIST_INPUTS),
                agent.get_actions(),
            )
            for number, (_, agent) in enumerate(agents)
        ]
        firsts = [next(iter(episode.agent_episodes.values())) for episode in episodes]
        rewards = np.array([agent.get_return() for agent in firsts])
        starts, *figures = (
            np.array([agent.get_infos(-1)[key] for agent in firsts])
            for key in ("start_id", *Results._fields)
        )
        advantages = np.zeros(len(rewards))
        for start in np.unique(starts):
            advantages[starts == start] = standardised(rewards[starts == start])
        experience = self._experience(rows, advantages[[n for n, _ in agents]], Results(*figures))
        return self._with_reward(experience, rewards)

    def evaluate(self, networks: Networks) -> Evaluation:
        scorer = self._scorer(networks)
        for simulator in self._validation:
            simulator.play_greedily(scorer)
        return self._starts.lines.evaluation([*map(Pass.of, self._validation)])

    def manifest_fields(self) -> dict[str, Any]:
        settings = {"hidden": list(self._spec.policy.hidden)}
        return {"kind": "general", "encoder": self._spec.encoder, "settings": settings}

    def observations(self, networks: Networks) -> dict[str, tuple[Floats, Mask]]:
        rng, scorer = np.random.default_rng(0), self._scorer(networks)
        # A generated line too, since the user's own may offer no choice at all.
        generated = GeneralSimulator(Problem.of(FAMILIES["factory"](rng)), self._spec.encoder, 2)
        simulators = self._starts.draw(rng, 2), generated
        rows = [
            chunk
            for simulator in simulators
            for chunk in _played(simulator, scorer, rng, KEEP_ALL, 0)[0]
        ]
        seen = as_columns(rows, np.zeros(0))[Columns.OBS]
        return {MODULE: (seen[FEATURES_KEY], seen[MASK_KEY])}

    def _scorer(self, networks: Networks) -> Scorer:
        """The policy's scorer. Only our own network can run inside the simulator's kernel."""
        network, encoder = networks[MODULE], self._spec.encoder
        if self._spec.policy.network:
            return Scorer(network, encoder)
        return Scorer(network, encoder, Weights.of(network.tensors(), WIDTHS[encoder]))

    def _experience(
        self,
        rows: list[Decisions],
        advantages: np.ndarray,
        results: Results,
        decisions: int | None = None,
    ) -> Experience:
        """Build experience from the rows, with one of `advantages` for each episode.

        `decisions` counts all decisions, kept or not. By default it is the number of rows.
        """
        episodes = np.concatenate([np.zeros(0, int), *(chunk.episodes for chunk in rows)])
        decisions = len(episodes) if decisions is None else decisions
        experience = experience_of(results, decisions)
        if len(episodes):
            experience.columns[MODULE] = self._columns(rows, advantages[episodes], episodes)
        return experience

    def _columns(
        self, rows: list[Decisions], advantages: np.ndarray, episodes: Integers
    ) -> dict[str, Any]:
        return as_columns(rows, advantages)

    def _with_reward(self, experience: Experience, rewards: np.ndarray) -> Experience:
        if self._reward:
            experience.metrics["train/reward"] = float(rewards.mean())
        return experience

    @cached_property
    def _validation(self) -> list[GeneralSimulator]:
        lines = self._starts.lines.validation()
        return [GeneralSimulator(Problem.of(line), self._spec.encoder) for line in lines]


class GeneralAPPOScheme(GeneralScheme):
    """The scheme for APPO. V-trace needs a critic, and every decision of an episode in order."""

    _module, _keep_factor = GeneralAPPOModule, KEEP_ALL

    def _columns(
        self, rows: list[Decisions], advantages: np.ndarray, episodes: Integers
    ) -> dict[str, Any]:
        return as_trajectories(as_columns(rows, advantages), episodes)


def _played(
    simulator: GeneralSimulator,
    scorer: Scorer,
    rng: np.random.Generator,
    keep_factor: float,
    first: int,
) -> tuple[list[Decisions], int]:
    """Return the kept decisions, with episodes numbered from `first`, and the count of all."""
    simulator.start_turns(rng.integers(2**62, size=len(simulator.clock)))
    if scorer.weights is None:
        steps = play(simulator, scorer.network, sampler(rng))
        rows = [Decisions.padded(step.episodes + first, *step[1:]) for step in steps]
        return rows, sum(len(chunk.episodes) for chunk in rows)
    logs, decisions = simulator.sample(scorer.weights, int(rng.integers(2**62)), keep_factor)
    return [Decisions.logged(log, first) for log in logs], decisions


def standardised(returns: np.ndarray) -> np.ndarray:
    return (returns - returns.mean()) / (returns.std() + 1e-3)
