"""Gymnasium's `albp/Stream-v0`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import gymnasium

from albp_rllib.envs.bidding import plant_spaces
from albp_rllib.envs.spaces import Observation
from albp_rllib.envs.stream_turns import StreamTurns
from albp_rllib.model.lines.line import Line
from albp_rllib.policies.bundle import Policy


class StreamEnv(gymnasium.Env):
    """A plant in which orders keep arriving. One agent bids for whichever station is idle.

    A step's reward is minus the cost that has built up since the last step, over the number of
    measured orders. So an episode's rewards add up to minus its cost per order.

    Args:
        line: The plant with its orders, as a `Line` or what `read_line` takes, or a list of its
            past books with the newest last.
        load: The utilisation of the busiest station or crew, which sets the arrival rate.
        orders: The number of orders that an episode measures.
        warm_up: The number that arrive before them; by default a quarter of `orders`.
        allowance: A factor on the time from an order's arrival to its due date.
        vary: Whether orders are drawn to resemble the line's. Otherwise each is a copy of one.
        policy: With a plant bundle, the env picks offers and numbers names as that policy does.
    """

    def __init__(
        self,
        line: str | Path | Line | Sequence[str | Path | Line] = "workshop",
        *,
        load: float = 0.85,
        orders: int = 400,
        warm_up: int | None = None,
        allowance: float = 1.0,
        vary: bool = True,
        policy: str | Path | Policy | None = None,
    ) -> None:
        stream = {"load": load, "orders": orders, "warm_up": warm_up, "allowance": allowance}
        self._turns = StreamTurns({"line": line, "vary": vary, "policy": policy, **stream})
        self.observation_space, self.action_space = plant_spaces()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin a stream, and go to its first bid.

        Args:
            seed: The seed for the streams, from this episode on.
            options: Unused; part of Gymnasium's interface.

        Returns:
            The observation, and an info with the `station`, the time `now` and the ids of the
            `offers`.
        """
        super().reset(seed=seed)
        self._turns.restart(self.np_random)
        return self._turns.observation(), self._turns.info()

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Bid for one offer, and go to the next bid.

        Args:
            action: The number of an offer, or a `Bid`. A masked one stands for the first offer,
                with `info["masked_action"]`.

        Returns:
            The observation, the reward, whether the stream has ended, False, and the info. At the
            end that also has the stream's figures.
        """
        turns = self._turns
        reward = turns.bid(action)
        return turns.observation(), reward, turns.has_ended, False, turns.info()
