"""Where the general policy's episodes begin, and how their ends are judged."""

import numpy as np

from albp_rllib.engine.general.game import GeneralGame
from albp_rllib.engine.random_state import random_state
from albp_rllib.model.bounds import lower_bound, makespan_bound
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.rl.general.lines import LineSource
from albp_rllib.rl.spec import TrainingSpec


class Starts:
    def __init__(self, spec: TrainingSpec) -> None:
        self._spec = spec
        self.lines = LineSource(spec)

    def draw(self, rng: np.random.Generator, count: int) -> GeneralGame:
        """`count` episodes from one start, with their turns not opened yet."""
        line = self.lines.draw(rng)
        mid_shift = rng.random() < self._spec.policy.random_starts
        state = random_state(line, rng, down=int(rng.integers(2))) if mid_shift else None
        return GeneralGame(Problem.of(line, state), self._spec.encoder, count)


def rewards(game: GeneralGame) -> np.ndarray:
    """Up to 1 for costing the lower bound; below 0, by the share left undone, at a dead end."""
    costs, undone = game.costs().total, game.clock["unfinished"] / len(game.instance.tasks)
    return np.where(costs < NEVER, nearness_to_bound(game.problem, costs), -undone)


def nearness_to_bound(problem: Problem, costs: np.ndarray | float) -> np.ndarray | float:
    """The bound over the cost, without the time that has passed.

    A bound on tardiness or set-ups is often 0, which would give every episode the same reward. So
    both get a margin: what those would cost over a tenth of the shortest makespan.
    """
    goal, span = problem.goal, makespan_bound(problem) - problem.now
    margin = (sum(goal.weight) + goal.setup_weight) * span / 10 + 1e-9
    past = goal.makespan_weight * problem.now
    return (lower_bound(problem) - past + margin) / (costs - past + margin)
