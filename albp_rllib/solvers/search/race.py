"""What the walkers of one search share: the best plan, the bound, and when to stop."""

from math import inf
from threading import Lock
from time import perf_counter
from typing import NamedTuple

from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.search.elite import Elite
from albp_rllib.solvers.standing import Standing, standing_of
from albp_rllib.solvers.stopping import stop_event

SECONDS_PER_UNIT = 2e-7
LEAST_WORK = 1000
"""What a slice costs even if its walker has no move to make."""


class Leg(NamedTuple):
    """The part of a race that one walker runs, between two shares of the whole."""

    begin: float = 0
    end: float = 1
    heat: float = 1
    """A factor on the walker's usual temperature. A lower one keeps it nearer to its start."""

    def progress(self, race: "Race") -> float:
        return min(1.0, max(0.0, (race.progress - self.begin) / (self.end - self.begin)))


WHOLE_RACE = Leg()


class Race:
    """The shared state of one search, which ends at `stop` or, repeatably, after fixed `work`.

    A unit of work is about what placing one task takes.
    """

    def __init__(self, problem: Problem, stop: float = inf, work: float = inf) -> None:
        self.problem, self.stop, self.elite = problem, stop, Elite(problem)
        self.began = self.gained_at = perf_counter()
        self.best: Plan | None = None
        self.standing = Standing(NEVER, NEVER)
        self.bound = lower_bound(problem)
        """The lower bound, or NEVER once it is proven that no plan holds the deadlines."""
        self.moves, self.called_off, self.interrupted = 0, False, False
        self.stop_asked = stop_event().is_set
        self._first_move: float | None = None
        self._work, self._spent, self._lock = work, 0, Lock()

    @property
    def on_time(self) -> Plan | None:
        return None if self.standing.overrun else self.best

    @property
    def is_settled(self) -> bool:
        return self.bound == NEVER or self.standing <= (0, self.bound)

    @property
    def progress(self) -> float:
        """From 0 at the first move to 1."""
        if self._work < inf:
            return self._spent / self._work
        first = self._first_move or self.began
        return (perf_counter() - first) / max(self.stop - first, 1e-9)

    @property
    def is_over(self) -> bool:
        return self.called_off or self.stop_asked() or self.is_settled or self.progress >= 1

    def after(self, share: float) -> float:
        """The moment at which this share of the time has passed."""
        return self.began + share * (self.stop - self.began)

    def best_and_cost(self) -> tuple[Plan, int]:
        with self._lock:
            assert self.best is not None
            return self.best, self.standing.cost

    def offer(self, plan: Plan) -> bool:
        """Keep a copy of the plan if it is the best so far."""
        standing = standing_of(self.problem, plan)
        with self._lock:
            if standing >= self.standing:
                return False
            self.best, self.standing = Plan(*(part.copy() for part in plan)), standing
            self.gained_at = perf_counter()
            return True

    def enter(self) -> None:
        """Start the progress clock, as a walker is about to make its first move."""
        self._first_move = self._first_move or min(perf_counter(), self.stop - 1e-9)

    def spend(self, moves: int, work: int) -> None:
        with self._lock:
            self.moves, self._spent = self.moves + moves, self._spent + max(work, LEAST_WORK)

    @property
    def work_allowed(self) -> float:
        """One worker's total budget of work. Under a time limit it is only an estimate."""
        return min(self._work, (self.stop - self.began) / SECONDS_PER_UNIT)

    def expected_moves(self) -> float:
        """The moves that all walkers will have made by the end, at their pace so far."""
        return self.moves / max(self.progress, 1e-9)
