"""Evolution strategies as an RLlib algorithm: env runners play the pairs, and a learner steps."""

from functools import partial
from typing import Any

import numpy as np
import torch
from ray.rllib.algorithms.algorithm_config import AlgorithmConfig
from ray.rllib.core.rl_module.rl_module import RLModuleSpec
from scipy.ndimage import uniform_filter1d

from albp_rllib.engine.scores import Floats
from albp_rllib.policies.plant import NETWORK
from albp_rllib.rl.algorithm import LineAlgorithm, failure_as_reply
from albp_rllib.rl.learner import PROGRESS
from albp_rllib.rl.outcomes import Results, experience_of
from albp_rllib.rl.plant.learner import PlantLearner
from albp_rllib.rl.plant.module import PlantModule
from albp_rllib.rl.plant.pairs import PairCosts, dealt, noise_of, weight_scales
from albp_rllib.rl.spec import AlgoSpec

GREATEST_ADVANTAGE = 0.3
"""The clip on advantages. One pass may cost far more by chance, as when a lot misses a Friday."""
LIKE_PAIRS = 17
"""Short books are the noisiest, so an advantage is scaled by those of this many neighbouring pairs,
whose books are about as long."""
SCALE_DECAY = 0.99


class SharedScaleMomentum(torch.optim.Optimizer):
    """Momentum, divided by one running root mean square for all weights.

    The noise of the estimate is the same for every weight, so Adam's own scale for each would add
    only noise. Weights decay towards their first values, or that noise would add up without end.
    """

    def __init__(self, parameters: list[torch.Tensor], algo: AlgoSpec, scales: Floats) -> None:
        super().__init__(parameters, {"lr": 0.0, "momentum": algo.momentum, "decay": algo.decay})
        self._scales = torch.from_numpy(scales)

    @torch.no_grad()
    def step(self, closure: None = None) -> None:
        for group in self.param_groups:
            for weights in group["params"]:
                square, state = float(weights.grad.square().mean()), self.state[weights]
                if not square:
                    continue
                velocity = state.setdefault("velocity", torch.zeros_like(weights))
                velocity += (1 - group["momentum"]) * (weights.grad - velocity)
                state["square"] = square + SCALE_DECAY * (state.get("square", square) - square)
                first = state.setdefault("first", weights.detach().clone())
                pull = group["decay"] * (weights - first)
                weights -= group["lr"] * (self._scales * velocity / state["square"] ** 0.5 + pull)


class ESLearner(PlantLearner):
    def configure_optimizers_for_module(self, module_id: str, config: AlgorithmConfig) -> None:
        parameters = self.get_parameters(self.module[module_id])
        actor, algo = self.module[module_id].actor, config.env_config["spec"].algo
        optimizer = SharedScaleMomentum(parameters, algo, weight_scales(actor.hidden, actor.names))
        self.register_optimizer(
            module_id=module_id, optimizer=optimizer, params=parameters, lr_or_lr_schedule=config.lr
        )

    def ascend(self, gradient: Floats, progress: float) -> None:
        self.before_gradient_based_update(timesteps={PROGRESS: progress})
        self.module[NETWORK].actor.weights.grad = -torch.from_numpy(gradient)
        self.get_optimizer(NETWORK).step()

    def compute_loss_for_module(self, **_: Any) -> None:
        raise TypeError("evolution strategies learn from costs, and have no loss")


class ES(LineAlgorithm):
    """Evolution strategies, a generation per iteration. Any runner gives a pair the same costs."""

    @classmethod
    def get_default_config(cls) -> "ESConfig":
        return ESConfig()

    def warm_up(self) -> None:
        self.env_runner_group.foreach_env_runner(lambda runner: runner.scheme.load_kernel())

    def training_step(self) -> None:
        spec, generation = self.spec, self.episodes_sampled // self.spec.algo.episodes
        weights = self.env_runner.module[NETWORK].actor.weights.detach().numpy().copy()
        played = sorted(self._play(weights, generation), key=lambda costs: costs.pair)
        up, down = np.array([costs.worths for costs in played]).T
        # A user's reward has no known scale, so it is compared by ratio, as costs are.
        scale = (np.abs(up) + np.abs(down)) / 2 + 1e-12 if spec.policy.reward else 1
        advantages = np.clip((up - down) / scale, -GREATEST_ADVANTAGE, GREATEST_ADVANTAGE)
        advantages /= np.sqrt(uniform_filter1d(advantages**2, LIKE_PAIRS).clip(min=0) + 1e-6)
        gradient = (advantages[:, None] * noise_of(spec, generation, len(weights))).mean(axis=0)
        self.learner_group._learner.ascend(gradient.astype(np.float32), self.progress)
        self.share_weights()

        results = Results(*np.concatenate([costs.results for costs in played], axis=1))
        experience = experience_of(results, 2 * sum(costs.tasks for costs in played))
        if spec.policy.reward:
            experience.metrics["train/reward"] = float(np.mean([up, down]))
        self.last_experience = [experience]

    def _play(self, weights: Floats, generation: int) -> list[PairCosts]:
        """Play a generation's pairs on the runners. Those of a lost runner are played locally."""
        group, pairs = self.env_runner_group, self.spec.algo.episodes // 2
        runners, played = group.healthy_worker_ids()[:pairs], []
        if runners:
            shares = dealt(pairs, len(runners))
            requests = [partial(_reply, weights, generation, share) for share in shares]
            for reply in group.foreach_env_runner(
                requests, local_env_runner=False, remote_worker_ids=runners
            ):
                if isinstance(reply, Exception):
                    raise reply
                played += reply
        if left := sorted({*range(pairs)} - {costs.pair for costs in played}):
            played += self.env_runner.scheme.pairs.play(weights, generation, left, self.spec.cores)
        return played


def _reply(
    weights: Floats, generation: int, pairs: list[int], runner: Any
) -> list[PairCosts] | Exception:
    return failure_as_reply(lambda: runner.scheme.pairs.play(weights, generation, pairs))


class ESConfig(AlgorithmConfig):
    def __init__(self, algo_class: type | None = None) -> None:
        super().__init__(algo_class=algo_class or ES)

    def get_default_learner_class(self) -> type:
        return ESLearner

    def get_default_rl_module_spec(self) -> RLModuleSpec:
        return RLModuleSpec(PlantModule)


def es_config(_: AlgoSpec) -> ESConfig:
    return ESConfig()
