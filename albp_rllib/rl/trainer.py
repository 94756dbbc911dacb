"""One training run, an iteration at a time. Ray must be running."""

import logging
import warnings
from collections.abc import Callable
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np
import torch

from albp_rllib.rl.build import algorithm_config
from albp_rllib.rl.checkpoint import Checkpoint
from albp_rllib.rl.experience import Evaluation, Experience
from albp_rllib.rl.export import actor_weights
from albp_rllib.rl.networks import networks_of
from albp_rllib.rl.outcomes import gaps
from albp_rllib.rl.spec import TrainingSpec

_LOSS_NAMES = {
    "total_loss": "loss/total",
    "policy_loss": "loss/policy",
    "vf_loss": "loss/value",
    "entropy": "loss/entropy",
}


class Trainer:
    def __init__(self, spec: TrainingSpec) -> None:
        # The networks are too small to gain from threads, and trials share the machine.
        torch.set_num_threads(1)
        self.spec, self.episodes, self.decisions = spec, 0, 0
        self.algorithm = _quietly_built(spec)
        (reply,) = self.algorithm.learner_group.foreach_learner(lambda learner: learner)
        self._learner = reply.get()
        if spec.initial_bundle:
            for name, weights in actor_weights(spec.initial_bundle).items():
                self._learner.module[name].actor.load_state_dict(weights)
            self.algorithm.share_weights()
        self.evaluate()  # loads or compiles the kernels, which is no part of a step's time

    def step(self, progress: float) -> dict[str, float]:
        """Sample and learn once, at this share of the budget. Returns that iteration's metrics."""
        algorithm = self.algorithm
        algorithm.progress, algorithm.episodes_sampled = min(progress, 1.0), self.episodes
        algorithm.step()  # `train` would only add a copy of the config to the result
        experience, losses = algorithm.last_experience, _loss_metrics(algorithm.last_losses)
        self.episodes += sum(len(part.makespans) for part in experience)
        self.decisions += sum(part.decisions for part in experience)
        for name, value in losses.items():
            if not isfinite(value):
                raise FloatingPointError(f"{name} is non-finite ({value}); lower algo.lr")
        return (_episode_metrics(experience) if experience else {}) | losses

    def evaluate(self) -> Evaluation:
        return self.algorithm.env_runner.scheme.evaluate(networks_of(self._learner.module))

    def save(self, folder: str | Path) -> None:
        modules = dict(self._learner.module.items())
        Checkpoint(
            self.spec,
            self.episodes,
            self.decisions,
            {name: module.state_dict() for name, module in modules.items()},
            {name: self._learner.get_optimizer(name).state_dict() for name in modules},
        ).write(Path(folder))

    def restore(self, folder: str | Path) -> None:
        checkpoint = Checkpoint.read(Path(folder))
        self.episodes, self.decisions = checkpoint.episodes, checkpoint.decisions
        for name, weights in checkpoint.modules.items():
            self._learner.module[name].load_state_dict(weights)
            self._learner.get_optimizer(name).load_state_dict(checkpoint.optimizers[name])
        self.algorithm.share_weights()

    def close(self) -> None:
        self.algorithm.stop()


def _quietly_built(spec: TrainingSpec) -> Any:
    """RLlib announces its API stack, and registers its env with Gymnasium anew for each runner."""
    logging.getLogger("ray.rllib").setLevel(logging.ERROR)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*Overriding environment")
        return algorithm_config(spec).build_algo()


def _episode_metrics(experience: list[Experience]) -> dict[str, float]:
    def joined(name: str, otherwise: Callable[[Experience], np.ndarray]) -> np.ndarray:
        own = ((getattr(part, name), part) for part in experience)
        return np.concatenate([otherwise(part) if found is None else found for found, part in own])

    makespans = np.concatenate([part.makespans for part in experience])
    costs = joined("costs", lambda part: part.makespans)
    bounds = np.concatenate([part.lower_bounds for part in experience])
    finished = ~np.isnan(makespans)
    metrics = {"train/dead_ends": float(1 - finished.mean())}
    if finished.any():
        metrics["train/makespan"] = float(makespans[finished].mean())
        metrics["train/gap"] = float(gaps(costs, bounds)[finished].mean())
        if any(part.costs is not None for part in experience):
            tardiness = joined("tardiness", lambda part: np.zeros(len(part.makespans)))
            metrics["train/cost"] = float(costs[finished].mean())
            metrics["train/tardiness"] = float(np.nan_to_num(tardiness[finished]).mean())
    for name in experience[0].metrics:
        metrics[name] = float(np.mean([part.metrics[name] for part in experience]))
    return metrics


def _loss_metrics(results: dict[str, dict[str, Any]]) -> dict[str, float]:
    """Each loss as a mean over the modules."""
    values = {
        name: [float(stats[key].peek()) for stats in results.values() if key in stats]
        for key, name in _LOSS_NAMES.items()
    }
    # A loss that is exactly 0 is one that this algorithm does not have.
    return {name: float(np.mean(found)) for name, found in values.items() if any(found)}
