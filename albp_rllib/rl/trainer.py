"""One training run, an iteration at a time. Ray must be running."""

from collections.abc import Callable
from functools import cached_property
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np
import torch

from albp_rllib.engine.scores import Floats, Mask
from albp_rllib.rl.build import algorithm_config
from albp_rllib.rl.checkpoint import Checkpoint
from albp_rllib.rl.experience import Evaluation, Experience
from albp_rllib.rl.export import onnx_models
from albp_rllib.rl.networks import networks_of
from albp_rllib.rl.outcomes import gaps
from albp_rllib.rl.quiet import building_quietly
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
        with building_quietly(has_remote_runners=spec.env_runners > 0):
            self.algorithm = algorithm_config(spec).build_algo()
        self._runner = self.algorithm.env_runner
        if files := spec.initial_bundle:
            self.on_learners(lambda learner: learner.load_bundle(files))
        self.algorithm.share_weights()
        self.algorithm.warm_up()

    def step(self, progress: float) -> dict[str, float]:
        """Sample and learn once, at this share of the budget. Return that iteration's metrics."""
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
        return self._runner.scheme.evaluate(networks_of(self._runner.module))

    def save(self, folder: str | Path) -> None:
        ((modules, optimizers),) = self.on_learners(lambda learner: learner.states(), only=[0])
        networks = (
            onnx_models(self._runner.module, self._probes) if self.spec.policy.network else {}
        )
        Checkpoint(self.spec, self.episodes, self.decisions, modules, optimizers, networks).write(
            Path(folder)
        )

    def restore(self, folder: str | Path) -> None:
        checkpoint = Checkpoint.read(Path(folder))
        self.episodes, self.decisions = checkpoint.episodes, checkpoint.decisions
        states = checkpoint.modules, checkpoint.optimizers
        self.on_learners(lambda learner: learner.load_states(*states))
        self.algorithm.share_weights()

    def has_weights_of(self, folder: str | Path) -> bool:
        """Whether the policy is that of a checkpoint. A critic is no part of the policy."""
        ((modules, _),) = self.on_learners(lambda learner: learner.states(), only=[0])
        return all(
            torch.equal(tensor, modules[name][key].cpu())
            for name, state in Checkpoint.read(Path(folder)).modules.items()
            for key, tensor in state.items()
            if key.startswith("actor.")
        )

    def on_learners(self, action: Callable[[Any], Any], only: list[int] | None = None) -> list[Any]:
        """Run `action` on each learner, local or remote, and return the results."""
        replies = list(self.algorithm.learner_group.foreach_learner(action, remote_actor_ids=only))
        for reply in replies:
            if not reply.ok:
                raise reply.get()
        return [reply.get() for reply in replies]

    def close(self) -> None:
        self.algorithm.stop()

    @cached_property
    def _probes(self) -> dict[str, tuple[Floats, Mask]]:
        return self._runner.scheme.observations(networks_of(self._runner.module))


def _episode_metrics(experience: list[Experience]) -> dict[str, float]:
    def joined(name: str, otherwise: Callable[[Experience], np.ndarray]) -> np.ndarray:
        columns = ((getattr(part, name), part) for part in experience)
        return np.concatenate(
            [otherwise(part) if column is None else column for column, part in columns]
        )

    makespans = np.concatenate([part.makespans for part in experience])
    costs = joined("costs", lambda part: part.makespans)
    bounds = np.concatenate([part.lower_bounds for part in experience])
    finished = ~np.isnan(costs)
    metrics = {"train/dead_ends": float(1 - finished.mean())}
    if finished.any():
        if not np.isnan(makespans).all():  # A stream of orders has none.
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
    return {name: float(np.mean(losses)) for name, losses in values.items() if any(losses)}
