"""PPO on RLlib's learner, fed with whole episodes from either runner."""

from ray.rllib.algorithms.ppo import PPO, PPOConfig
from ray.rllib.algorithms.ppo.torch.ppo_torch_learner import PPOTorchLearner

from albp_rllib.rl.algorithm import LineAlgorithm
from albp_rllib.rl.batches import as_batch
from albp_rllib.rl.experience import Experience
from albp_rllib.rl.learner import LineLearner
from albp_rllib.rl.spec import AlgoSpec


class LinePPOLearner(LineLearner, PPOTorchLearner):
    pass


class LinePPO(LineAlgorithm, PPO):
    def learn(self, experience: list[Experience]) -> None:
        batch = as_batch(experience)
        rows = max(len(columns) for columns in batch.policy_batches.values())
        algo = self.spec.algo
        self.update_learners(
            batch,
            num_epochs=algo.epochs,
            minibatch_size=min(rows, algo.batch or -(-rows // (algo.minibatches or 1))),
            shuffle_batch_per_epoch=True,
        )


def ppo_config(algo: AlgoSpec, algo_class: type[LinePPO] = LinePPO) -> PPOConfig:
    return (
        PPOConfig(algo_class=algo_class)
        .training(clip_param=algo.clip, entropy_coeff=algo.entropy, use_kl_loss=False)
        .learners(learner_class=LinePPOLearner)
    )
