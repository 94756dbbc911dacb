"""Closes the gap between the best balance and the best bound, one value at a time."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from time import perf_counter
from typing import Generic

import numpy as np

from albp_rllib.solvers.balancing.workload import Answer, Found
from albp_rllib.solvers.stopping import is_past

Method = Callable[[int], Answer[Found]]
"""A method that answers whether a value of the objective can be met."""

_LEAST_SHARE = 0.25
_LEAST_EXACT = 0.05  # seconds
_WIDENING, _SAFETY = 2, 0.9


def has_cp_sat() -> bool:
    """Whether OR-Tools is installed. The serving image has only the beam and the bounds."""
    return find_spec("ortools") is not None


class BalanceSearch(ABC, Generic[Found]):
    """A search for the least feasible value of the objective, from `lowest` to `highest`."""

    def __init__(self, lowest: int, highest: int, seed: int) -> None:
        self.seed, self.rng = seed, np.random.default_rng(seed)
        self.best: Found | None = None
        self.lower, self.upper = lowest, highest + 1
        self.width = 1

    @property
    def is_closed(self) -> bool:
        return self.lower >= self.upper

    @abstractmethod
    def run(self, stop: float) -> None:
        """Search until the gap is closed or the clock reads `stop`."""

    @abstractmethod
    def _is_refuted(self, value: int) -> bool: ...

    @abstractmethod
    def _beam(self, value: int, backward: bool, stop: float, only_proof: bool) -> Answer[Found]: ...

    @abstractmethod
    def _widest_beam(self) -> int: ...

    @abstractmethod
    def _exact(self, value: int, stop: float) -> Answer[Found]: ...

    @abstractmethod
    def _value(self, assignment: Found) -> int: ...

    def _first_step(self) -> int:
        return 1

    def _seconds_after(self, load_kernel: Callable[[], None], start: float, stop: float) -> float:
        """Load the kernel, and return the seconds left, keeping a share if it had to compile."""
        load_kernel()
        return max(stop - perf_counter(), _LEAST_SHARE * (stop - start))

    def _apply_bounds(self) -> None:
        self.lower += bisect_left(
            range(self.lower, self.upper), True, key=lambda value: not self._is_refuted(value)
        )

    def _widen(self, last_start: float, stop: float, widest: float = np.inf) -> None:
        while not self.is_closed and not is_past(last_start) and self.width <= widest:
            began = perf_counter()
            self._descend(partial(self._from_both_ends, stop=stop))
            # A round that the clock cuts off finds nothing, so the last is made to fit.
            room = _SAFETY * (stop - perf_counter()) / max(perf_counter() - began, 1e-9)
            growth = min(_WIDENING, max(room, 1 / _WIDENING))
            self.width = min(math.ceil(self.width * growth), self._widest_beam())

    def _from_both_ends(self, value: int, stop: float, only_proof: bool = False) -> Answer[Found]:
        answer = self._beam(value, False, stop, only_proof)
        if answer.proven or answer.assignment is not None:
            return answer
        return self._beam(value, True, stop, only_proof)

    def _raise_bound(self, stop: float) -> None:
        """Raise the lower bound by bisection, on values so tight that the beam is exhaustive."""
        unproven = self.upper - 1
        while self.lower < min(unproven, self.upper) and not is_past(stop):
            middle = (self.lower + min(unproven, self.upper)) // 2
            if not self._ask(
                partial(self._from_both_ends, stop=stop, only_proof=True), middle
            ).proven:
                unproven = middle

    def _solve_exactly(self, seconds: float, stop: float) -> None:
        if (
            not (self.is_closed or is_past(stop))
            and min(seconds, stop - perf_counter()) > _LEAST_EXACT
            and has_cp_sat()
        ):
            # The import takes a good part of a second, which must not count against CP-SAT.
            import_module("ortools.sat.python.cp_model")
            self._descend(partial(self._exact, stop=min(stop, perf_counter() + seconds)))

    def _descend(self, method: Method[Found]) -> None:
        """Ask for ever larger improvements, until the method fails to make the smallest."""
        step = self._first_step()
        while not self.is_closed:
            if self._ask(method, max(self.lower, self.upper - step)).assignment is not None:
                step = max(2 * step, self._first_step())
            elif step == 1:
                return
            else:
                step = self._smaller(step)

    def _smaller(self, step: int) -> int:
        return max(1, step // 4)

    def _ask(self, method: Method[Found], value: int) -> Answer[Found]:
        if self.is_closed:
            return Answer(None)
        answer = method(value)
        if answer.assignment is not None:
            self.best, self.upper = answer.assignment, self._value(answer.assignment)
        elif answer.proven:
            self.lower = value + 1
        return answer
