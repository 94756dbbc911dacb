"""The action-masked RLModule."""

from typing import Any

from ray.rllib.core.columns import Columns
from ray.rllib.core.distribution.torch.torch_distribution import TorchCategorical
from ray.rllib.core.learner.utils import make_target_network
from ray.rllib.core.rl_module.apis import TARGET_NETWORK_ACTION_DIST_INPUTS, TargetNetworkAPI
from ray.rllib.core.rl_module.torch import TorchRLModule
from torch import Tensor, nn

from albp_rllib.engine.paper.check import MASKED
from albp_rllib.rl.experience import FEATURES_KEY, MASK_KEY

__all__ = ["MASKED", "MaskedModule", "WithTarget", "inputs_of"]


def inputs_of(observation: dict[str, Tensor]) -> tuple[Tensor, Tensor]:
    return observation[FEATURES_KEY], observation[MASK_KEY].bool()


class MaskedModule(TorchRLModule):
    """A module whose subclasses set `actor`, which maps (observation, mask) to masked scores."""

    def explore(self, observation: Tensor, mask: Tensor) -> Tensor:
        """The logits that training draws its actions from."""
        return self.actor(observation, mask)

    def _forward(self, batch: dict[str, Any], **kwargs: Any) -> dict[str, Any]:
        return {Columns.ACTION_DIST_INPUTS: self.actor(*inputs_of(batch[Columns.OBS]))}

    def _forward_exploration(self, batch: dict[str, Any], **kwargs: Any) -> dict[str, Any]:
        return {Columns.ACTION_DIST_INPUTS: self.explore(*inputs_of(batch[Columns.OBS]))}

    def get_inference_action_dist_cls(self) -> type:
        return TorchCategorical

    get_exploration_action_dist_cls = get_train_action_dist_cls = get_inference_action_dist_cls


class WithTarget(TargetNetworkAPI):
    """A mixin for a target network: a copy of the actor that lags behind it, for APPO and DQN."""

    actor: nn.Module
    seen_column = Columns.OBS

    def make_target_networks(self) -> None:
        self.target = make_target_network(self.actor)

    def get_target_network_pairs(self) -> list[tuple[nn.Module, nn.Module]]:
        return [(self.actor, self.target)]

    def forward_target(self, batch: dict[str, Any]) -> dict[str, Any]:
        return {TARGET_NETWORK_ACTION_DIST_INPUTS: self.target(*inputs_of(batch[self.seen_column]))}
