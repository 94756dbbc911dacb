"""RLlib's APPO: its V-trace loss, target network and clipping, on our masked modules."""

from copy import copy
from itertools import count
from time import monotonic
from typing import Any

import numpy as np
from ray.rllib.algorithms.appo import APPO, APPOConfig
from ray.rllib.algorithms.appo.torch.appo_torch_learner import APPOTorchLearner
from ray.rllib.core.columns import Columns
from ray.rllib.core.learner.learner import Learner
from ray.rllib.utils.metrics import NUM_ENV_STEPS_TRAINED_LIFETIME

from albp_rllib.rl.algorithm import LineAlgorithm, Reply
from albp_rllib.rl.batches import as_batch, equal_parts
from albp_rllib.rl.experience import Experience
from albp_rllib.rl.learner import LineLearner
from albp_rllib.rl.spec import AlgoSpec

_SAMPLING = "sampling"
_POLL_SECONDS, _PATIENCE_SECONDS = 0.01, 2


class LineAPPOLearner(LineLearner, APPOTorchLearner):
    """A synchronous APPO learner. RLlib's thread would change weights during a checkpoint."""

    update = Learner.update

    def build(self) -> None:
        super().build()
        self._learner_thread.request_stop()

    def compute_loss_for_module(self, *, config: APPOConfig, batch: Any, **others: Any) -> Any:
        """Compute the loss with the trace length capped at the batch's length.

        V-trace pads a batch to a whole trace, and takes a Python step for each of its rows.
        """
        config = copy(config)
        length = min(config.rollout_fragment_length, len(batch[Columns.ACTIONS]))
        vars(config)["rollout_fragment_length"] = length
        return super().compute_loss_for_module(config=config, batch=batch, **others)


class LineAPPO(LineAlgorithm, APPO):
    """APPO, in which remote runners sample during learning and V-trace corrects for their lag."""

    def setup(self, config: APPOConfig) -> None:
        super().setup(config)
        self._requests, self._updates = count(), 0

    def replies(self) -> list[Reply]:
        if not self.spec.env_runners:
            return super().replies()
        self._ask_idle_runners()
        ready: list[tuple[int, Reply]] = []
        give_up_at = monotonic() + _PATIENCE_SECONDS
        while not ready and monotonic() < give_up_at:
            ready = self.env_runner_group.fetch_ready_async_reqs(
                tags=_SAMPLING, timeout_seconds=_POLL_SECONDS
            )
        self._ask_idle_runners()
        return [reply for _, reply in ready]

    def learn(self, experience: list[Experience]) -> None:
        batch, algo = as_batch(experience), self.spec.algo
        for rows in batch.policy_batches.values():
            rows[Columns.LOSS_MASK] = np.ones(len(rows), bool)
        *steps, last = equal_parts(batch, algo.minibatches or 1) * (algo.epochs or 1)
        for part in steps:
            self.update_learners(part, {NUM_ENV_STEPS_TRAINED_LIFETIME: self._updates})
        # RLlib syncs the target network when this count has grown by one.
        self._updates += 1
        self.update_learners(last, {NUM_ENV_STEPS_TRAINED_LIFETIME: self._updates})

    def _ask_idle_runners(self) -> None:
        request = self.request([self.episodes_sampled, next(self._requests)])
        self.env_runner_group.foreach_env_runner_async(request, _SAMPLING)


def appo_config(algo: AlgoSpec, trace_length: int) -> APPOConfig:
    """The config of APPO, with V-trace looking at most `trace_length` decisions ahead."""
    sync_by_count: dict[str, Any] = {
        "target_network_update_freq": 1,
        "circular_buffer_num_batches": 1,
        "circular_buffer_iterations_per_batch": 1,
        "train_batch_size_per_learner": 1,
    }
    return (
        APPOConfig(algo_class=LineAPPO)
        .training(clip_param=algo.clip, entropy_coeff=algo.entropy, gamma=1.0, **sync_by_count)
        .training(num_gpu_loader_threads=0)
        .env_runners(
            rollout_fragment_length=trace_length,
            max_requests_in_flight_per_env_runner=1,
            use_env_runner_state_server=False,
        )
        .learners(learner_class=LineAPPOLearner)
    )
