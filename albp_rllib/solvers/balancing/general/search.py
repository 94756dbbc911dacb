"""The search for a line with any options and restrictions."""

import math
from fractions import Fraction
from functools import cache, partial
from time import perf_counter

import numpy as np

from albp_rllib.model.balancing.balance import Objective, StationLoad
from albp_rllib.model.fields import from_milli
from albp_rllib.model.lines.balance_rules import BalanceOptions
from albp_rllib.model.lines.line import Line
from albp_rllib.solvers.balancing.general.beam import Beam, widest_beam
from albp_rllib.solvers.balancing.general.bounds import Bounds
from albp_rllib.solvers.balancing.general.instance import BalanceInstance, GeneralTarget, Placement
from albp_rllib.solvers.balancing.general.smoothing import smoothed
from albp_rllib.solvers.balancing.general.stations import stations_of
from albp_rllib.solvers.balancing.search import BalanceSearch
from albp_rllib.solvers.balancing.workload import Answer
from albp_rllib.solvers.stopping import is_past

# Shares of the time limit, in their order. The beam has what is left between them and after.
_FIRST_EXACT_SHARE, _BEAM_SHARE, _BOUND_SHARE, _EXACT_SHARE = 0.3, 0.35, 0.05, 0.15
_TIDYING_SHARE = 0.08
_SMALL, _NARROW = 40, 8
"""With at most `_SMALL` tasks, or no balance yet, CP-SAT follows beams up to `_NARROW` wide."""
_TIDYING_WIDTHS = (1, 2, 4, 8, 16, 32, 64)


@cache
def load_kernel() -> None:
    """Compile the kernel, or fetch it from the disk, by balancing one task."""
    line = Line.from_dict({"stations": [{"id": "s"}], "tasks": [{"id": "t", "duration": 1}]})
    instance = BalanceInstance.of(line, BalanceOptions(), {}, any_order=False)
    Beam(instance, GeneralTarget(1, Fraction(1000)), 1, np.random.default_rng(0)).run(np.inf)


class GeneralSearch(BalanceSearch[Placement]):
    """Bounds, beam search and CP-SAT in turn.

    `loosest` holds the given cycle time or operators, and an upper limit on the objective.
    """

    def __init__(
        self, instance: BalanceInstance, objective: Objective, loosest: GeneralTarget, seed: int
    ) -> None:
        self.instance, self.objective, self.loosest = instance, objective, loosest
        self.bounds = Bounds(instance)
        self.grain = 1 if instance.features & {"parallel", "mix"} else instance.workload.tick
        """The step of the cycle time, in thousandths. The shortest cycle is a multiple of it."""
        is_count = objective == "stations"
        highest = loosest.operators if is_count else math.ceil(loosest.cycle / self.grain)
        super().__init__(int(is_count), highest, seed)

    def run(self, stop: float) -> None:
        start = perf_counter()
        self._apply_bounds()
        if self.is_closed:
            return
        seconds = self._seconds_after(load_kernel, start, stop)
        end = perf_counter() + seconds
        has_surplus = bool(self.instance.features & {"parallel", "two-sided"})
        stop = end - _TIDYING_SHARE * seconds * has_surplus

        def after(share: float) -> float:
            return min(stop, perf_counter() + share * seconds)

        self._find_first()
        self._widen(after(_BEAM_SHARE), stop, _NARROW)
        if self.best is None:
            self._try_the_restricted_tasks_alone(after(_BEAM_SHARE))
        if self.best is None or self.instance.tasks <= _SMALL:
            self._solve_exactly(_FIRST_EXACT_SHARE * seconds, stop)
        self._widen(after(_BEAM_SHARE), stop)
        if self.instance.allows("full loads"):
            self._raise_bound(after(_BOUND_SHARE))
        self._solve_exactly(_EXACT_SHARE * seconds, stop)
        self._widen(stop, stop)
        if has_surplus and self.best is not None:
            self._tidy(min(end, perf_counter() + 3 * _TIDYING_SHARE * seconds))

    @property
    def bound(self) -> float:
        """The proven bound, in the user's unit."""
        return self.lower if self.objective == "stations" else from_milli(self.lower * self.grain)

    def stations(self, line: Line, stop: float) -> tuple[list[StationLoad], float]:
        """The stations of the best balance with its loads evened out, and its shortest cycle."""
        assert self.best is not None
        instance, best = self.instance, self.best
        if self.objective == "cycle_time" and instance.sides == 1:
            places = len(best.crews) + self.loosest.operators - int(best.crews.sum())
            workers = instance.workload.staffed(best.workers, places)
            crews = np.pad(best.crews, (0, len(workers) - len(best.crews)), constant_values=1)
            best = best._replace(crews=crews, workers=workers)
        best = smoothed(instance, best, stop)
        return stations_of(line, instance, best), from_milli(instance.cycle_of(best))

    def _find_first(self) -> None:
        """Find a first balance, ignoring the time limit so that there is an answer."""
        narrow = partial(self._from_both_ends, stop=np.inf)
        if self.objective == "cycle_time":
            self._ask(narrow, min(self.upper - 1, self.lower + self.lower // 4))
        if self.best is None:
            self._ask(narrow, self.upper - 1)

    def _try_the_restricted_tasks_alone(self, stop: float) -> None:
        """Try to prove infeasibility on the relaxation that has only the restricted tasks."""
        from albp_rllib.solvers.balancing.general.conflict import is_impossible

        target = self._target(self.upper - 1)
        if not self.is_closed and is_impossible(self.instance, target, stop, alone=True):
            self.lower = self.upper

    def _tidy(self, stop: float) -> None:
        """Among equally good balances, seek one with few shared or one-sided places."""
        widest = min(self._widest_beam(), self.instance.tasks)
        for width in (candidate for candidate in _TIDYING_WIDTHS if candidate <= widest):
            assert self.best is not None
            if not (surplus := self._surplus(self.best)) or is_past(stop):
                return
            for tidiness in (0.1, 0.5):
                beam = Beam(self.instance, self._target(self.upper), width, self.rng, tidiness)
                placement = beam.run(stop).assignment
                if placement and (self._value(placement), self._surplus(placement)) < (
                    self.upper,
                    surplus,
                ):
                    self.best, self.upper, surplus = (
                        placement,
                        self._value(placement),
                        self._surplus(placement),
                    )

    def _surplus(self, placement: Placement) -> int:
        stations = self.instance.stations_at(placement)
        return int(((placement.crews - 1) * stations + self.instance.sides - stations).sum())

    def _first_step(self) -> int:
        return max(1, (self.upper - self.lower) // 4) if self.best is not None else 1

    def _smaller(self, step: int) -> int:
        return max(1, step // 4) if 16 * step > self.upper - self.lower else 1

    def _is_refuted(self, value: int) -> bool:
        return self.bounds.refute(self._target(value))

    def _beam(self, value: int, backward: bool, stop: float, only_proof: bool) -> Answer[Placement]:
        is_mirrored = backward and self.instance.allows("mirror")
        instance = self.instance.mirrored if is_mirrored else self.instance
        answer = Beam(instance, self._target(value), self.width, self.rng).run(stop, only_proof)
        if not is_mirrored or (mirrored := answer.assignment) is None:
            return answer
        place = len(mirrored.crews) - 1 - mirrored.place
        return Answer(
            Placement(
                place, mirrored.lane, mirrored.order[::-1], mirrored.crews[::-1], mirrored.workers
            )
        )

    def _widest_beam(self) -> int:
        return widest_beam(self.instance, self._target(self.upper))

    def _exact(self, value: int, stop: float) -> Answer[Placement]:
        from albp_rllib.solvers.balancing.general.exact import solve_places
        from albp_rllib.solvers.balancing.general.patterns import has_no_cover

        now = perf_counter()
        if now < stop and has_no_cover(self.instance, self._target(value), now + (stop - now) / 4):
            return Answer(None, proven=True)
        return solve_places(self.instance, self._target(value), stop, self.seed)

    def _target(self, value: int) -> GeneralTarget:
        if self.objective == "stations":
            return self.loosest._replace(operators=value)
        return self.loosest._replace(cycle=Fraction(value * self.grain))

    def _value(self, placement: Placement) -> int:
        if self.objective == "stations":
            return int(placement.crews @ self.instance.stations_at(placement))
        return self.instance.cycle_of(placement) // self.grain
