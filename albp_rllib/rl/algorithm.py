"""What the algorithms share: sampling whole episodes, and handing them to the learners."""

import traceback
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import ray
from ray.rllib.algorithms.algorithm import Algorithm
from ray.rllib.policy.sample_batch import MultiAgentBatch
from ray.rllib.utils.metrics import ENV_RUNNER_RESULTS, LEARNER_RESULTS

from albp_rllib.rl.batches import equal_parts
from albp_rllib.rl.connector_setup import quick_connectors
from albp_rllib.rl.experience import Experience
from albp_rllib.rl.learner import PROGRESS
from albp_rllib.rl.networks import networks_of
from albp_rllib.rl.rendezvous import learners_meeting
from albp_rllib.rl.spec import TrainingSpec

Reply = tuple[Experience, dict[str, Any]] | Exception
"""A runner's episodes with RLlib's metrics, or what went wrong."""


Result = TypeVar("Result")


def failure_as_reply(work: Callable[[], Result]) -> Result | Exception:
    """Run `work`, and return any exception instead of raising it.

    RLlib takes a remote error for a lost runner, and would restart that without end.
    """
    try:
        return work()
    except FloatingPointError as error:
        return error
    except Exception:
        return RuntimeError(f"an env runner failed:\n{traceback.format_exc()}")


def _reply(runner: Any, episodes: int, seed: list[int], weights: Any) -> Reply:
    if weights is None:
        return runner.collect(episodes, seed), runner.get_metrics()
    runner.module.set_state(ray.get(weights))
    return failure_as_reply(lambda: (runner.collect(episodes, seed), runner.get_metrics()))


def _evaluation_score(runner: Any) -> float:
    return runner.scheme.evaluate(networks_of(runner.module)).score


class LineAlgorithm(Algorithm):
    """The base of our algorithms.

    The trainer sets `progress` and `episodes_sampled`, and reads the two `last_*` fields.
    """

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

    def setup(self, config: Any) -> None:
        meeting = learners_meeting(self._logdir) if self.spec.learners else nullcontext()
        with meeting, quick_connectors():
            super().setup(config)

    def cleanup(self) -> None:
        """Kill the remote learners, and then clean up as RLlib does.

        A learner that is asked to end may abort as torch exits, which Ray reports as a death.
        """
        if self.spec.learners:
            self.learner_group._backend_executor.shutdown(graceful_termination=False)
        super().cleanup()

    def warm_up(self) -> None:
        """Load or compile the kernels, so that this does not count in a step's time."""
        self.env_runner_group.foreach_env_runner(_evaluation_score)

    def learn(self, experience: list[Experience]) -> None:
        raise NotImplementedError

    def training_step(self) -> None:
        # Remote runners' batches lie in Ray's object store, which spills to disk if it holds two.
        self.last_experience = []
        replies = self.replies()
        for reply in replies:
            if isinstance(reply, Exception):
                raise reply
        results = [reply for reply in replies if not isinstance(reply, Exception)]
        self.last_experience, self.last_losses = [experience for experience, _ in results], {}
        self.metrics.aggregate([metrics for _, metrics in results], key=ENV_RUNNER_RESULTS)
        if any(experience.columns for experience in self.last_experience):
            self.learn(self.last_experience)
            self.share_weights()

    def replies(self) -> list[Reply]:
        """Collect a reply from every env runner that is alive."""
        return self.env_runner_group.foreach_env_runner(
            self.request([self.episodes_sampled]), local_env_runner=not self.spec.env_runners
        )

    def request(self, seed: list[int]) -> Callable[[Any], Reply]:
        """The sampling call for an env runner.

        It carries the weights, as RLlib drops a broadcast to a busy or restarting runner.
        """
        remote = self.spec.env_runners
        return partial(
            _reply,
            episodes=-(-self.spec.algo.episodes // max(1, remote)),
            seed=[self.spec.seed, *seed],
            weights=ray.put(self.env_runner.module.get_state()) if remote else None,
        )

    def update_learners(
        self,
        batch: MultiAgentBatch,
        counts: dict[str, int] | None = None,
        minibatch_size: int | None = None,
        **batching: Any,
    ) -> None:
        """Train on the batch. `minibatch_size` counts the rows of all learners together."""
        learners = self.spec.learners
        data = {"batches": equal_parts(batch, learners)} if learners else {"batch": batch}
        results = self.learner_group.update(
            timesteps={PROGRESS: self.progress, **(counts or {})},
            minibatch_size=minibatch_size and -(-minibatch_size // max(1, learners)),
            **data,
            **batching,
        )
        self.metrics.aggregate(results, key=LEARNER_RESULTS)
        # A module that had no choice to learn from reports NaN, which is no divergence.
        self.last_losses = {name: results[0][name] for name in batch.policy_batches}

    def share_weights(self) -> None:
        """Copy the weights to the local env runner, which evaluates and feeds remote ones."""
        self.env_runner.module.set_state(self.learner_group.get_weights())
