"""RLlib's `MultiAgentEnv` for a plant in which orders keep arriving."""

from collections.abc import Mapping
from typing import Any

from ray.rllib.env.multi_agent_env import MultiAgentEnv

from albp_rllib.engine.transitions import IllegalActionError
from albp_rllib.envs.bidding import plant_spaces
from albp_rllib.envs.stream_turns import StreamTurns


class MultiAgentStreamEnv(MultiAgentEnv):
    """RLlib's `MultiAgentEnv` for a stream of orders. Agent i is the plant's i-th station.

    One station bids at a time, when it is idle and has offers. Every station that has acted gets
    each step's reward, which is that of `StreamEnv`.

    Args:
        config: The arguments of `StreamEnv`.
    """

    def __init__(self, config: Mapping[str, Any] | None = None) -> None:
        super().__init__()
        self._turns = StreamTurns(config or {})
        self.names = self._turns.names
        """The stations and steps that have a row in the last two columns of an observation."""
        self.possible_agents = list(range(self._turns.stations))
        self.agents = list(self.possible_agents)
        self.observation_spaces, self.action_spaces = (
            dict.fromkeys(self.possible_agents, space) for space in plant_spaces()
        )

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[dict, dict]:
        """Begin a stream, and go to its first bid.

        Args:
            seed: The seed for the streams, from this episode on.
            options: Unused; part of Gymnasium's interface.

        Returns:
            The observation and the info of the station that bids first.
        """
        super().reset(seed=seed, options=options)
        self._turns.restart(self.np_random)
        self._acted: set[int] = set()
        return self._seen_by([self._turns.station])

    def step(self, action_dict: Mapping[int, Any]) -> tuple[dict, dict, dict, dict, dict]:
        """Take one station's bid, and go to the next bid.

        Args:
            action_dict: For the station that has an observation, the number of one of its offers,
                or a `Bid`. Without scores, the first station wins a tie. A masked offer stands
                for the first, with `masked_action` in the next info.

        Returns:
            The observations, rewards, terminations, truncations and infos, by agent.

        Raises:
            IllegalActionError: Another station must bid, or the action is no offer's number.
        """
        turns, station = self._turns, self._turns.station
        if not turns.has_ended and set(action_dict) != {station}:
            raise IllegalActionError(f"station {station} must bid, and no other")
        reward = turns.bid(action_dict.get(station))
        self._acted.add(station)
        observations, infos = self._seen_by(
            sorted(self._acted) if turns.has_ended else [turns.station]
        )
        ended = {"__all__": turns.has_ended}
        return observations, dict.fromkeys(self._acted, reward), ended, {"__all__": False}, infos

    def _seen_by(self, agents: list[int]) -> tuple[dict, dict]:
        turns = self._turns
        return {a: turns.observation() for a in agents}, {a: turns.info() for a in agents}
