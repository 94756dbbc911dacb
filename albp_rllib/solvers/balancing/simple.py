"""The search for a straight line of one model, with one operator at each station."""

from time import perf_counter

import numpy as np

from albp_rllib.model.balancing.balance import Objective, StationLoad
from albp_rllib.model.fields import from_milli
from albp_rllib.model.lines.line import Line
from albp_rllib.solvers.balancing.bounds import is_refuted
from albp_rllib.solvers.balancing.greedy import fill_greedily
from albp_rllib.solvers.balancing.search import BalanceSearch
from albp_rllib.solvers.balancing.smoothing import smoothed
from albp_rllib.solvers.balancing.workload import Answer, Assignment, Target, Workload
from albp_rllib.solvers.stopping import is_past

# Shares of the time limit: the beam, a better bound, CP-SAT, and the rest for the beam again.
_BEAM_SHARE, _BOUND_SHARE, _EXACT_SHARE = 0.35, 0.1, 0.2
_LEAST_EXACT_SECONDS = 0.5
_MOST_PAIRS_FOR_EXACT = 300  # of a task and a worker who may stand anywhere


class SimpleSearch(BalanceSearch[Assignment]):
    """Bounds, a greedy rule, beam search and CP-SAT in turn.

    `loosest` holds the given cycle time or stations, and an upper limit on the objective.
    """

    def __init__(
        self, workload: Workload, objective: Objective, loosest: Target, seed: int
    ) -> None:
        self.workload, self.objective, self.loosest = workload, objective, loosest
        limits = (1, loosest.stations) if objective == "stations" else (0, loosest.cycle)
        super().__init__(*limits, seed)

    def run(self, stop: float) -> None:
        start = perf_counter()
        self._apply_bounds()
        self._fill_greedily(stop)
        if self.is_closed or is_past(stop):
            return
        from albp_rllib.solvers.balancing.beam import load_kernel

        seconds = self._seconds_after(load_kernel, start, stop)
        stop = perf_counter() + seconds
        self._widen(perf_counter() + _BEAM_SHARE * seconds, stop)
        self._raise_bound(min(stop, perf_counter() + _BOUND_SHARE * seconds))
        is_hopeless = self.workload.any_order and self.workload.times.size > _MOST_PAIRS_FOR_EXACT
        if not is_hopeless and _EXACT_SHARE * seconds > _LEAST_EXACT_SECONDS:
            self._solve_exactly(_EXACT_SHARE * seconds, stop)
        self._widen(stop, stop)

    @property
    def bound(self) -> float:
        """The proven bound, in the user's unit."""
        return (
            self.lower
            if self.objective == "stations"
            else from_milli(self.lower * self.workload.tick)
        )

    def stations(self, line: Line, stop: float) -> tuple[list[StationLoad], float]:
        """The stations of the best balance with its loads evened out, and its shortest cycle."""
        assert self.best is not None
        workload, (position, workers) = self.workload, self.best
        count = self.loosest.stations if self.objective == "cycle_time" else int(position.max()) + 1
        staff = workload.staffed(workers, count)
        assignment = smoothed(workload, Assignment(position, staff), stop)
        tasks: list[list[str]] = [[] for _ in staff]
        for task in workload.file_order:
            tasks[assignment.position[task]].append(line.tasks[task].id)
        names = workload.station_names(line, staff)
        stations = [StationLoad(id=name, tasks=ids) for name, ids in zip(names, tasks, strict=True)]
        return stations, from_milli(int(workload.loads(assignment).max()) * workload.tick)

    def _fill_greedily(self, stop: float) -> None:
        """Find greedy balances. The first ignores the time limit, so that there is an answer."""
        greedy, failed = self._greedy, self.lower - 1
        if self.objective == "cycle_time":
            # Identical stations cannot run out when each may overshoot by one task.
            self._ask(greedy, min(self.upper - 1, self.lower + int(self.workload.shortest.max())))
        if self.best is None:
            self._ask(greedy, self.upper - 1)
        while self.objective == "cycle_time" and failed + 1 < self.upper and not is_past(stop):
            middle = (failed + self.upper) // 2
            if self._ask(greedy, middle).assignment is None:
                failed = middle

    def _greedy(self, value: int) -> Answer[Assignment]:
        return fill_greedily(self.workload, self._target(value))

    def _is_refuted(self, value: int) -> bool:
        return is_refuted(self.workload, self._target(value))

    def _beam(
        self, value: int, backward: bool, stop: float, only_proof: bool
    ) -> Answer[Assignment]:
        from albp_rllib.solvers.balancing.beam import beam_search

        target = self._target(value)
        return beam_search(self.workload, target, self.width, backward, self.rng, stop, only_proof)

    def _widest_beam(self) -> int:
        from albp_rllib.solvers.balancing.beam import widest_beam

        return widest_beam(self.workload, self._target(self.upper).stations)

    def _exact(self, value: int, stop: float) -> Answer[Assignment]:
        from albp_rllib.solvers.balancing.exact import solve_stations

        return solve_stations(self.workload, self._target(value), stop, self.seed)

    def _target(self, value: int) -> Target:
        if self.objective == "stations":
            return self.loosest._replace(stations=value)
        return self.loosest._replace(cycle=value)

    def _value(self, assignment: Assignment) -> int:
        if self.objective == "stations":
            return int(np.max(assignment.position)) + 1
        return int(self.workload.loads(assignment).max())
