"""The env that the stock sampler steps for the general policy."""

from typing import Any

import numpy as np

from albp_rllib.engine.general.simulator import GeneralSimulator
from albp_rllib.envs.dispatcher import Dispatcher
from albp_rllib.envs.lines import MOST_DRAWN_STATIONS
from albp_rllib.envs.multi_agent import MultiAgentDispatchEnv
from albp_rllib.rl.general.starts import Starts
from albp_rllib.rl.outcomes import results_of
from albp_rllib.rl.own.reward import reward_of


class GeneralEnv(MultiAgentDispatchEnv):
    """The general policy's training env.

    `config["spec"]` is a `TrainingSpec`. Each start is played `algo.rollouts` times in a row.
    """

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[dict, dict]:
        if seed is not None:
            self._rollouts_left = 0
        return super().reset(seed=seed, options=options)

    def _make_dispatcher(self, options: dict[str, Any]) -> Dispatcher:
        spec = options["spec"]
        self._starts, self._rollouts, self._rollouts_left = Starts(spec), spec.algo.rollouts, 0
        stations = self._starts.lines.stations or MOST_DRAWN_STATIONS
        return Dispatcher(
            self._next_simulator, stations, spec.encoder, reward_of(spec), strict=True
        )

    def _next_simulator(self, rng: np.random.Generator) -> GeneralSimulator:
        if not self._rollouts_left:
            self.simulator, self._rollouts_left = self._starts.draw(rng, 1), self._rollouts
            self._start_id = int(rng.integers(2**62))
        self._rollouts_left -= 1
        return self.simulator

    def _info(self) -> dict[str, Any]:
        if not self.result:
            return {}
        figures = {key: values[0] for key, values in results_of([self.simulator])._asdict().items()}
        return figures | {"start_id": self._start_id}
