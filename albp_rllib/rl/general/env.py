"""The general policy's `MultiAgentEnv`: one agent a station, taking turns."""

from typing import Any

import numpy as np
from gymnasium import spaces
from ray.rllib.env.multi_agent_env import MultiAgentEnv

from albp_rllib.engine.episode import UNDER_WAY
from albp_rllib.engine.general.columns import MOVES, WIDTHS
from albp_rllib.engine.general.game import Observation
from albp_rllib.engine.transitions import IllegalActionError
from albp_rllib.engine.turns import WAIT
from albp_rllib.rl.experience import FEATURES_KEY, MASK_KEY
from albp_rllib.rl.general.starts import Starts, rewards
from albp_rllib.rl.outcomes import results_of

ACTION_SPACE: spaces.Discrete = spaces.Discrete(MOVES)
MOST_FAMILY_STATIONS = 64
_ONLY = np.zeros(1, dtype=np.int64)


def observation_space(encoder: int) -> spaces.Dict:
    return spaces.Dict(
        {
            FEATURES_KEY: spaces.Box(-np.inf, np.inf, (MOVES, WIDTHS[encoder]), np.float32),
            MASK_KEY: spaces.Box(0, 1, (MOVES,), np.bool_),  # type: ignore[arg-type]
        }
    )


class GeneralEnv(MultiAgentEnv):
    """Agent i is the line's i-th station. `config["spec"]` is a `TrainingSpec`.

    Only the station whose turn it is gets an observation, so the turns themselves are the
    sequential feasibility check. Each start is played `algo.rollouts` times in a row.
    """

    def __init__(self, config: dict[str, Any]) -> None:
        super().__init__()
        self._rollouts, self._starts = config["spec"].algo.rollouts, Starts(config["spec"])
        self.possible_agents = list(range(self._starts.lines.stations or MOST_FAMILY_STATIONS))
        self.agents = list(self.possible_agents)
        space = observation_space(config["spec"].encoder)
        self.observation_spaces = dict.fromkeys(self.possible_agents, space)
        self.action_spaces = dict.fromkeys(self.possible_agents, ACTION_SPACE)
        self._rollouts_left = 0

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[dict, dict]:
        super().reset(seed=seed, options=options)
        if seed is not None or not self._rollouts_left:
            self.game, self._rollouts_left = self._starts.draw(self.np_random, 1), self._rollouts
            self._start_id = int(self.np_random.integers(2**62))
        self._rollouts_left -= 1
        self.game.reset(1)
        self.game.open_turns(self.np_random.integers(2**62, size=1))
        self.agents = list(range(len(self.game.instance.stations)))
        self._acted: set[int] = set()
        return {self._station: self._observation()}, {}

    def step(self, action_dict: dict[int, int]) -> tuple[dict, dict, dict, dict, dict]:
        if set(action_dict) != {self._station}:
            raise IllegalActionError(f"it is the turn of station {self._station} alone")
        self._acted.add(self._station)
        if self._under_way:
            self.game.move(_ONLY, np.array([action_dict[self._station]], dtype=np.int64))
        if self._under_way:
            agent, going = self._station, {"__all__": False}
            return {agent: self._observation()}, {agent: 0.0}, going, dict(going), {}
        info = {key: values[0] for key, values in results_of([self.game])._asdict().items()}
        info["start_id"] = self._start_id
        return (
            dict.fromkeys(self._acted, self._observation()),
            dict.fromkeys(self._acted, float(rewards(self.game)[0])),
            {"__all__": True},
            {"__all__": False},
            dict.fromkeys(self._acted, info),
        )

    @property
    def _station(self) -> int:
        return int(self.game.clock["station"][0])

    @property
    def _under_way(self) -> bool:
        return bool(self.game.clock["status"][0] == UNDER_WAY)

    def _observation(self) -> dict[str, np.ndarray]:
        features, mask = Observation.blank(1, self.game.encoder)
        if self._under_way:
            seen = self.game.observe(_ONLY)
            moves = seen.mask.shape[1]
            features[:, :moves], mask[:, :moves] = seen
        else:
            # Also where every move of an episode was forced: RLlib needs one step all the same.
            mask[0, WAIT] = True
        return {FEATURES_KEY: features[0], MASK_KEY: mask[0]}
