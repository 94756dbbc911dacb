"""All that differs between the kinds of policy, behind one interface."""

from typing import Any, Protocol

import numpy as np
from ray.rllib.algorithms.algorithm_config import AlgorithmConfig
from ray.rllib.core.rl_module.rl_module import RLModuleSpec
from ray.rllib.env.multi_agent_episode import MultiAgentEpisode

from albp_rllib.engine.scores import Floats, Mask
from albp_rllib.rl.experience import Evaluation, Experience
from albp_rllib.rl.general.scheme import GeneralAPPOScheme, GeneralScheme
from albp_rllib.rl.networks import Networks
from albp_rllib.rl.paper.scheme import PaperScheme
from albp_rllib.rl.plant.scheme import PlantScheme, RunningScheme
from albp_rllib.rl.spec import TrainingSpec


class Scheme(Protocol):
    def module_specs(self) -> dict[str, RLModuleSpec]:
        """The modules by name. Each has an `actor`, which maps (observation, mask) to scores."""

    def configure(self, config: AlgorithmConfig) -> None:
        """Set the env, the agents' modules and any connector."""

    def sample(self, networks: Networks, episodes: int, rng: np.random.Generator) -> Experience:
        """Play episodes on the batched simulator."""

    def from_episodes(self, episodes: list[MultiAgentEpisode]) -> Experience:
        """Make the same experience from the episodes of RLlib's own runner."""

    def evaluate(self, networks: Networks) -> Evaluation: ...

    def manifest_fields(self) -> dict[str, Any]:
        """The `format`, `kind`, `encoder`, `settings` and `line` of an exported bundle."""

    def observations(self, networks: Networks) -> dict[str, tuple[Floats, Mask]]:
        """Real inputs of each network, on which to trace it and to verify its export."""


def scheme_for(spec: TrainingSpec) -> Scheme:
    if spec.policy.name == "paper":
        return PaperScheme(spec)
    if spec.policy.name == "plant":
        return RunningScheme(spec) if spec.stream else PlantScheme(spec)
    schemes = {"ppo": GeneralScheme, "appo": GeneralAPPOScheme}
    if spec.policy.disturbances.active:
        from albp_rllib.rl.general.disturbed import DisturbedAPPOScheme, DisturbedScheme

        schemes = {"ppo": DisturbedScheme, "appo": DisturbedAPPOScheme}
    return schemes[spec.algo.name](spec)
