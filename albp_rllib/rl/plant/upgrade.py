"""Brings the checkpoint of a plant policy with an earlier encoder up to the present one."""

from typing import Any

import torch

from albp_rllib.engine.plant.network import Names
from albp_rllib.policies.plant import PlantPolicy
from albp_rllib.rl.spec import TrainingSpec


def with_all_features(stored: Any, spec: TrainingSpec) -> Any:
    """Whatever has an entry for each weight, as momentum does, gets zeros for the new ones."""
    if isinstance(stored, dict):
        return {key: with_all_features(value, spec) for key, value in stored.items()}
    if not isinstance(stored, torch.Tensor):
        return stored
    (hidden,), names = spec.policy.hidden, Names.from_dict(spec.names or {})
    policy = PlantPolicy.upgraded(stored.numpy(), hidden, names, spec.encoder)
    return stored if policy is None else torch.from_numpy(policy.weights)
