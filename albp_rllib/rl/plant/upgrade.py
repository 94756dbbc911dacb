"""Brings the checkpoint of a plant policy with an earlier encoder up to the present one."""

from typing import Any

import torch

from albp_rllib.engine.plant.network import Names, split, weight_count
from albp_rllib.policies.plant import PLANT_WIDTHS, PlantPolicy
from albp_rllib.rl.spec import TrainingSpec


def with_all_features(stored: Any, spec: TrainingSpec) -> Any:
    """Whatever has an entry for each weight, as momentum does, gets zeros for the new ones."""
    if isinstance(stored, dict):
        return {key: with_all_features(value, spec) for key, value in stored.items()}
    (hidden,), names = spec.policy.hidden, Names.from_dict(spec.names or {})
    layout = hidden, names, PLANT_WIDTHS[spec.encoder]
    if not (isinstance(stored, torch.Tensor) and stored.shape == (weight_count(*layout),)):
        return stored
    return torch.from_numpy(
        PlantPolicy.padded(split(stored.numpy(), *layout), hidden, names).weights
    )
