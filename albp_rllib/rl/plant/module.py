"""The plant policy's network in torch. The dispatcher has the same one as a kernel."""

import numpy as np
import torch
from torch import Tensor, nn

from albp_rllib.engine.plant.network import Names, split, untrained
from albp_rllib.engine.plant.state import WIDTH
from albp_rllib.rl.masked_module import MASKED, MaskedModule


class PlantActor(nn.Module):
    """A network that scores each offer by itself. Its weights are one vector, for ES to perturb."""

    def __init__(self, hidden: int, names: Names, seed: int = 0) -> None:
        super().__init__()
        self.hidden, self.names = hidden, names
        first = untrained(hidden, names, np.random.default_rng(seed))
        self.weights = nn.Parameter(torch.from_numpy(first))

    def forward(self, observation: Tensor, mask: Tensor) -> Tensor:
        """[batch, offers, COLUMNS] and [batch, offers] to scores [batch, offers]."""
        tensors, features = split(self.weights, self.hidden, self.names), observation[..., :WIDTH]
        bias = _looked_up(tensors["station_bias"], observation[..., WIDTH])
        layer = (features @ tensors["hidden"] + tensors["hidden_bias"] + bias).relu()
        by_step = _looked_up(tensors["step_score"], observation[..., WIDTH + 1])
        scores = layer @ tensors["output"] + features @ tensors["linear"] + by_step
        return torch.where(mask, scores, MASKED)


def _looked_up(table: Tensor, rows: Tensor) -> Tensor | float:
    """The table's rows by 1-based index. Index 0 stands for an unknown name, and gives zeros."""
    if not len(table):
        return 0.0
    return torch.cat([torch.zeros_like(table[:1]), table])[rows.long()]


class PlantModule(MaskedModule):
    """The plant policy's module. `model_config` may have `hidden`, `seed` and `PlantEnv.names`."""

    def setup(self) -> None:
        settings = self.model_config or {}
        names = Names.from_dict(settings["names"]) if "names" in settings else Names()
        (hidden,) = settings.get("hidden", [16])
        self.actor = PlantActor(hidden, names, settings.get("seed", 0))
