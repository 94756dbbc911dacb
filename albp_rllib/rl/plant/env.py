"""The env that the stock sampler steps for the plant policy."""

from typing import Any

import numpy as np

from albp_rllib.engine.plant.network import Names
from albp_rllib.envs.lines import MOST_DRAWN_STATIONS
from albp_rllib.envs.plant import PlantEnv
from albp_rllib.model.problem import Problem
from albp_rllib.rl.own.reward import reward_of
from albp_rllib.rl.plant.books import BookSource
from albp_rllib.rl.plant.learner import policy_in

LONGEST_BOOK = 0.2
"""The cap on `BookSource.problem`'s length, since steps through RLlib's runner are slow."""


class TrainingEnv(PlantEnv):
    """The plant policy's training env.

    `config["spec"]` is a `TrainingSpec`. Each book is played `algo.rollouts` times in a row.
    """

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[dict, dict]:
        if seed is not None:
            self._rollouts_left = 0
        return super().reset(seed=seed, options=options)

    def _configure(self, options: dict[str, Any]) -> int:
        spec = options["spec"]
        self._books, self._rollouts, self._rollouts_left = BookSource(spec), spec.algo.rollouts, 0
        self.names, self._reward = Names.from_dict(spec.names), reward_of(spec)
        if spec.initial_bundle:
            self._offering = policy_in(spec.initial_bundle).tensors["offering"]
        return self._books.stations or MOST_DRAWN_STATIONS

    def _next_problem(self, rng: np.random.Generator) -> Problem:
        if not self._rollouts_left:
            self._problem = self._books.problem(rng, LONGEST_BOOK * rng.random())
            self._rollouts_left, self._book_id = self._rollouts, int(rng.integers(2**62))
        self._rollouts_left -= 1
        return self._problem

    def _figures(self) -> dict[str, Any]:
        return super()._figures() | {"book_id": self._book_id}
