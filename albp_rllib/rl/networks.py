"""The modules' torch networks as functions of NumPy arrays, which is how the games call them."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import torch

from albp_rllib.engine.general_game import Floats, Mask, Network

Networks = Mapping[str, Network]


def networks_of(modules: Any, explore: bool = False) -> dict[str, Network]:
    """With `explore`, the softmax of the scores is what training draws its actions from."""
    return {
        name: _as_network(module.explore if explore else module.actor, next(module.parameters()))
        for name, module in modules.items()
    }


def _as_network(forward: Callable[..., torch.Tensor], weight: torch.Tensor) -> Network:
    @torch.inference_mode()
    def network(observation: Floats, mask: Mask) -> Floats:
        inputs = (torch.from_numpy(array).to(weight.device) for array in (observation, mask))
        scores = forward(*inputs).cpu().numpy()
        if not np.abs(scores[mask]).max() < 1e8:
            raise FloatingPointError("the network's scores are non-finite or huge; lower algo.lr")
        return scores

    return network
