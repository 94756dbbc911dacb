"""The CP-SAT model: a Boolean for each task in each lane of each place within its window."""

import math
from collections import defaultdict
from itertools import pairwise, product

import numpy as np
from ortools.sat.python import cp_model

from albp_rllib.solvers.balancing.exact import is_too_large, satisfy
from albp_rllib.solvers.balancing.general.exact_sides import Sequences
from albp_rllib.solvers.balancing.general.instance import BalanceInstance, GeneralTarget, Placement
from albp_rllib.solvers.balancing.general.zones import zones_of
from albp_rllib.solvers.balancing.workload import Answer

Spot = tuple[int, int]
"""A place, and a lane or a side of it."""


def solve_places(
    instance: BalanceInstance, target: GeneralTarget, stop: float, seed: int = 0
) -> Answer[Placement]:
    """Ask CP-SAT for a placement, unless the model is too large for the time left."""
    zones, workload = zones_of(instance), instance.workload
    places = len(zones.groups) + zones.fixed_places if workload.identical else len(workload.times)
    places = min(places, target.operators)
    terms = (
        instance.tasks * places * len(instance.mix) * (1 + (instance.options.layout != "straight"))
    )
    terms *= len(workload.times) if workload.any_order else 1
    if instance.sides == 2 and instance.options.models:
        terms += instance.tasks**2 * len(instance.options.models)
    if is_too_large(terms, stop):
        return Answer(None)
    model = _PlaceModel(instance, target, places)
    return satisfy(model.model, model.placement, stop, seed)


class _PlaceModel:
    def __init__(self, instance: BalanceInstance, target: GeneralTarget, places: int) -> None:
        self.instance, self.model, self.places = instance, cp_model.CpModel(), range(places)
        self.capacities = instance.capacities(target.cycle).tolist()
        self.crews = range(1, instance.options.parallel + 1)
        self.stations = list(product(self.places, range(instance.sides)))
        self.at = [self._spots(task) for task in range(instance.tasks)]
        self.tasks_at: dict[Spot, dict[int, cp_model.LinearExpr]] = defaultdict(dict)
        """The tasks by station. Both legs of a U belong to one station."""
        for task, spots in enumerate(self.at):
            for (place, lane), here in spots.items():
                at_station = self.tasks_at[place, lane % instance.sides]
                at_station[task] = at_station[task] + here if task in at_station else here
        self.crew = {s: {k: self.model.new_bool_var("") for k in self.crews} for s in self.stations}
        self.staff = [self._candidates(place) for place in self.places]
        self._operators(target.operators)
        self._precedences()
        self._cycle_time()
        self._least_loads(target)
        self._together()
        self._apart()
        self._machines()
        self.sequences = None
        if instance.sides == 2:
            limits = {spot: self._limits(spot) for spot in self.stations}
            self.sequences = Sequences(self.model, instance, self.at, limits, self.capacities[-1])

    def placement(self, solver: cp_model.CpSolver) -> Placement:
        spots = [
            next(s for s, here in literals.items() if solver.value(here)) for literals in self.at
        ]
        place, lane = np.array(spots).T
        crews = np.ones(place.max() + 1, dtype=np.int64)
        for spot in {(used_place, side % self.instance.sides) for used_place, side in spots}:
            crews[spot[0]] = next(k for k, has in self.crew[spot].items() if solver.value(has))
        workers = [
            next(w for w, here in literals.items() if solver.value(here)) for literals in self.staff
        ]
        order = self.sequences.order(solver) if self.sequences else self.instance.workload.order
        return Placement(place, lane, order, crews, np.array(workers[: len(crews)]))

    def _spots(self, task: int) -> dict[Spot, cp_model.IntVar]:
        instance, fixed_to = self.instance, self.instance.restrictions[task].station
        zones = zones_of(instance)
        places = [
            p
            for p in self.places[zones.first[task] : zones.last[task] + 1]
            if not fixed_to or p + 1 in fixed_to
        ]
        lanes = [side for side in (0, 1) if instance.side_sets[task] >> side & 1]
        lanes = [0, 1] if instance.options.layout == "u" else lanes
        spots = {spot: self.model.new_bool_var("") for spot in product(places, lanes)}
        self.model.add_exactly_one(spots.values())
        return spots

    def _candidates(self, place: int) -> dict[int, cp_model.IntVar]:
        workload = self.instance.workload
        fixed_worker = [0 if workload.identical else place]
        workers = range(len(workload.times)) if workload.any_order else fixed_worker
        candidates = {worker: self.model.new_bool_var("") for worker in workers}
        self.model.add_exactly_one(candidates.values())
        return candidates

    def _operators(self, most: int) -> None:
        """The places in use come first, each is staffed, and both its sides have the same crew."""
        model, sides = self.model, range(self.instance.sides)
        chosen = [{k: model.new_bool_var("") for k in self.crews} for _ in self.places]
        for place, crews in enumerate(chosen):
            model.add_at_most_one(crews.values())
            for k, has in crews.items():
                model.add_max_equality(has, [self.crew[place, side][k] for side in sides])
        for first, second in pairwise(chosen):
            model.add(sum(first.values()) >= sum(second.values()))
        for spot in self.stations:
            for here in self.tasks_at[spot].values():
                model.add(here <= sum(self.crew[spot].values()))
        model.add(sum(k * has for sizes in self.crew.values() for k, has in sizes.items()) <= most)
        for worker in range(len(self.instance.times) if self.instance.workload.any_order else 0):
            model.add_at_most_one(candidates[worker] for candidates in self.staff)

    def _precedences(self) -> None:
        """A unit passes the places of a U a second time, in reverse."""
        is_u, last = self.instance.options.layout == "u", 2 * len(self.places) - 1
        turns = [self.model.new_int_var(0, last, "") for _ in self.at]
        for turn, spots in zip(turns, self.at, strict=True):
            positions = [last - place if is_u and lane else place for place, lane in spots]
            self.model.add(
                turn == cp_model.LinearExpr.weighted_sum(list(spots.values()), positions)
            )
        for task, predecessors in enumerate(self.instance.workload.predecessors):
            for before in predecessors:
                self.model.add(turns[before] <= turns[task])

    def _limits(self, spot: Spot) -> list[cp_model.LinearExprT]:
        by_limit = zip(*self.capacities, strict=True)
        return [sum(by_crew[k] * has for k, has in self.crew[spot].items()) for by_crew in by_limit]

    def _cycle_time(self) -> None:
        instance = self.instance
        for spot in self.stations:
            tasks, here = list(self.tasks_at[spot]), list(self.tasks_at[spot].values())
            for worker, is_staff in self.staff[spot[0]].items():
                for loads, most in zip(instance.loads[worker], self._limits(spot), strict=True):
                    load = cp_model.LinearExpr.weighted_sum(here, loads[tasks].tolist())
                    self.model.add(load <= most).only_enforce_if(is_staff)
                for task in (task for task in tasks if not instance.able[worker, task]):
                    self.model.add(self.tasks_at[spot][task] + is_staff <= 1)

    def _least_loads(self, target: GeneralTarget) -> None:
        """Add a redundant constraint: no station can idle for longer than the whole line."""
        limit, each, slack = self.instance.slack(target)
        loads = self.instance.least_loads[limit].tolist()
        for spot in self.stations if self.instance.allows("station patterns") else []:
            load = sum(loads[task] * here for task, here in self.tasks_at[spot].items())
            least = (
                max(0, math.ceil(k * each - slack)) * has for k, has in self.crew[spot].items()
            )
            self.model.add(load >= sum(least))

    def _together(self) -> None:
        for tasks, spot in product(self.instance.labelled("together"), self.stations):
            for first, second in pairwise(self.tasks_at[spot].get(task, 0) for task in tasks):
                self.model.add(first == second)

    def _apart(self) -> None:
        for tasks, spot in product(self.instance.labelled("apart"), self.stations):
            self.model.add(sum(self.tasks_at[spot].get(task, 0) for task in tasks) <= 1)

    def _machines(self) -> None:
        kinds, most = self.instance.labelled("machine"), self.instance.options.machines
        for spot in self.stations if most else []:
            present = [self.model.new_bool_var("") for _ in kinds]
            for tasks, is_present in zip(kinds, present, strict=True):
                for task in tasks:
                    self.model.add(self.tasks_at[spot].get(task, 0) <= is_present)
            self.model.add(sum(present) <= (most or 0))
