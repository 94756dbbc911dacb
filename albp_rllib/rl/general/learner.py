"""PPO's learner with the optimiser that suits the general policy's small, noisy gradients."""

from ray.rllib.algorithms.algorithm_config import AlgorithmConfig

from albp_rllib.rl.general.soap import Soap
from albp_rllib.rl.ppo import LinePPOLearner


class GeneralLearner(LinePPOLearner):
    def configure_optimizers_for_module(self, module_id: str, config: AlgorithmConfig) -> None:
        parameters = self.get_parameters(self.module[module_id])
        self.register_optimizer(
            module_id=module_id,
            optimizer=Soap(parameters),
            params=parameters,
            lr_or_lr_schedule=config.lr,
        )
