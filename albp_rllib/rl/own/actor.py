"""The user's network as an actor, which is what modules, samplers and the export call."""

from collections.abc import Mapping
from typing import Any, Self

import torch
from torch import Tensor, nn

from albp_rllib.engine.paper.check import MASKED
from albp_rllib.rl.own.sources import load
from albp_rllib.rl.spec import TrainingSpec


class OwnActor(nn.Module):
    """A wrapper that shows the network every action, with zeros for masked candidates' rows."""

    def __init__(self, settings: Mapping[str, Any], features: int, actions: int) -> None:
        super().__init__()
        network = load(settings["network"], settings["sources"])
        self.network = network(features=features, actions=actions, hidden=list(settings["hidden"]))
        self._actions = actions
        self.eval()

    def train(self, mode: bool = True) -> Self:
        """Stay in eval mode. Dropout or batch statistics would set learning and sampling apart."""
        return super().train(False)

    def forward(self, observation: Tensor, mask: Tensor) -> Tensor:
        if observation.dim() == 2:
            return torch.where(mask, self.network(observation, mask), MASKED)
        candidates = torch.where(mask[:, 1:, None], observation[:, 1:], 0.0)
        rows = self._padded(torch.cat([observation[:, :1], candidates], 1))
        scores = self.network(rows, self._padded(mask.float()) > 0)
        return torch.where(mask, scores[:, : mask.shape[1]], MASKED)

    def _padded(self, rows: Tensor) -> Tensor:
        blank = torch.zeros_like(rows[:, :1]).expand(-1, self._actions, *rows.shape[2:])
        return torch.cat([rows, blank], 1)[:, : self._actions]


def module_settings(spec: TrainingSpec) -> dict[str, Any]:
    """An RLModule's `model_config`, which is plain data so that any worker can unpickle it."""
    path, hidden = spec.policy.network, list(spec.policy.hidden)
    return {"hidden": hidden} | ({"network": path, "sources": spec.code[path]} if path else {})
