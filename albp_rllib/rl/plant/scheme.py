"""Sampling, evaluation and export for the plant policy."""

from functools import cached_property
from typing import Any

import numpy as np
from ray.rllib.algorithms.algorithm_config import AlgorithmConfig
from ray.rllib.core.columns import Columns
from ray.rllib.core.rl_module.rl_module import RLModuleSpec
from ray.rllib.env.multi_agent_episode import MultiAgentEpisode

from albp_rllib.engine.plant.exploration import Exploration
from albp_rllib.engine.plant.features import ENCODER
from albp_rllib.engine.plant.network import COLUMNS, Names
from albp_rllib.engine.plant.state import MOST_OFFERS, WIDTH
from albp_rllib.engine.scores import Floats, Mask
from albp_rllib.envs.bidding import plant_spaces
from albp_rllib.model.problem import Problem
from albp_rllib.policies.plant import NETWORK, PlantPolicy
from albp_rllib.rl.experience import Evaluation, Experience
from albp_rllib.rl.general.scheme import standardised
from albp_rllib.rl.networks import Networks
from albp_rllib.rl.outcomes import Pass, Results, experience_of, results_from
from albp_rllib.rl.own.reward import reward_of
from albp_rllib.rl.plant.books import BookSource
from albp_rllib.rl.plant.connector import SequentialCheck
from albp_rllib.rl.plant.env import TrainingEnv
from albp_rllib.rl.plant.module import PlantModule
from albp_rllib.rl.plant.pairs import PairPlayer
from albp_rllib.rl.plant.passes import Passes
from albp_rllib.rl.plant.rows import Bids, as_columns
from albp_rllib.rl.plant.streams import StreamPairs, StreamSource
from albp_rllib.rl.spec import TrainingSpec
from albp_rllib.solvers.plant_rollout import greedy_plan
from albp_rllib.solvers.warm_up import load_dispatcher

LOGGED_BIDS = 400
"""Roughly how many of an episode's bids PPO learns from."""


class PlantScheme:
    def __init__(self, spec: TrainingSpec) -> None:
        assert spec.names is not None
        self._spec, self._books, self._names = spec, BookSource(spec), Names.from_dict(spec.names)
        self._settings = {"hidden": list(spec.policy.hidden), "names": spec.names}

    @cached_property
    def pairs(self) -> PairPlayer:
        return PairPlayer(self._spec, self._books, self._names)

    def load_kernel(self) -> None:
        load_dispatcher()

    def module_specs(self) -> dict[str, RLModuleSpec]:
        settings = self._settings | {"seed": self._spec.seed}
        return {NETWORK: RLModuleSpec(PlantModule, *plant_spaces(), model_config=settings)}

    def configure(self, config: AlgorithmConfig) -> None:
        config.environment(TrainingEnv, normalize_actions=False)
        config.multi_agent(policies={NETWORK}, policy_mapping_fn=lambda *_, **__: NETWORK)
        config.env_runners(module_to_env_connector=lambda *_: SequentialCheck())

    def sample(self, networks: Networks, episodes: int, rng: np.random.Generator) -> Experience:
        tensors, rollouts = self._policy(networks).tensors, self._spec.algo.rollouts
        bids, worths, advantages, costs, decisions = [], [], [], [], 0
        for first in range(0, episodes, rollouts):
            problem = self._books.problem(rng, rng.random())
            passes, tasks = Passes(problem, self._names, reward_of(self._spec)), len(problem.order)
            for _ in range(min(rollouts, episodes - first)):
                drawn = Exploration.drawn(tasks, LOGGED_BIDS / max(1, 2 * tasks), rng)
                played = passes.play(passes.bidder(tensors)._replace(exploration=drawn))
                bids.append(Bids.logged(problem, passes.rows, drawn))
                worths.append(played.worth)
                costs.append((problem, [played.costs]))
                decisions += int(drawn.decisions[0])
            advantages += [*standardised(np.array(worths[first:]))]
        return self._experience(bids, advantages, results_from(costs), decisions, worths)

    def from_episodes(self, episodes: list[MultiAgentEpisode]) -> Experience:
        firsts = [next(iter(episode.agent_episodes.values())) for episode in episodes]
        rewards = np.array([agent.get_return() for agent in firsts])
        infos = [agent.get_infos(-1) for agent in firsts]
        books, advantages = np.array([info["book_id"] for info in infos]), np.zeros(len(episodes))
        for book in np.unique(books):
            advantages[books == book] = standardised(rewards[books == book])
        figures = np.array([[info[key] for info in infos] for key in Results._fields], float)
        bids = [Bids.of_episode(episode) for episode in episodes]
        decisions = sum(len(episode.choices) for episode in bids)
        return self._experience(bids, [*advantages], Results(*figures), decisions, [*rewards])

    def evaluate(self, networks: Networks) -> Evaluation:
        policy = self._policy(networks)
        passes = [Pass(problem, greedy_plan(problem, policy)) for problem in self._validation]
        return self._books.evaluation(passes)

    def manifest_fields(self) -> dict[str, Any]:
        header = {"format": "albp-bundle/2", "kind": "plant", "encoder": ENCODER}
        return header | {"settings": dict(self._settings)}

    def observations(self, networks: Networks) -> dict[str, tuple[Floats, Mask]]:
        """Random offers that cover every station and step. Each offer is scored by itself."""
        rng = np.random.default_rng(0)
        count = 16 + max(map(len, self._names)) // MOST_OFFERS
        offers = rng.normal(size=(count * MOST_OFFERS, COLUMNS)).astype(np.float32)
        for column, known in enumerate(self._names, WIDTH):
            offers[:, column] = np.arange(len(offers)) % (len(known) + 1)
        mask = rng.random((count, MOST_OFFERS)) < 0.9
        return {NETWORK: (offers.reshape(count, MOST_OFFERS, COLUMNS), mask)}

    def _policy(self, networks: Networks) -> PlantPolicy:
        weights = networks[NETWORK].tensors()["weights"]
        if not np.abs(weights).max() < 1e8:
            raise FloatingPointError("the network's weights are non-finite or huge; lower algo.lr")
        return PlantPolicy(weights, self._spec.policy.hidden[0], self._names)

    def _experience(
        self,
        bids: list[Bids],
        advantages: list[float],
        results: Results,
        decisions: int,
        worths: list[float],
    ) -> Experience:
        experience, columns = experience_of(results, decisions), as_columns(bids, advantages)
        if len(columns[Columns.ACTIONS]):
            experience.columns[NETWORK] = columns
        if self._spec.policy.reward:
            experience.metrics["train/reward"] = float(np.mean(worths))
        return experience

    @cached_property
    def _validation(self) -> list[Problem]:
        return [Problem.of(line) for line in self._books.validation()]


class RunningScheme(PlantScheme):
    """The same network, trained by evolution strategies in streams of orders."""

    @cached_property
    def pairs(self) -> StreamPairs:  # type: ignore[override]
        return StreamPairs(self._spec, self._streams, self._names)

    def load_kernel(self) -> None:
        _ = self.pairs

    def evaluate(self, networks: Networks) -> Evaluation:
        return self._streams.evaluation(self._policy(networks))

    @cached_property
    def _streams(self) -> StreamSource:
        return StreamSource(self._spec)
