"""The general policy's network."""

from collections.abc import Mapping
from typing import Any

import torch
from ray.rllib.core.columns import Columns
from ray.rllib.core.rl_module.apis import ValueFunctionAPI
from torch import Tensor, nn

from albp_rllib.rl.experience import FEATURES_KEY
from albp_rllib.rl.masked_module import MASKED, MaskedModule, WithTarget
from albp_rllib.rl.own.actor import OwnActor


class GeneralActor(nn.Module):
    """A network that attends over all candidate tasks, and then scores each and waiting."""

    def __init__(self, hidden: list[int], features: int) -> None:
        super().__init__()
        first, width = hidden[0], hidden[-1]
        self.station = nn.Linear(features, first)
        self.station_to_task = nn.Linear(first, first, bias=False)
        self.task = nn.Linear(features, first)
        self.layers = nn.ModuleList(map(nn.Linear, hidden, hidden[1:]))
        self.attention = nn.Linear(width, 1, bias=False)
        self.summary = nn.Linear(first + width, width)
        self.summary_to_task = nn.Linear(width, width // 2, bias=False)
        self.compare = nn.Linear(width, width // 2)
        self.task_score = nn.Linear(width // 2, 1, bias=False)
        self.wait_score = nn.Linear(width, 1)
        for layer in (self.station, self.task, *self.layers, self.summary, self.compare):
            nn.init.kaiming_normal_(layer.weight)
        # An untrained policy that waits half of the time makes long and useless episodes.
        nn.init.constant_(self.wait_score.bias, -1.5)

    def load_state_dict(self, state_dict: Mapping[str, Any], *args: Any, **kwargs: Any) -> Any:
        """Load weights, perhaps of an earlier encoder. Features that it lacked get weight 0."""
        state = dict(state_dict)
        for name in ("station.weight", "task.weight"):
            if name in state and (added := self.task.in_features - state[name].shape[1]) > 0:
                state[name] = nn.functional.pad(state[name], (0, added))
        return super().load_state_dict(state, *args, **kwargs)

    def forward(self, observation: Tensor, mask: Tensor) -> Tensor:
        """[batch, moves, features] and [batch, moves] to scores [batch, moves]."""
        station = self.station(observation[:, 0]).relu()
        scorer = self._on_every_row if torch.jit.is_tracing() else self._on_legal_rows
        summary, task_scores = scorer(station, observation[:, 1:], mask[:, 1:])
        return torch.where(mask, torch.cat([self.wait_score(summary), task_scores], 1), MASKED)

    def _on_every_row(self, station: Tensor, rows: Tensor, legal: Tensor) -> tuple[Tensor, Tensor]:
        """The exported form: the fewest operations, which is what counts for a small batch."""
        tasks = self._embed(rows, self.station_to_task(station)[:, None])
        weights = torch.where(legal, self.attention(tasks).squeeze(2), MASKED).softmax(1)
        summary = self._summarise(station, (weights[:, None] @ tasks).squeeze(1))
        return summary, self._score(tasks, self.summary_to_task(summary)[:, None]).squeeze(2)

    def _on_legal_rows(self, station: Tensor, rows: Tensor, legal: Tensor) -> tuple[Tensor, Tensor]:
        """The same function without the arithmetic on padding, which is most of a large batch."""
        where = legal.nonzero(as_tuple=True)
        owner, blank = where[0], rows.new_full(legal.shape, MASKED)
        tasks = self._embed(rows[where], self.station_to_task(station).index_select(0, owner))
        weights = blank.index_put(where, self.attention(tasks).squeeze(1)).softmax(1)[where]
        attended = tasks.new_zeros(len(rows), tasks.shape[1])
        summary = self._summarise(station, attended.index_add_(0, owner, weights[:, None] * tasks))
        scores = self._score(tasks, self.summary_to_task(summary).index_select(0, owner))
        return summary, blank.index_put(where, scores.squeeze(1))

    def _embed(self, rows: Tensor, station: Tensor) -> Tensor:
        tasks = self.task(rows).add_(station).relu_()
        for layer in self.layers:
            tasks = layer(tasks).relu_()
        return tasks

    def _summarise(self, station: Tensor, attended: Tensor) -> Tensor:
        return self.summary(torch.cat([station, attended], 1)).relu_()

    def _score(self, tasks: Tensor, summary: Tensor) -> Tensor:
        return self.task_score(self.compare(tasks).add_(summary).relu_())


class GeneralModule(MaskedModule):
    def setup(self) -> None:
        moves, features = self.observation_space[FEATURES_KEY].shape
        self.actor: nn.Module = (
            OwnActor(self.model_config, features, moves)
            if "network" in self.model_config
            else GeneralActor(self.model_config["hidden"], features)
        )


class GeneralAPPOModule(GeneralModule, ValueFunctionAPI, WithTarget):
    """The module with a critic for V-trace, which reads the row of the station and the line."""

    def setup(self) -> None:
        super().setup()
        features, width = self.observation_space[FEATURES_KEY].shape[-1], 64
        self.critic = nn.Sequential(nn.Linear(features, width), nn.Tanh(), nn.Linear(width, 1))

    def compute_values(self, batch: dict[str, Any], embeddings: Any = None) -> Tensor:
        return self.critic(batch[Columns.OBS][FEATURES_KEY][:, 0]).squeeze(-1)
