"""A network for `policy.network=own_network.Transformer`: the candidates attend to each other."""

import torch
from torch import Tensor, nn


class Transformer(nn.Module):
    def __init__(self, features: int, actions: int, hidden: list[int]) -> None:
        super().__init__()
        width = hidden[0]
        # Row 0 describes the station, so its columns mean other things than a candidate's.
        self.station, self.task = nn.Linear(features, width), nn.Linear(features, width)
        self.block = nn.TransformerEncoderLayer(width, 2, width, dropout=0, batch_first=True)
        self.score = nn.Linear(width, 1)

    def forward(self, observation: Tensor, mask: Tensor) -> Tensor:
        """From [batch, actions, features] and [batch, actions] to scores [batch, actions]."""
        rows = torch.cat([self.station(observation[:, :1]), self.task(observation[:, 1:])], 1)
        # The station's row is worth reading even where waiting is masked.
        padding = torch.cat([torch.zeros_like(mask[:, :1]), ~mask[:, 1:]], 1)
        return self.score(self.block(rows.relu(), src_key_padding_mask=padding)).squeeze(2)
