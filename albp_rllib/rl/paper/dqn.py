"""DQN on RLlib's learner, replaying from arrays."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np
import tree
from ray.rllib.algorithms.dqn import DQN, DQNConfig
from ray.rllib.algorithms.dqn.torch.dqn_torch_learner import DQNTorchLearner
from ray.rllib.core.columns import Columns
from ray.rllib.policy.sample_batch import MultiAgentBatch, SampleBatch
from ray.rllib.utils.metrics import NUM_ENV_STEPS_SAMPLED_LIFETIME

from albp_rllib.rl.algorithm import LineAlgorithm
from albp_rllib.rl.experience import Experience
from albp_rllib.rl.learner import PROGRESS
from albp_rllib.rl.paper.learner import PaperLearner
from albp_rllib.rl.paper.transitions import ELAPSED, FICTITIOUS
from albp_rllib.rl.spec import AlgoSpec

_REPLAYED = (Columns.ACTIONS, Columns.REWARDS, Columns.TERMINATEDS, ELAPSED)


class ReplayBuffer:
    """A ring buffer of one network's decisions. Episodes arrive whole, so their rows are in order.

    A row holds the state that its action was chosen in, which RLlib's own buffers would drop.
    """

    def __init__(self, capacity: int) -> None:
        self._capacity, self._written = capacity, 0
        self._columns: dict[str, Any] = {}

    def __len__(self) -> int:
        return min(self._written, self._capacity)

    def add(self, columns: dict[str, Any]) -> None:
        new = {Columns.OBS: columns[FICTITIOUS]} | {name: columns[name] for name in _REPLAYED}
        self._columns = self._columns or tree.map_structure(
            lambda array: np.zeros((self._capacity, *array.shape[1:]), array.dtype), new
        )
        count = min(len(new[Columns.ACTIONS]), self._capacity)
        rows = (self._written + np.arange(count)) % self._capacity
        for stored, array in zip(tree.flatten(self._columns), tree.flatten(new), strict=True):
            stored[rows] = array[-count:]
        self._written += count

    def sample(self, count: int, rng: np.random.Generator) -> SampleBatch:
        rows = rng.integers(len(self), size=count)
        columns = tree.map_structure(lambda array: array[rows], self._columns)
        seen = self._columns[Columns.OBS].items()
        columns[Columns.NEXT_OBS] = {key: array[(rows + 1) % len(self)] for key, array in seen}
        return SampleBatch(columns | {"weights": np.ones(count, np.float32)})


class PaperDQNLearner(PaperLearner, DQNTorchLearner):
    def after_gradient_based_update(self, *, timesteps: dict[str, Any]) -> None:
        super().after_gradient_based_update(timesteps=timesteps)
        algo = self.config.env_config["spec"].algo
        explored = min(1.0, timesteps[PROGRESS] / algo.exploration)
        for module in self.module.values():
            module.unwrapped().epsilon.fill_(1 - (1 - algo.final_epsilon) * explored)


class PaperDQN(LineAlgorithm, DQN):
    _gradient_steps = 0

    @cached_property
    def memories(self) -> dict[str, ReplayBuffer]:
        capacity = self.config.replay_buffer_config["capacity"]
        return defaultdict(lambda: ReplayBuffer(capacity))

    def learn(self, experience: list[Experience]) -> None:
        for part in experience:
            for name, columns in part.columns.items():
                self.memories[name].add(columns)
        warm_up = self.config.num_steps_sampled_before_learning_starts
        warm = {name: memory for name, memory in self.memories.items() if len(memory) >= warm_up}
        rng = np.random.default_rng([self.spec.seed, self.episodes_sampled])
        left, size = self.spec.algo.minibatches, self.config.train_batch_size_per_learner
        while warm and left:
            # RLlib syncs the target after an update, by the count that it is given.
            period = self.config.target_network_update_freq
            steps = min(left, period - self._gradient_steps % period)
            left, self._gradient_steps = left - steps, self._gradient_steps + steps
            rows = {name: memory.sample(steps * size, rng) for name, memory in warm.items()}
            self.update_learners(
                MultiAgentBatch(rows, steps * size),
                {NUM_ENV_STEPS_SAMPLED_LIFETIME: self._gradient_steps},
                minibatch_size=size,
            )


def dqn_config(algo: AlgoSpec) -> DQNConfig:
    return (
        DQNConfig(algo_class=PaperDQN)
        .training(
            gamma=algo.gamma,
            train_batch_size_per_learner=algo.batch,
            num_steps_sampled_before_learning_starts=algo.warm_up,
            target_network_update_freq=algo.target_sync,
            tau=algo.tau,
            double_q=True,
            replay_buffer_config={"type": "EpisodeReplayBuffer", "capacity": algo.memory},
        )
        .learners(learner_class=PaperDQNLearner)
    )
