"""What PPO and DQN share: sampling whole episodes, and a learning rate tied to the budget."""

from tempfile import TemporaryDirectory
from typing import Any

from ray.rllib.algorithms.algorithm import Algorithm
from ray.rllib.core.learner.torch.torch_learner import TorchLearner
from ray.rllib.utils.metrics import ENV_RUNNER_RESULTS, LEARNER_RESULTS

from albp_rllib.rl.experience import Experience
from albp_rllib.rl.spec import TrainingSpec

PROGRESS = "progress"


class LineAlgorithm(Algorithm):
    """The trainer sets `progress` and `episodes_sampled`, and reads the two `last_*` fields."""

    progress = 0.0
    episodes_sampled = 0
    last_experience: list[Experience] = []
    last_losses: dict[str, dict[str, Any]] = {}

    @property
    def spec(self) -> TrainingSpec:
        return self.config.env_config["spec"]

    def _setup_logdir(self) -> None:
        # Nothing is logged there, but the default leaves an empty folder in the user's home.
        self._scratch = TemporaryDirectory(prefix="albp-")
        self._logdir = self._scratch.name

    def learn(self, experience: list[Experience]) -> None:
        raise NotImplementedError

    def training_step(self) -> None:
        runners = self.env_runner_group
        remote = runners.num_remote_workers()
        episodes = -(-self.spec.algo.episodes // max(1, remote))
        seed = [self.spec.seed, self.episodes_sampled]
        results = runners.foreach_env_runner(
            lambda runner: (runner.collect(episodes, seed), runner.get_metrics()),
            local_env_runner=remote == 0,
        )
        self.last_experience, self.last_losses = [experience for experience, _ in results], {}
        self.metrics.aggregate([metrics for _, metrics in results], key=ENV_RUNNER_RESULTS)
        if any(experience.columns for experience in self.last_experience):
            self.learn(self.last_experience)
            self.share_weights()

    def update_learner(self, counts: dict[str, int] | None = None, **batching: Any) -> None:
        timesteps = {PROGRESS: self.progress, **(counts or {})}
        results = self.learner_group.update(timesteps=timesteps, **batching)
        self.metrics.aggregate(results, key=LEARNER_RESULTS)
        # A module that had no choice to learn from reports NaN, which is no divergence.
        self.last_losses = {name: results[0][name] for name in batching["batch"].policy_batches}

    def share_weights(self) -> None:
        self.env_runner_group.sync_weights(
            from_worker_or_learner_group=self.learner_group, inference_only=True
        )


class AnnealingLearner(TorchLearner):
    """RLlib's schedules count steps, but a budget may be in seconds."""

    share = 1.0
    """Of the first learning rate, what is left."""

    def before_gradient_based_update(self, *, timesteps: dict[str, Any]) -> None:
        super().before_gradient_based_update(timesteps=timesteps)
        algo = self.config.env_config["spec"].algo
        self.share = 1 - (1 - algo.final_lr_share) * timesteps.get(PROGRESS, 0)
        for module_id in self.module.keys():  # noqa: SIM118 (not a dict)
            for group in self.get_optimizer(module_id).param_groups:
                group["lr"] = algo.lr * self.share
