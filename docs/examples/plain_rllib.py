"""RLlib's stock PPO on our MultiAgentEnv: python plain_rllib.py [LINE [ITERATIONS]]"""

import sys
from typing import Any

from ray.rllib.algorithms.ppo import PPOConfig
from ray.rllib.core.rl_module.apis import ValueFunctionAPI
from ray.rllib.core.rl_module.rl_module import RLModuleSpec
from ray.rllib.core.rl_module.torch import TorchRLModule
from torch import Tensor, nn, set_num_threads

from albp_rllib.envs import MultiAgentDispatchEnv
from albp_rllib.experiments.cluster import running_ray


class Masked(TorchRLModule, ValueFunctionAPI):
    def setup(self) -> None:
        features = self.observation_space["observations"].shape[1]
        self.score = nn.Sequential(nn.Linear(features, 64), nn.ReLU(), nn.Linear(64, 1))
        self.value = nn.Linear(features, 1)

    def _forward(self, batch: Any, **_: Any) -> dict[str, Tensor]:
        scores = self.score(batch["obs"]["observations"]).squeeze(2)
        return {"action_dist_inputs": scores.masked_fill(~batch["obs"]["action_mask"], -1e9)}

    def compute_values(self, batch: Any, embeddings: Any = None) -> Tensor:
        return self.value(batch["obs"]["observations"][:, 0]).squeeze(1)


def main(line: str = "paper", iterations: int | str = 10) -> list[float]:
    set_num_threads(1)  # more threads only slow so small a network
    config = (
        PPOConfig()
        .environment(MultiAgentDispatchEnv, env_config={"line": line})
        .multi_agent(policies={"shared"}, policy_mapping_fn=lambda *_, **__: "shared")
        .rl_module(rl_module_spec=RLModuleSpec(Masked))
        .env_runners(num_env_runners=0, batch_mode="complete_episodes")
        .training(lr=5e-3, gamma=1, train_batch_size_per_learner=256, num_epochs=4)
        .debugging(seed=0)
    )
    with running_ray():  # or ray.init()
        algorithm = config.build_algo()
        results = [algorithm.train()["env_runners"] for _ in range(int(iterations))]
        algorithm.stop()
    return [round(float(result["episode_return_mean"]), 3) for result in results]


if __name__ == "__main__":
    print("Mean returns, summed over the stations:", main(*sys.argv[1:]))
