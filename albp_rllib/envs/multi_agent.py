"""RLlib's `MultiAgentEnv`: one agent a station, taking turns."""

from collections.abc import Mapping
from typing import Any

from ray.rllib.env.multi_agent_env import MultiAgentEnv

from albp_rllib.engine.transitions import IllegalActionError
from albp_rllib.envs.dispatcher import Dispatcher
from albp_rllib.envs.rendering import METADATA, Renderer, known_mode
from albp_rllib.envs.rewards import EpisodeResult
from albp_rllib.envs.spaces import action_space, observation_space
from albp_rllib.model.errors import InputError


class MultiAgentDispatchEnv(MultiAgentEnv):
    """Each station is an agent of RLlib's `MultiAgentEnv`, and agent i is the line's i-th station.

    Only the station whose turn it is gets an observation, so the turns themselves are the
    sequential feasibility check. Every station that has acted gets the episode's one reward.

    Args:
        config: It holds the arguments of `make_env`, as RLlib's `env_config` does.
    """

    metadata = METADATA

    def __init__(self, config: Mapping[str, Any] | None = None) -> None:
        super().__init__()
        options = dict(config or {})
        self.render_mode = known_mode(options.pop("render_mode", None))
        self._dispatcher = self._make_dispatcher(options)
        self.possible_agents = list(range(self._dispatcher.most_stations))
        self.agents = list(self.possible_agents)
        space = observation_space(self._dispatcher.encoder)
        self.observation_spaces = dict.fromkeys(self.possible_agents, space)
        self.action_spaces = dict.fromkeys(self.possible_agents, action_space())

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[dict, dict]:
        """This begins an episode.

        Args:
            seed: It seeds the draws of lines, starts and turns, from this episode on.
            options: Gymnasium's interface has it, and it is not used.

        Returns:
            The first station gets its observation and info.
        """
        super().reset(seed=seed, options=options)
        own = self._dispatcher
        own.reset(self.np_random)
        if (count := len(own.simulator.instance.stations)) > own.most_stations:
            raise InputError(
                f"a drawn line has {count} stations, and there are {own.most_stations} agents; "
                "draw smaller lines, or use albp/Dispatch-v0"
            )
        self.agents, self._renderer = list(range(count)), Renderer(own.simulator)
        self._acted: set[int] = set()
        return {own.station: own.observation()}, {own.station: self._info()}

    def step(self, action_dict: Mapping[int, Any]) -> tuple[dict, dict, dict, dict, dict]:
        """This takes the action of the station whose turn it is, and moves on to the next choice.

        Args:
            action_dict: It maps that one agent to 0 for waiting, or to k for starting candidate k.

        Returns:
            These are the observations, rewards, terminations, truncations and infos, by agent.

        Raises:
            IllegalActionError: It is another station's turn, or the action is illegal.
        """
        own = self._dispatcher
        if not own.result and set(action_dict) != {own.station}:
            raise IllegalActionError(f"it is the turn of station {own.station} alone")
        self._acted.add(own.station)
        reward = own.step(action_dict.get(own.station))
        agents = sorted(self._acted) if own.result else [own.station]
        return (
            {agent: own.observation() for agent in agents},
            dict.fromkeys(agents, reward),
            {"__all__": own.result is not None},
            {"__all__": False},
            dict.fromkeys(agents, self._info()),
        )

    def render(self) -> Any:
        """This draws or lists the tasks that have started, as `render_mode` says."""
        return self._renderer.render(self.render_mode, self.result)

    @property
    def result(self) -> EpisodeResult | None:
        """This says how the episode ended, and is None while it is under way."""
        return self._dispatcher.result

    def _make_dispatcher(self, options: dict[str, Any]) -> Dispatcher:
        return Dispatcher.on(**options)

    def _info(self) -> dict[str, Any]:
        return self._dispatcher.info()
