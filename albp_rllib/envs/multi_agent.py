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
    """RLlib's `MultiAgentEnv` in which stations take turns. Agent i is the line's i-th station.

    Only the station whose turn it is gets an observation, so the turns themselves are the
    sequential feasibility check. Every station that has acted gets the episode's one reward.

    Args:
        config: The arguments of `make_env`, as in RLlib's `env_config`.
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
        """Begin an episode.

        Args:
            seed: The seed for the draws of lines, starts and turns, from this episode on.
            options: Unused; part of Gymnasium's interface.

        Returns:
            The first station's observation and info.
        """
        super().reset(seed=seed, options=options)
        dispatcher = self._dispatcher
        dispatcher.reset(self.np_random)
        if (count := len(dispatcher.simulator.instance.stations)) > dispatcher.most_stations:
            raise InputError(
                f"a drawn line has {count} stations, and there are {dispatcher.most_stations} "
                "agents; draw smaller lines, or use albp/Dispatch-v0"
            )
        self.agents, self._renderer = list(range(count)), Renderer(dispatcher.simulator)
        self._acted: set[int] = set()
        return {dispatcher.station: dispatcher.observation()}, {dispatcher.station: self._info()}

    def step(self, action_dict: Mapping[int, Any]) -> tuple[dict, dict, dict, dict, dict]:
        """Take the action of the station whose turn it is, and move on to the next choice.

        Args:
            action_dict: For that one agent, 0 to wait or k to start candidate k.

        Returns:
            The observations, rewards, terminations, truncations and infos, by agent.

        Raises:
            IllegalActionError: It is another station's turn, or the action is illegal.
        """
        dispatcher = self._dispatcher
        if not dispatcher.result and set(action_dict) != {dispatcher.station}:
            raise IllegalActionError(f"it is the turn of station {dispatcher.station} alone")
        self._acted.add(dispatcher.station)
        reward = dispatcher.step(action_dict.get(dispatcher.station))
        agents = sorted(self._acted) if dispatcher.result else [dispatcher.station]
        return (
            {agent: dispatcher.observation() for agent in agents},
            dict.fromkeys(agents, reward),
            {"__all__": dispatcher.result is not None},
            {"__all__": False},
            dict.fromkeys(agents, self._info()),
        )

    def render(self) -> Any:
        """Draw or list the tasks that have started, as `render_mode` says."""
        return self._renderer.render(self.render_mode, self.result)

    @property
    def result(self) -> EpisodeResult | None:
        """How the episode ended, or None while it is under way."""
        return self._dispatcher.result

    def _make_dispatcher(self, options: dict[str, Any]) -> Dispatcher:
        return Dispatcher.on(**options)

    def _info(self) -> dict[str, Any]:
        return self._dispatcher.info()
