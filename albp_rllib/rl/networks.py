"""The modules' torch networks as functions of NumPy arrays, which the simulators can call."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import torch

from albp_rllib.engine.scores import Floats, Mask


class TorchNetwork:
    def __init__(self, module: Any, explore: bool) -> None:
        self._actor, self._device = module.actor, next(module.parameters()).device
        self._forward = module.explore if explore else module.actor

    @torch.inference_mode()
    def __call__(self, observation: Floats, mask: Mask) -> Floats:
        inputs = (torch.from_numpy(array).to(self._device) for array in (observation, mask))
        scores = self._forward(*inputs).cpu().numpy()
        if not np.abs(scores[mask]).max() < 1e8:
            raise FloatingPointError("the network's scores are non-finite or huge; lower algo.lr")
        return scores

    def tensors(self) -> dict[str, np.ndarray]:
        return {name: tensor.cpu().numpy() for name, tensor in self._actor.state_dict().items()}


Networks = Mapping[str, TorchNetwork]


def networks_of(modules: Any, explore: bool = False) -> Networks:
    """Wrap each module as a function of NumPy arrays.

    With `explore`, the softmax of the scores is what training draws its actions from.
    """
    return {name: TorchNetwork(module, explore) for name, module in modules.items()}
