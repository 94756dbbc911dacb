"""The shop floor during a disturbed shift. It knows the future, and shows only the present.

Times here are in thousandths of the line's unit.
"""

from bisect import bisect_right
from collections.abc import Iterator
from math import gcd
from typing import Any

import numpy as np

from albp_rllib.engine.support import require_event_engine
from albp_rllib.evaluation.changeovers import Changeovers
from albp_rllib.evaluation.room import Room
from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.expansion import ExpandedLine
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.line import Line
from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem
from albp_rllib.model.state import DoneTask, DownStation, RunningTask, State
from albp_rllib.model.timing import core, queries
from albp_rllib.model.timing.jit import entry
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.tables import Timing, timing_of

STEPS_A_TICK = 10
EVENTS_AN_ITEM = 50
"""A shift is given up after this many events for each task, station and closed span."""


class _Outages:
    """One station's present or next breakdown."""

    def __init__(self, draws: Iterator[tuple[float, float]], step: int) -> None:
        self._draws, self._step = draws, step
        self.breaks = self.repaired = 0

    def move_to(self, now: int) -> None:
        if self.repaired <= now:
            draw = next(self._draws, None)
            up, repair = [_rounded(time, self._step) for time in draw] if draw else (NEVER, 0)
            self.breaks, self.repaired = now + up, now + up + repair


def _rounded(time: float, step: int) -> int:
    return max(1, round(to_milli(time) / step)) * step


def require_for_the_floor(line: ExpandedLine) -> None:
    require_event_engine(line, "a simulated shift", "try a breakdown with what_if instead")


class Floor:
    """The same line, disturbances and seed give the same future, whoever is in control."""

    def __init__(self, line: Line, disturbances: Disturbances, seed: int | list[int]) -> None:
        self.now = self.interruptions = 0
        problem = self.problem = Problem.in_thousandths(line)
        require_for_the_floor(problem.expanded)
        self._tasks, self._stations = problem.expanded.tasks, problem.expanded.stations
        self.plan = Plan.blank(len(self._tasks))
        """What has really happened, with the true ends of running tasks."""
        # Both hold the time that each task really works.
        self.running: dict[int, int] = {}
        self.done: dict[int, int] = {}
        self.down: list[int] = []
        tick = Problem.of(line, expanded=problem.expanded).tick
        self._step = tick // gcd(tick, STEPS_A_TICK)
        self._usual_repair = _rounded(disturbances.repair_time, self._step)
        noise, *streams = np.random.default_rng(seed).spawn(1 + len(line.stations))
        self._factor = disturbances.duration_factors(len(self._tasks), noise).tolist()
        self._outages = [_Outages(disturbances.breakdowns(own), self._step) for own in streams]
        timers = {*problem.shifts.reopenings, *problem.release.tolist()}
        self._timers = sorted(timers.union(own.time for own in problem.deliveries) - {0, NEVER})
        self._changeovers, self._room = Changeovers(problem), Room(problem)
        self._waits_for = [len(before) for before in problem.predecessors]
        self._unblocked = {task for task, count in enumerate(self._waits_for) if not count}
        self._shown_done: list[str | DoneTask] = []
        self._settle()

    def events(self) -> Iterator[int]:
        """Each moment at which something has changed, until the work ends or never will."""
        left = EVENTS_AN_ITEM * (len(self._tasks) + len(self._outages) + len(self._timers))
        while left and len(self.done) < len(self._tasks):
            yield self.now
            self._settle()
            awaited = min(self._awaited(), default=NEVER)
            opening = queries.next_opening(self.problem, self.now) if self.ready() else NEVER
            if len(self.done) == len(self._tasks) or min(awaited, opening) >= NEVER:
                return
            breakdown = min(own.breaks if own.breaks > self.now else NEVER for own in self._outages)
            # Any number of shifts may begin while something else is sure to come.
            left -= awaited >= NEVER or min(awaited, breakdown) <= opening
            then = min(awaited, opening, breakdown)
            self._changeovers.pass_time(self.now, then, self.down)
            self.now = then
            self._settle()

    def ready(self) -> list[int]:
        """The released tasks whose predecessors are done, though their parts may be on the way."""
        return [task for task in self._unblocked if self.problem.release[task] <= self.now]

    def may_start(self, task: int, station: int, set_aside: Integers | int = 0) -> bool:
        """Whether nothing but a set-up keeps the task from starting there now."""
        problem, now = self.problem, self.now
        return (
            task in self._unblocked
            and problem.duration[task, station] != UNABLE
            and station not in self.down
            and self._room.fits(task, station, set_aside)
            and _first_start(timing_of(problem), self.plan, task, station, now) == now
        )

    def may_set_up(self) -> set[int]:
        """The stations with set-ups that are up and idle."""
        stations = self.problem.setups.tables
        return {i for i in stations if self._room.slots[i] > 0 and i not in self.down}

    def set_up(self, task: int, station: int) -> bool:
        """Begin the set-up for the task, or go on with it. True if the station is ready for it."""
        return self._changeovers.prepare(task, station)

    def start(self, task: int, station: int) -> None:
        """A station that is not set up for the task begins that set-up instead."""
        problem, plan, now = self.problem, self.plan, self.now
        nominal = int(problem.duration[task, station])
        refusal = (
            f"task {self._tasks[task].id!r} cannot start on {self._stations[station].id!r} now"
        )
        if nominal == UNABLE or task in self.running or task in self.done or station in self.down:
            raise RuntimeError(refusal)
        if nominal > 0 and station in problem.setups.tables and self._room.slots[station] < 1:
            raise RuntimeError(f"{refusal}: the station is busy")
        if not self.set_up(task, station):
            return
        if queries.first_start(problem, task, station, now) != now:
            raise RuntimeError(f"{refusal}: the station or a crew is closed before it could end")
        work = _rounded(from_milli(nominal) * self._factor[task], self._step) if nominal else 0
        self.running[task], plan.station[task], plan.start[task] = work, station, now
        plan.end[task] = queries.ended(problem, task, station, now, work)
        self._unblocked.discard(task)
        self._room.take(task, station)
        if not work:
            self._finish(task)

    def visible_state(self) -> State:
        """Ends and repairs are estimates: the usual time or, once that has passed, any moment."""
        soon, busy = self.now + self._step, np.flatnonzero(self._room.slots < 1).tolist()
        running = [
            RunningTask.model_construct(**self._place(j), remaining=from_milli(self._work_left(j)))
            for j in self.running
        ]
        repairs = {i: max(soon, self._outages[i].breaks + self._usual_repair) for i in self.down}
        down = [
            DownStation.model_construct(station=self._stations[i].id, until=from_milli(until))
            for i, until in repairs.items()
        ]
        return State.model_construct(
            now=from_milli(self.now),
            done=list(self._shown_done),
            running=running,
            down=down,
            families=self._changeovers.families(),
            changeovers=self._changeovers.visible(busy),
        ).model_copy()

    def _place(self, task: int) -> dict[str, Any]:
        return {"id": self._tasks[task].id, "station": self._stations[self.plan.station[task]].id}

    def _work_left(self, task: int) -> int:
        problem, station = self.problem, self.plan.station[task]
        calendar = problem.shifts.calendar(task, station) if problem.shifts.pausable[task] else 0
        worked = queries.open_between(problem, calendar, self.plan.start[task], self.now)
        return max(self._step, int(problem.duration[task, station]) - worked)

    def _awaited(self) -> Iterator[int]:
        """What is sure to come, other than breakdowns and the weeks' shifts."""
        yield from self.plan.end[list(self.running)].tolist()
        yield from (self._outages[station].repaired for station in self.down)
        yield from self._timers[bisect_right(self._timers, self.now) :][:1]
        yield from self._changeovers.ends(self.now, self.down)
        for task in self.ready() if self.problem.delays.exist else ():
            yield queries.next_arrival(self.problem, self.plan, task, self.now)

    def _settle(self) -> None:
        for outage in self._outages:
            outage.move_to(self.now)
        self.down = [i for i, own in enumerate(self._outages) if own.breaks <= self.now]
        self._room.deliver(self.now)
        for task in list(self.running):
            if self.plan.end[task] <= self.now:
                self._finish(task)
            elif (station := int(self.plan.station[task])) in self.down:
                del self.running[task]
                self._room.give_back(task, station, is_done=False)
                self._unblocked.add(task)
                self.interruptions += 1

    def _finish(self, task: int) -> None:
        station, end = int(self.plan.station[task]), from_milli(self.plan.end[task])
        self.done[task] = self.running.pop(task)
        self._changeovers.finish(task, station)
        self._room.give_back(task, station, is_done=True)
        self._shown_done.append(
            DoneTask.model_construct(**self._place(task), end=end)
            if self.problem.expanded.has_cost
            else self._tasks[task].id
        )
        for later in self.problem.successors[task]:
            self._waits_for[later] -= 1
            if not self._waits_for[later] and later not in self.running and later not in self.done:
                self._unblocked.add(later)


@entry
def _first_start(timing: Timing, plan: Plan, task: int, station: int, now: int) -> int:
    arrival = core.arrival(timing, plan.station, plan.end, task, station)
    return core.earliest_start(timing, task, station, max(now, arrival))
