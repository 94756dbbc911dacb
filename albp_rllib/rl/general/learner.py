"""PPO's learner for the general policy: no critic, weighted rows, and an optimiser that suits
small, noisy gradients."""

from typing import Any

import torch
from ray.rllib.algorithms.algorithm_config import AlgorithmConfig
from ray.rllib.core.columns import Columns
from ray.rllib.core.learner.learner import ENTROPY_KEY, POLICY_LOSS_KEY

from albp_rllib.rl.general.rows import WEIGHTS
from albp_rllib.rl.general.soap import Soap
from albp_rllib.rl.ppo import LinePPOLearner, ppo_config
from albp_rllib.rl.spec import AlgoSpec

LONGEST_SOAP_SIDE = 512


def _is_small(weight: torch.Tensor) -> bool:
    """Whether the weight suits SOAP, whose eigendecompositions take time cubic in each side."""
    return weight.dim() > 0 and max(len(weight), weight[0].numel()) <= LONGEST_SOAP_SIDE


class GeneralLearner(LinePPOLearner):
    def configure_optimizers_for_module(self, module_id: str, config: AlgorithmConfig) -> None:
        parameters = self.get_parameters(self.module[module_id])
        is_ours = "network" not in self.module[module_id].unwrapped().model_config
        suits_soap = is_ours or all(map(_is_small, parameters))
        self.register_optimizer(
            module_id=module_id,
            optimizer=Soap(parameters) if suits_soap else torch.optim.Adam(parameters),
            params=parameters,
            lr_or_lr_schedule=config.lr,
        )

    def compute_loss_for_module(
        self, *, module_id: str, config: Any, batch: dict[str, Any], fwd_out: dict[str, Any]
    ) -> torch.Tensor:
        logp = fwd_out[Columns.ACTION_DIST_INPUTS].log_softmax(1)
        taken = logp.gather(1, batch[Columns.ACTIONS][:, None]).squeeze(1)
        ratio, advantages = (taken - batch[Columns.ACTION_LOGP]).exp(), batch[Columns.ADVANTAGES]
        clipped = ratio.clamp(1 - config.clip_param, 1 + config.clip_param)
        loss = -(batch[WEIGHTS] * torch.minimum(advantages * ratio, advantages * clipped)).mean()
        entropy = -(batch[WEIGHTS] * (logp.exp() * logp).sum(1)).mean()
        self.metrics.log_dict(
            {POLICY_LOSS_KEY: loss, ENTROPY_KEY: entropy}, key=module_id, window=1
        )
        # Without a large bonus at first the policy unlearns waiting for good, and with one at the
        # end its greedy pass is not the policy that was trained.
        return loss - self.share * config.entropy_coeff * entropy


def general_ppo_config(algo: AlgoSpec) -> AlgorithmConfig:
    return ppo_config(algo).training(use_critic=False).learners(learner_class=GeneralLearner)
