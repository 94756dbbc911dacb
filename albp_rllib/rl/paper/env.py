"""The paper's envs: Gymnasium's for the central agent, RLlib's for one agent a station.

`config["spec"]` is a `TrainingSpec`. An observation holds the state and the action mask.
"""

from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from ray.rllib.env.multi_agent_env import MultiAgentEnv

from albp_rllib.engine.episode import UNDER_WAY
from albp_rllib.engine.paper.simulator import PaperSimulator
from albp_rllib.engine.scores import Mask
from albp_rllib.engine.transitions import IllegalActionError
from albp_rllib.rl.experience import FEATURES_KEY, MASK_KEY
from albp_rllib.rl.paper.mdp import PaperMdp

SNAPSHOT = "snapshot"
"""The key in a station's info from which the connector builds its fictitious line."""
_ONLY = np.zeros(1, dtype=np.int64)


def observation_space(simulator: PaperSimulator, agent: int) -> spaces.Dict:
    state = spaces.Box(0, np.inf, (simulator.observation_size,), np.float32)
    mask = spaces.Box(0, 1, (simulator.action_counts[agent],), np.bool_)  # type: ignore[arg-type]
    return spaces.Dict({FEATURES_KEY: state, MASK_KEY: mask})


class _OneEpisode(PaperMdp):
    def observation(self, agent: int) -> dict[str, np.ndarray]:
        state, mask = self.simulator.observe(_ONLY, agent), self.simulator.mask(_ONLY, agent)
        return {FEATURES_KEY: state[0], MASK_KEY: mask[0]}

    def step(self, actions: list[int]) -> tuple[float, bool]:
        refused = self.simulator.step(_ONLY, np.array([actions], dtype=np.int64))
        ended = self.simulator.clock["status"][0] != UNDER_WAY
        return float(self.rewards(_ONLY, refused)[0]), bool(ended)

    def info(self) -> dict[str, Any]:
        """The time and the makespan, which is None until every task has finished."""
        time, makespan = float(self.simulator.times(_ONLY)[0]), float(self.makespans()[0])
        return {"time": time, "makespan": None if np.isnan(makespan) else makespan}


class CentralEnv(gymnasium.Env):
    """One agent over the joint actions of equation 6, for a spec with `agents=central`."""

    def __init__(self, config: dict[str, Any]) -> None:
        self._episode = _OneEpisode(config["spec"])
        self.simulator = self._episode.simulator
        self.observation_space = observation_space(self.simulator, 0)
        self.action_space = spaces.Discrete(self.simulator.action_counts[0])

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[dict, dict]:
        super().reset(seed=seed, options=options)
        self._episode.begin(1, self.np_random)
        return self._episode.observation(0), self._episode.info()

    def step(self, action: int) -> tuple[dict, float, bool, bool, dict]:
        reward, ended = self._episode.step([action])
        return self._episode.observation(0), reward, ended, False, self._episode.info()

    def action_masks(self) -> Mask:
        """Return the mask, under the name that sb3-contrib looks for."""
        return self.simulator.mask(_ONLY, 0)[0]


class StationsEnv(MultiAgentEnv):
    """Agent i is the line's i-th station. All act at once, and share the reward.

    Actions that are each legal may conflict, which raises: `FeasibilityCheck` settles them first.
    """

    def __init__(self, config: dict[str, Any]) -> None:
        super().__init__()
        self._episode = _OneEpisode(config["spec"])
        self.simulator = self._episode.simulator
        self.possible_agents = self.simulator.agents.tolist()
        self.agents = list(self.possible_agents)
        self.observation_spaces = {i: observation_space(self.simulator, i) for i in self.agents}
        self.action_spaces: dict[int, spaces.Discrete] = {
            i: spaces.Discrete(count) for i, count in enumerate(self.simulator.action_counts)
        }

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[dict, dict]:
        super().reset(seed=seed, options=options)
        self._episode.begin(1, self.np_random)
        return self._observations(), self._infos()

    def step(self, action_dict: dict[int, int]) -> tuple[dict, dict, dict, dict, dict]:
        if set(action_dict) != set(self.agents):
            raise IllegalActionError(f"each of the stations {self.agents} needs an action")
        reward, ended = self._episode.step([action_dict[agent] for agent in self.agents])
        rewards = dict.fromkeys(self.agents, reward)
        return self._observations(), rewards, {"__all__": ended}, {"__all__": False}, self._infos()

    def _observations(self) -> dict[int, dict[str, np.ndarray]]:
        return {agent: self._episode.observation(agent) for agent in self.agents}

    def _infos(self) -> dict[int, dict[str, Any]]:
        info = self._episode.info() | {SNAPSHOT: self.simulator.snapshot(_ONLY)}
        return dict.fromkeys(self.agents, info)
