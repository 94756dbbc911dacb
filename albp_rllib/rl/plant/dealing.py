"""Dealing a generation's pairs to the env runners, so that all of them finish together."""

from collections.abc import Sequence

import numpy as np

GENERATIONS_TIMED = 5
"""Pairs move by the median of this many generations, since one that draws new books is slow."""


class Dealer:
    """Each runner's pairs. They move seldom, as a runner must draw the book of a new pair."""

    def __init__(self, pairs: int, runners: Sequence[int]) -> None:
        self.runners = list(runners)
        # Books get shorter from pair to pair, so snake order is about even from the start.
        turns = [*range(len(runners)), *reversed(range(len(runners)))]
        self.shares: list[list[int]] = [[] for _ in runners]
        for pair in range(pairs):
            self.shares[turns[pair % len(turns)]].append(pair)
        self._timed: list[Sequence[float]] = []

    def note(self, seconds: Sequence[float], tasks: Sequence[int]) -> None:
        """Record a generation: the seconds of each runner, and the tasks of each pair's book."""
        self._timed.append(seconds)
        if len(self._timed) == GENERATIONS_TIMED:
            self._even_out(np.median(self._timed, axis=0), np.maximum(tasks, 1))
            self._timed = []

    def _even_out(self, seconds: np.ndarray, tasks: np.ndarray) -> None:
        """Move pairs from the last runner to finish to the first, while that ends it sooner."""
        pace = seconds / [tasks[share].sum() for share in self.shares]
        while True:
            last, first = int(seconds.argmax()), int(seconds.argmin())
            sizes = tasks[self.shares[last]]
            ends = seconds[last] - pace[last] * sizes, seconds[first] + pace[first] * sizes
            best = int(np.maximum(*ends).argmin())
            if len(sizes) == 1 or ends[1][best] >= seconds[last]:
                return
            self.shares[first].append(self.shares[last].pop(best))
            seconds[last], seconds[first] = ends[0][best], ends[1][best]
