"""The plant policy's side of the sequential feasibility check, as a ConnectorV2."""

from typing import Any

from ray.rllib.connectors.connector_v2 import ConnectorV2
from ray.rllib.core.columns import Columns

from albp_rllib.envs.bidding import Bid


class SequentialCheck(ConnectorV2):
    """A connector that turns simultaneous actions into bids that the check can put in order.

    The check commits the earliest bid first, and of those that start together the one with the
    highest score. A bid that an earlier one has left without its crew, tool or parts is made
    again. The env cannot know a score, so this hands it over beside the action. Use it with
    `normalize_actions=False`, or RLlib overwrites the bids.
    """

    def __call__(self, *, batch: dict[str, Any], **_: Any) -> dict[str, Any]:
        scores = batch.get(Columns.ACTION_DIST_INPUTS, {})
        batch[Columns.ACTIONS_FOR_ENV] = {
            agent: [Bid(int(action), float(scores[agent][0][action]))]
            for agent, (action,) in batch.get(Columns.ACTIONS, {}).items()
        }
        return batch
