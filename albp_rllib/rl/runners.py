"""The two ways to sample: RLlib's own runner, and the batched simulator inside an EnvRunner."""

from functools import cached_property
from typing import Any

import numpy as np
import torch
from ray.rllib.env.multi_agent_env_runner import MultiAgentEnvRunner
from ray.rllib.utils.metrics import NUM_ENV_STEPS_SAMPLED, NUM_ENV_STEPS_SAMPLED_LIFETIME

from albp_rllib.rl.connector_setup import quick_connectors
from albp_rllib.rl.experience import Experience
from albp_rllib.rl.networks import networks_of
from albp_rllib.rl.scheme import Scheme, scheme_for


class StockRunner(MultiAgentEnvRunner):
    """A runner that steps the env through RLlib's connectors, with RLlib's own `sample`."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        with quick_connectors():
            super().__init__(*args, **kwargs)

    @cached_property
    def scheme(self) -> Scheme:
        torch.set_num_threads(1)
        return scheme_for(self.config.env_config["spec"])

    def collect(self, episodes: int, seed: list[int]) -> Experience:
        # RLlib resets the envs with this seed at every call, so a fixed one repeats the starts.
        self._seed = int(np.random.default_rng([*seed, self.worker_index or 0]).integers(2**62))
        return self.scheme.from_episodes(self.sample(num_episodes=episodes))


class BatchedRunner(StockRunner):
    """A runner without episode objects and connectors, which take most of the stock one's time.

    It keeps no state between calls, so a restarted runner or a resumed run draws the same lines.
    """

    def collect(self, episodes: int, seed: list[int]) -> Experience:
        return self.sample(num_episodes=episodes, seed=seed)

    def sample(self, *, num_episodes: int, seed: list[int], **_: Any) -> Experience:
        rng = np.random.default_rng([*seed, self.worker_index or 0])
        experience = self.scheme.sample(networks_of(self.module, explore=True), num_episodes, rng)
        self.metrics.log_value(NUM_ENV_STEPS_SAMPLED, experience.decisions, reduce="sum")
        self.metrics.log_value(
            NUM_ENV_STEPS_SAMPLED_LIFETIME, experience.decisions, reduce="lifetime_sum"
        )
        return experience
