"""The lines that the general policy trains on, and those on which its checkpoints are chosen."""

import numpy as np

from albp_rllib.model.generators import FAMILIES
from albp_rllib.model.line import Line
from albp_rllib.rl.spec import TrainingSpec

VALIDATION_SEED, VALIDATION_TASKS = 2**40, 12_000


class LineSource:
    def __init__(self, spec: TrainingSpec) -> None:
        self._spec = spec
        self.line = None if spec.line is None else Line.from_dict(spec.line)

    @property
    def stations(self) -> int | None:
        """The most that a line has, where that is known."""
        return len(self.line.stations) if self.line else None

    def draw(self, rng: np.random.Generator) -> Line:
        return self.line or FAMILIES[str(self._spec.family)](rng)

    def validation(self) -> list[Line]:
        """The line itself, or the same lines of the family for every seed."""
        if self.line:
            return [self.line]
        rng, tasks = np.random.default_rng(VALIDATION_SEED), 0
        lines: list[Line] = []
        while tasks < VALIDATION_TASKS and len(lines) < 128:
            lines.append(self.draw(rng))
            tasks += lines[-1].task_count
        return lines
