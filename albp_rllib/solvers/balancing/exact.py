"""The station-based CP-SAT model: a Boolean for each task at each place within its window."""

from collections.abc import Callable
from time import perf_counter

import numpy as np
from ortools.sat.python import cp_model

from albp_rllib.solvers.balancing.bounds import stations_from
from albp_rllib.solvers.balancing.workload import Answer, Assignment, Found, Target, Workload
from albp_rllib.solvers.exact.search import solve_interruptibly

_SECONDS_PER_TERM = 1e-4  # to build and presolve the model, with time left over to search
_MOST_TERMS = 500_000


def solve_stations(
    workload: Workload, target: Target, stop: float, seed: int = 0
) -> Answer[Assignment]:
    """Ask CP-SAT for an assignment, unless the model is too large for the time left."""
    windows = _windows(workload, target)
    terms = sum(map(len, windows)) * (len(workload.times) if workload.any_order else 1)
    if is_too_large(terms, stop):
        return Answer(None)
    if not all(windows):
        return Answer(None, proven=True)
    stations = _StationModel(workload, target, windows)
    return satisfy(stations.model, stations.assignment, stop, seed)


def is_too_large(terms: int, stop: float) -> bool:
    """Whether a model of that many terms is too large to solve in the time left."""
    return terms > min(_MOST_TERMS, (stop - perf_counter()) / _SECONDS_PER_TERM)


def satisfy(
    model: cp_model.CpModel,
    read: Callable[[cp_model.CpSolver], Found],
    stop: float,
    seed: int,
    linearization: int = 1,
) -> Answer[Found]:
    """Search for any feasible solution, on one core."""
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.0, stop - perf_counter())
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = linearization
    status = solve_interruptibly(solver, model)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(read(solver))
    return Answer(None, proven=status == cp_model.INFEASIBLE)


def _windows(workload: Workload, target: Target) -> list[range]:
    cycle = max(target.cycle, 1)
    heads, tails = stations_from(workload.reversed, cycle), stations_from(workload, cycle)
    return [range(h - 1, target.stations - t + 1) for h, t in zip(heads, tails, strict=True)]


class _StationModel:
    def __init__(self, workload: Workload, target: Target, windows: list[range]) -> None:
        self.workload, self.target, self.model = workload, target, cp_model.CpModel()
        self.at = [{place: self.model.new_bool_var("") for place in window} for window in windows]
        self.position = [self.model.new_int_var(w[0], w[-1], "") for w in windows]
        self.staff = [self._candidates(place) for place in range(target.stations)]
        self._one_station_a_task()
        self._precedences()
        self._one_place_a_worker()
        self._cycle_time()

    def assignment(self, solver: cp_model.CpSolver) -> Assignment:
        workers = [next(w for w, is_here in s.items() if solver.value(is_here)) for s in self.staff]
        return Assignment(np.array([solver.value(p) for p in self.position]), np.array(workers))

    def _candidates(self, place: int) -> dict[int, cp_model.IntVar]:
        workload = self.workload
        workers = [0 if workload.identical else place]
        candidates = {
            worker: self.model.new_bool_var("")
            for worker in (range(len(workload.times)) if workload.any_order else workers)
        }
        self.model.add_exactly_one(candidates.values())
        return candidates

    def _one_station_a_task(self) -> None:
        for places, position in zip(self.at, self.position, strict=True):
            self.model.add_exactly_one(places.values())
            self.model.add(position == sum(place * here for place, here in places.items()))

    def _precedences(self) -> None:
        for task, predecessors in enumerate(self.workload.predecessors):
            for before in predecessors:
                self.model.add(self.position[before] <= self.position[task])

    def _one_place_a_worker(self) -> None:
        for worker in range(len(self.workload.times) if self.workload.any_order else 0):
            self.model.add_at_most_one(candidates[worker] for candidates in self.staff)

    def _cycle_time(self) -> None:
        cycle = self.target.cycle
        # No station can idle for longer than the whole line can.
        least = max(0, int(self.workload.shortest.sum()) - (self.target.stations - 1) * cycle)
        for place, candidates in enumerate(self.staff):
            tasks = [task for task, places in enumerate(self.at) if place in places]
            for worker, is_here in candidates.items():
                times = np.minimum(self.workload.times[worker, tasks], cycle + 1).tolist()
                load = cp_model.LinearExpr.weighted_sum([self.at[j][place] for j in tasks], times)
                self.model.add_linear_constraint(load, least, cycle).only_enforce_if(is_here)
