"""PPO on RLlib's learner, fed with whole episodes from either runner."""

from ray.rllib.algorithms.ppo import PPO, PPOConfig
from ray.rllib.algorithms.ppo.torch.ppo_torch_learner import PPOTorchLearner
from ray.rllib.policy.sample_batch import MultiAgentBatch, SampleBatch, concat_samples

from albp_rllib.rl.algorithm import AnnealingLearner, LineAlgorithm
from albp_rllib.rl.experience import Experience
from albp_rllib.rl.spec import AlgoSpec


class LinePPOLearner(AnnealingLearner, PPOTorchLearner):
    pass


class LinePPO(LineAlgorithm, PPO):
    def learn(self, experience: list[Experience]) -> None:
        batch = as_batch(experience)
        rows = max(len(columns) for columns in batch.policy_batches.values())
        self.update_learner(
            batch=batch,
            num_epochs=self.spec.algo.epochs,
            minibatch_size=min(
                rows, self.spec.algo.batch or -(-rows // self.spec.algo.minibatches)
            ),
            shuffle_batch_per_epoch=True,
        )


def as_batch(experience: list[Experience]) -> MultiAgentBatch:
    batches = [
        MultiAgentBatch({name: SampleBatch(c) for name, c in part.columns.items()}, part.decisions)
        for part in experience
        if part.columns
    ]
    return batches[0] if len(batches) == 1 else concat_samples(batches)


def ppo_config(algo: AlgoSpec, algo_class: type[LinePPO] = LinePPO) -> PPOConfig:
    return (
        PPOConfig(algo_class=algo_class)
        .training(clip_param=algo.clip, entropy_coeff=algo.entropy, use_kl_loss=False)
        .learners(learner_class=LinePPOLearner)
    )
