"""PPO for the plant policy: the general policy's loss, which needs no critic, with Adam."""

import torch
from ray.rllib.algorithms.algorithm_config import AlgorithmConfig

from albp_rllib.rl.general.learner import GeneralLearner, general_ppo_config
from albp_rllib.rl.plant.learner import PlantLearner
from albp_rllib.rl.spec import AlgoSpec


class PlantPPOLearner(PlantLearner, GeneralLearner):
    def configure_optimizers_for_module(self, module_id: str, config: AlgorithmConfig) -> None:
        parameters = self.get_parameters(self.module[module_id])
        self.register_optimizer(
            module_id=module_id,
            optimizer=torch.optim.Adam(parameters),
            params=parameters,
            lr_or_lr_schedule=config.lr,
        )


def plant_ppo_config(algo: AlgoSpec) -> AlgorithmConfig:
    return general_ppo_config(algo).learners(learner_class=PlantPPOLearner)
