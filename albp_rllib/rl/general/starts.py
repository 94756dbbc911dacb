"""Where the general policy's episodes begin."""

import numpy as np

from albp_rllib.engine.general.simulator import GeneralSimulator
from albp_rllib.engine.random_state import random_start
from albp_rllib.model.problem import Problem
from albp_rllib.rl.general.lines import LineSource
from albp_rllib.rl.spec import TrainingSpec


class Starts:
    def __init__(self, spec: TrainingSpec) -> None:
        self._spec = spec
        self.lines = LineSource(spec)

    def draw(self, rng: np.random.Generator, count: int) -> GeneralSimulator:
        """Return `count` episodes from one start. The caller starts their turns."""
        line = self.lines.draw(rng)
        state = random_start(line, rng, self._spec.policy.random_starts)
        return GeneralSimulator(Problem.of(line, state), self._spec.encoder, count)
