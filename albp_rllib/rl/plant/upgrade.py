"""Upgrading the checkpoint of a plant policy from an earlier encoder to the current one."""

from typing import Any

import torch

from albp_rllib.engine.plant.network import Names
from albp_rllib.policies.plant import PlantPolicy
from albp_rllib.rl.spec import TrainingSpec


def with_all_features(stored: Any, spec: TrainingSpec) -> Any:
    """Add zeros for the new features to each tensor with an entry per weight, such as momentum."""
    if isinstance(stored, dict):
        return {key: with_all_features(value, spec) for key, value in stored.items()}
    if not isinstance(stored, torch.Tensor):
        return stored
    (hidden,), names = spec.policy.hidden, Names.from_dict(spec.names or {})
    policy = PlantPolicy.upgraded(stored.numpy(), hidden, names, spec.encoder)
    return stored if policy is None else torch.from_numpy(policy.weights)
