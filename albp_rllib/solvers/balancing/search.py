"""Closes the gap between the best balance and the best bound, one target at a time."""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from time import perf_counter

import numpy as np

from albp_rllib.model.balance import Objective
from albp_rllib.solvers.balancing.bounds import is_refuted
from albp_rllib.solvers.balancing.greedy import fill_greedily
from albp_rllib.solvers.balancing.workload import Answer, Assignment, Target, Workload

Method = Callable[[Target], Answer]

# Shares of the time limit: the beam, a better bound, CP-SAT, and the rest for the beam again.
_BEAM_SHARE, _BOUND_SHARE, _EXACT_SHARE = 0.35, 0.1, 0.2
_LEAST_SHARE = 0.25
_WIDENING = 2


class Search:
    """`loosest` has the given number, and the most that the objective could need."""

    def __init__(
        self, workload: Workload, objective: Objective, loosest: Target, seed: int
    ) -> None:
        self.workload, self.objective, self.loosest, self.seed = workload, objective, loosest, seed
        self.rng = np.random.default_rng(seed)
        self.best: Assignment | None = None
        self.lower = 1 if objective == "stations" else 0
        self.upper = (loosest.stations if objective == "stations" else loosest.cycle) + 1
        self.width = 1

    @property
    def is_closed(self) -> bool:
        return self.lower >= self.upper

    def run(self, stop: float) -> None:
        start = perf_counter()
        self._apply_bounds()
        self._fill_greedily(stop)
        if self.is_closed or perf_counter() > stop:
            return
        from albp_rllib.solvers.balancing.beam import load_kernel

        load_kernel()
        # Compiling, on the first run, must not leave the search with no time at all.
        seconds = max(stop - perf_counter(), _LEAST_SHARE * (stop - start))
        stop = perf_counter() + seconds
        self._widen(perf_counter() + _BEAM_SHARE * seconds, stop)
        self._raise_bound(min(stop, perf_counter() + _BOUND_SHARE * seconds))
        self._solve_exactly(min(stop, perf_counter() + _EXACT_SHARE * seconds))
        self._widen(stop, stop)

    def _apply_bounds(self) -> None:
        self.lower += bisect_left(
            range(self.lower, self.upper),
            True,
            key=lambda value: not is_refuted(self.workload, self._target(value)),
        )

    def _fill_greedily(self, stop: float) -> None:
        """The first try is made whatever the clock says, so that there is an answer."""
        greedy, failed = partial(fill_greedily, self.workload), self.lower - 1
        if self.objective == "cycle_time":
            # Identical stations cannot run out when each may overshoot by one task.
            self._ask(greedy, min(self.upper - 1, self.lower + int(self.workload.shortest.max())))
        if self.best is None:
            self._ask(greedy, self.upper - 1)
        while self.objective == "cycle_time" and failed + 1 < self.upper and perf_counter() < stop:
            middle = (failed + self.upper) // 2
            if self._ask(greedy, middle).assignment is None:
                failed = middle

    def _widen(self, last_start: float, stop: float) -> None:
        from albp_rllib.solvers.balancing.beam import widest_beam

        while not self.is_closed and perf_counter() < last_start:
            self._descend(partial(self._from_both_ends, stop=stop))
            stations = self._target(self.upper).stations
            self.width = min(self.width * _WIDENING, widest_beam(self.workload, stations))

    def _from_both_ends(self, target: Target, stop: float, only_proof: bool = False) -> Answer:
        from albp_rllib.solvers.balancing.beam import beam_search

        search = partial(beam_search, self.workload, target, self.width)
        answer = search(False, self.rng, stop, only_proof)
        if answer.proven or answer.assignment is not None:
            return answer
        return search(True, self.rng, stop, only_proof)

    def _raise_bound(self, stop: float) -> None:
        """A target far below the best leaves so few choices that the beam can try them all."""
        unproven = self.upper - 1
        while self.lower < min(unproven, self.upper) and perf_counter() < stop:
            middle = (self.lower + min(unproven, self.upper)) // 2
            if not self._ask(
                partial(self._from_both_ends, stop=stop, only_proof=True), middle
            ).proven:
                unproven = middle

    def _solve_exactly(self, stop: float) -> None:
        if not self.is_closed and stop - perf_counter() > 0.5:
            from albp_rllib.solvers.balancing.exact import solve_stations

            self._descend(lambda target: solve_stations(self.workload, target, stop, self.seed))

    def _descend(self, method: Method) -> None:
        """Ask for ever larger improvements, until the method fails to make the smallest."""
        step = 1
        while not self.is_closed:
            if self._ask(method, max(self.lower, self.upper - step)).assignment is not None:
                step *= 2
            elif step == 1:
                return
            else:
                step = max(1, step // 4)

    def _ask(self, method: Method, value: int) -> Answer:
        if self.is_closed:
            return Answer(None)
        answer = method(self._target(value))
        if answer.assignment is not None:
            self.best, self.upper = answer.assignment, self._value(answer.assignment)
        elif answer.proven:
            self.lower = value + 1
        return answer

    def _target(self, value: int) -> Target:
        if self.objective == "stations":
            return self.loosest._replace(stations=value)
        return self.loosest._replace(cycle=value)

    def _value(self, assignment: Assignment) -> int:
        if self.objective == "stations":
            return int(assignment.position.max()) + 1
        return int(self.workload.loads(assignment).max())
