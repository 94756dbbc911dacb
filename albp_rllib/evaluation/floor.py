"""The compiled floor during a disturbed run, for a controller in Python.

It knows the future, and shows only the present. Times here are in thousandths of the line's unit.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator

import numpy as np

from albp_rllib.engine.floor import control
from albp_rllib.engine.floor.following import NO_COURSE, Course
from albp_rllib.engine.floor.runs.building import for_the_floor, in_thousandths, seed_of, shop_of
from albp_rllib.engine.floor.runs.history import History
from albp_rllib.engine.floor.runs.seeing import done_task, visible_state
from albp_rllib.engine.floor.state import DONE, UNDER_WAY, WAITING
from albp_rllib.engine.support import suits_event_engine
from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.states.state import DoneTask, State
from albp_rllib.model.timing import queries
from albp_rllib.model.timing.plans import Plan

EVENTS_AN_ITEM = 50
"""A run is given up after this many events for each task, station and closed span."""


class Floor:
    """A simulated floor. The line, disturbances and seed fix its future, whoever is in control."""

    def __init__(self, line: Line, disturbances: Disturbances, seed: int | list[int]) -> None:
        coarse = Problem.of(line)
        problem = self.problem = for_the_floor(coarse)
        self.shop = shop_of(problem, coarse.tick, disturbances)
        self._clock, self._stations = self.shop.floor.clock[0], self.shop.floor.stations
        self._phases, self._course = self.shop.floor.tasks["phase"], NO_COURSE
        self._names = dict(enumerate(task.id for task in problem.expanded.tasks))
        timers = {*problem.shifts.reopenings, *problem.release.tolist()}
        self._timers = sorted(
            timers.union(delivery.time for delivery in problem.deliveries) - {0, NEVER}
        )
        self._shown_done: dict[int, str | DoneTask] = {}
        self._try_again_at, self._clock["has_controller"] = NEVER, True
        self._command(control.BEGIN, seed_of(*np.atleast_1d(seed).tolist()))

    @property
    def now(self) -> int:
        return int(self._clock["now"])

    @property
    def interruptions(self) -> int:
        return int(self._clock["interruptions"])

    @property
    def down(self) -> list[int]:
        return np.flatnonzero(self._stations["is_down"]).tolist()

    def events(self) -> Iterator[int]:
        """Each moment at which something has changed, until the work ends or never will."""
        left = EVENTS_AN_ITEM * (len(self._phases) + len(self._stations) + len(self._timers))
        while left and self._clock["status"] == UNDER_WAY:
            self._try_again_at = NEVER
            yield self.now
            if self._clock["status"] != UNDER_WAY:
                return
            ready = self._ready()
            awaited = min(self._awaited(ready), default=NEVER)
            opening = queries.next_opening(self.problem, self.now) if ready else NEVER
            overlap = self._command(control.NEXT_OVERLAP) if self.problem.transfers.exist else NEVER
            is_sure = awaited < NEVER or self._clock["active"] or self.down
            self._command(control.ADVANCE, min(awaited, opening, overlap, self._try_again_at))
            # Any number of shifts may begin while something else is sure to come.
            left -= not (is_sure and self.now in (opening, overlap, self._try_again_at))

    def can_start_something(self) -> bool:
        """Whether nothing but a set-up keeps some task from starting now."""
        return self._command(control.SOONEST_START) == self.now

    def may_set_up(self) -> set[int]:
        """The stations with set-ups that are up and idle."""
        is_idle = (self._stations["busy"] == 0) & (self._stations["is_down"] == 0)
        return {station for station in self.problem.setups.tables if is_idle[station]}

    def start(self, starts: Iterable[tuple[int, int]]) -> None:
        """Start these tasks on these stations. One that is not set up begins that set-up instead.

        In a factory, the floor chooses the crews and times the transfer lots itself. So a start
        that it cannot make there yet is no fault of the controller's, and waits.
        """
        problem = self.problem

        def longest_of_a_load_first(pair: tuple[int, int]) -> int:
            is_loaded = problem.batches.room[pair[1]] and problem.duration[pair] > 0
            return int(NEVER - problem.duration[pair] if is_loaded else 0)

        for task, station in sorted(starts, key=longest_of_a_load_first):
            first, status = self._command(control.START, task, station), self._stations[station]
            if first == self.now or (status["setup_end"] > self.now and not status["is_down"]):
                continue
            if suits_event_engine(problem.expanded):
                name = problem.expanded.stations[station].id
                raise RuntimeError(
                    f"task {self._names[task]!r} cannot start on {name!r} now: it is not ready, or "
                    "the station or a crew is busy, down or closed before it could end"
                )
            self._try_again_at = min(self._try_again_at, first)

    def adopt(self, problem: Problem, plan: Plan) -> None:
        """Make this plan of the remaining work the one that `follow` carries out."""
        self._course = Course.of(problem, in_thousandths(problem, plan))
        self._stations["looked_at"] = NONE

    def follow(self) -> None:
        self._try_again_at = self._command(control.FOLLOW)

    def visible_state(self) -> State:
        has_cost = self.problem.expanded.has_cost
        if len(self._shown_done) < self._clock["done"]:
            for task in (
                set(np.flatnonzero(self._phases == DONE).tolist()) - self._shown_done.keys()
            ):
                name = self._names[task]
                self._shown_done[task] = (
                    done_task(self.problem, self.shop, task, name) if has_cost else name
                )
        return visible_state(self.problem, self.shop, self._names, self._shown_done.values())

    def history(self) -> History:
        return History.of_book(self.problem, self.shop)

    def ends(self) -> np.ndarray:
        """Each task's end; NEVER if it has not ended."""
        return np.where(self._phases == DONE, self.shop.state.plan.end, NEVER)

    def _command(self, command: int, number: int = 0, station: int = NONE) -> int:
        return control.control(*self.shop, self._course, command, number, station)

    def _ready(self) -> list[int]:
        """The released tasks whose predecessors are done, though their parts may be on the way."""
        problem = self.problem
        before, after = problem.links
        is_ready = (self._phases == WAITING) & (problem.release <= self.now)
        is_ready[after[self._phases[before] != DONE]] = False
        return np.flatnonzero(is_ready).tolist()

    def _awaited(self, ready: list[int]) -> Iterator[int]:
        """The times of events that are sure to come, other than ends, repairs and weekly shifts."""
        yield from self._timers[bisect_right(self._timers, self.now) :][:1]
        is_set_up = (self._stations["setup_family"] != NONE) & (self._stations["is_down"] == 0)
        yield from (
            end for end in self._stations["setup_end"][is_set_up].tolist() if end > self.now
        )
        for task in ready if self.problem.delays.exist else ():
            yield queries.next_arrival(self.problem, self.shop.state.plan, task, self.now)
