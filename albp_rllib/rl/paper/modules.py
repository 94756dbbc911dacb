"""The paper's networks: tanh MLPs with masked outputs, as RLModules for each algorithm."""

from itertools import pairwise
from typing import Any

import torch
from ray.rllib.algorithms.dqn.dqn_learner import QF_NEXT_PREDS, QF_PREDS, QF_TARGET_NEXT_PREDS
from ray.rllib.core.columns import Columns
from ray.rllib.core.rl_module.apis import QNetAPI, ValueFunctionAPI
from torch import Tensor, nn

from albp_rllib.rl.experience import FEATURES_KEY
from albp_rllib.rl.masked_module import MASKED, MaskedModule, WithTarget, inputs_of
from albp_rllib.rl.own.actor import OwnActor
from albp_rllib.rl.paper.transitions import FICTITIOUS


def perceptron(widths: list[int]) -> nn.Sequential:
    """A tanh MLP whose outputs begin near 0, so that all legal actions begin equal."""
    layers = [nn.Linear(*pair) for pair in pairwise(widths)]
    for layer in layers:
        nn.init.orthogonal_(layer.weight, 0.01 if layer is layers[-1] else 2**0.5)
        nn.init.zeros_(layer.bias)
    return nn.Sequential(*[part for layer in layers for part in (layer, nn.Tanh())][:-1])


class Actor(nn.Module):
    def __init__(self, widths: list[int]) -> None:
        super().__init__()
        self.layers = perceptron(widths)

    def forward(self, observation: Tensor, mask: Tensor) -> Tensor:
        return torch.where(mask, self.layers(observation), MASKED)


class _PaperModule(MaskedModule):
    def setup(self) -> None:
        self.widths = [*self.observation_space[FEATURES_KEY].shape, *self.model_config["hidden"]]
        actions, has_user_network = int(self.action_space.n), "network" in self.model_config
        self.actor: nn.Module = (
            OwnActor(self.model_config, self.widths[0], actions)
            if has_user_network
            else Actor([*self.widths, actions])
        )


class PPOModule(_PaperModule, ValueFunctionAPI):
    """An actor and a critic. In learning, the actor reads the state that it chose in.

    The critic reads the real state.
    """

    def setup(self) -> None:
        super().setup()
        self.critic = perceptron([*self.widths, 1])

    def _forward_train(self, batch: dict[str, Any], **kwargs: Any) -> dict[str, Any]:
        seen = batch[FICTITIOUS if FICTITIOUS in batch else Columns.OBS]
        return {Columns.ACTION_DIST_INPUTS: self.actor(*inputs_of(seen))}

    def compute_values(self, batch: dict[str, Any], embeddings: Any = None) -> Tensor:
        return self.critic(batch[Columns.OBS][FEATURES_KEY]).squeeze(-1)


class APPOModule(PPOModule, WithTarget):
    seen_column = FICTITIOUS


class DQNModule(_PaperModule, QNetAPI, WithTarget):
    """A module whose actor gives Q-values. `epsilon` reaches the runners along with the weights."""

    def setup(self) -> None:
        super().setup()
        self.register_buffer("epsilon", torch.tensor(1.0))

    def explore(self, observation: Tensor, mask: Tensor) -> Tensor:
        """Epsilon-greedy over the legal actions, as logits."""
        best = self.actor(observation, mask).argmax(dim=1)
        chances = self.epsilon * mask / mask.sum(dim=1, keepdim=True)
        chances += (1 - self.epsilon) * nn.functional.one_hot(best, mask.shape[1])
        return torch.where(mask, chances.clamp(min=1e-30).log(), MASKED)

    def _forward_train(self, batch: dict[str, Any], **kwargs: Any) -> dict[str, Any]:
        following = {Columns.OBS: batch[Columns.NEXT_OBS]}
        with torch.no_grad():
            ahead = {
                QF_NEXT_PREDS: self.compute_q_values(following)[QF_PREDS],
                QF_TARGET_NEXT_PREDS: self.forward_target(following)[QF_PREDS],
            }
        return self.compute_q_values(batch) | ahead

    def compute_q_values(self, batch: dict[str, Any]) -> dict[str, Tensor]:
        return {QF_PREDS: self.actor(*inputs_of(batch[Columns.OBS]))}

    def forward_target(self, batch: dict[str, Any]) -> dict[str, Any]:
        return {QF_PREDS: self.target(*inputs_of(batch[Columns.OBS]))}
