"""The books that a plant policy is trained and validated on: short ones and long ones.

What is learnt on short books alone does not carry over to long ones.
"""

import numpy as np

from albp_rllib.engine.random_state import random_start
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.rl.general.lines import LineSource

GROWTH, GROWN_TASKS, MOST_TASKS = 8, 4000, 5000
"""Books are up to GROWTH times as long as the user's longest, but grow to GROWN_TASKS at most."""
SLACK_SPREAD = 0.15
"""The standard deviation of the logarithm of a book's slack, as future weeks differ from past
ones."""
VALIDATION_BOOKS = 80
GOLDEN_RATIO = (5**0.5 - 1) / 2


class BookSource(LineSource):
    _family_tasks = 120_000

    def problem(self, rng: np.random.Generator, length: float) -> Problem:
        """Draw an episode's problem. `length` runs from 0 for the shortest books to 1."""
        patterns = self._drawable(self._training)
        line = self._training[rng.integers(len(self._training))] if self._training else None
        line = self._book(patterns, rng, length) if line and self._drawable([line]) else line
        line = line or self.draw(rng)
        return Problem.of(line, random_start(line, rng, self._spec.policy.random_starts))

    def _validation_books(self, patterns: list[Line], rng: np.random.Generator) -> list[Line]:
        patterns = patterns + self._drawable(self._training)
        lengths = (np.arange(VALIDATION_BOOKS) * GOLDEN_RATIO) % 1
        return [self._book(patterns, rng, length) for length in lengths]

    def _book(self, patterns: list[Line], rng: np.random.Generator, length: float) -> Line:
        """Draw a book. Patterns of about its size are likelier, as long books have other dates."""
        sizes = np.array([line.task_count for line in patterns])
        longest = min(max(sizes.max(), min(GROWTH * sizes.max(), GROWN_TASKS)), MOST_TASKS)
        shortest = min(sizes.min(), longest / GROWTH)
        tasks = shortest * (longest / shortest) ** length
        chances = np.minimum(sizes / tasks, tasks / sizes)
        pattern = patterns[rng.choice(len(patterns), p=chances / chances.sum())]
        orders = max(1, round(len(pattern.orders) * tasks / pattern.task_count))
        most_tasks = len(pattern.tasks) + 2 * MOST_TASKS
        slack = rng.lognormal(0, SLACK_SPREAD)
        return self._books_like(pattern).draw(rng, orders, most_tasks, slack)
