"""The action-masked RLModule."""

from typing import Any

from ray.rllib.core.columns import Columns
from ray.rllib.core.distribution.torch.torch_distribution import TorchCategorical
from ray.rllib.core.rl_module.torch import TorchRLModule

from albp_rllib.rl.experience import FEATURES_KEY, MASK_KEY

MASKED = -1e9
"""The score of a masked action. It is finite, or the entropy and the KL would not be."""


class MaskedModule(TorchRLModule):
    """Subclasses set `actor`, a torch module from (observation, mask) to masked scores."""

    def _forward(self, batch: dict[str, Any], **kwargs: Any) -> dict[str, Any]:
        observation = batch[Columns.OBS]
        scores = self.actor(observation[FEATURES_KEY], observation[MASK_KEY].bool())
        return {Columns.ACTION_DIST_INPUTS: scores}

    def get_inference_action_dist_cls(self) -> type:
        return TorchCategorical

    get_exploration_action_dist_cls = get_train_action_dist_cls = get_inference_action_dist_cls
