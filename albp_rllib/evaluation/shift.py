"""One shift on a disturbed line. The shift knows the future, and shows a controller only states.

Times here are in thousandths of the line's unit.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from math import gcd
from time import perf_counter
from typing import Any

import numpy as np

from albp_rllib.evaluation.changeovers import Changeovers
from albp_rllib.model.checker import check_history, figures
from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.line import Line
from albp_rllib.model.problem import NEVER, UNABLE, Problem
from albp_rllib.model.schedule import Schedule, ScheduledTask
from albp_rllib.model.state import DoneTask, DownStation, RunningTask, State
from albp_rllib.model.timing import queries
from albp_rllib.model.timing.plans import Plan

Controller = Callable[[State], Iterable[tuple[str, str]]]
"""From what can be seen to the tasks to start now, each with its station.

A station that is not set up for its task begins that set-up instead.
"""

STEPS_A_TICK = 10
EVENTS_AN_ITEM = 50
"""A shift is given up after this many events for each task, station and closed span."""


@dataclass(frozen=True)
class Outcome:
    history: list[ScheduledTask]
    """What really happened, without the attempts that a breakdown cut short."""
    makespan: float | None
    """None where the work never ended."""
    missed_deadlines: int
    interruptions: int
    decision_seconds: list[float]
    cost: float | None = None
    """Like `tardiness`, None unless the line has a cost and the work ended."""
    tardiness: float | None = None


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


class Shift:
    """The same line, disturbances and seed give the same future, whoever is in control."""

    def __init__(self, line: Line, disturbances: Disturbances, seed: int | list[int]) -> None:
        self.line, self.now, self.interruptions = line, 0, 0
        problem = self._problem = Problem.in_thousandths(line)
        self._tasks, self._stations = problem.expanded.tasks, problem.expanded.stations
        self._task_index = {task.id: j for j, task in enumerate(self._tasks)}
        self._station_index = {station.id: i for i, station in enumerate(self._stations)}
        tick = Problem.of(line).tick
        self._step = tick // gcd(tick, STEPS_A_TICK)
        self._usual_repair = _rounded(disturbances.repair_time, self._step)
        noise, *streams = np.random.default_rng(seed).spawn(1 + len(line.stations))
        self._factor = disturbances.duration_factors(len(self._tasks), noise).tolist()
        self._outages = [_Outages(disturbances.breakdowns(own), self._step) for own in streams]
        timers = {*problem.shifts.reopenings, *problem.release.tolist()}
        self._timers = sorted(timers.union(own.time for own in problem.deliveries) - {0, NEVER})
        self._changeovers = Changeovers(problem)
        self._plan = Plan.blank(len(self._tasks))
        # Both hold the time that each task really works.
        self._running: dict[int, int] = {}
        self._done: dict[int, int] = {}
        self._settle()

    def run(self, controller: Controller) -> Outcome:
        seconds = []
        events = EVENTS_AN_ITEM * (len(self._tasks) + len(self._outages) + len(self._timers))
        while events:
            if self._has_choice():
                state, began = self._visible_state(), perf_counter()
                starts = list(controller(state))
                seconds.append(perf_counter() - began)
                for task, station in starts:
                    self._start(self._task_index[task], self._station_index[station])
                self._settle()
            awaited = min(self._awaited(), default=NEVER)
            opening = queries.next_opening(self._problem, self.now) if self._ready() else NEVER
            if len(self._done) == len(self._tasks) or min(awaited, opening) >= NEVER:
                break
            breakdown = min(own.breaks if own.breaks > self.now else NEVER for own in self._outages)
            # Any number of shifts may begin while something else is sure to come.
            events -= awaited >= NEVER or min(awaited, breakdown) <= opening
            self._advance(min(awaited, opening, breakdown))
        return self._outcome(seconds)

    def _unstarted(self) -> Iterator[int]:
        return (
            j for j in range(len(self._tasks)) if j not in self._done and j not in self._running
        )

    def _ready(self) -> list[int]:
        """The released tasks whose predecessors are done, though their parts may be on the way."""
        problem, done = self._problem, self._done.keys()
        waiting = (j for j in self._unstarted() if done >= set(problem.predecessors[j]))
        return [task for task in waiting if problem.release[task] <= self.now]

    def _busy(self) -> set[int]:
        return {int(self._plan.station[task]) for task, work in self._running.items() if work}

    def _down(self) -> list[int]:
        return [station for station, own in enumerate(self._outages) if own.breaks <= self.now]

    def _has_choice(self) -> bool:
        may_set_up = self._problem.setups.tables.keys() - self._busy()
        return bool(self._ready() or (may_set_up and list(self._unstarted())))

    def _visible_state(self) -> State:
        """Ends and repairs are estimates: the usual time or, once that has passed, any moment."""
        soon, plan = self.now + self._step, self._plan

        def place(task: int) -> dict[str, Any]:
            return {"id": self._tasks[task].id, "station": self._stations[plan.station[task]].id}

        done: list[str | DoneTask] = [
            DoneTask.model_construct(**place(task), end=from_milli(plan.end[task]))
            if self._problem.expanded.has_cost
            else self._tasks[task].id
            for task in self._done
        ]
        running = [
            RunningTask.model_construct(**place(task), remaining=from_milli(self._work_left(task)))
            for task in self._running
        ]
        repairs = {i: max(soon, self._outages[i].breaks + self._usual_repair) for i in self._down()}
        down = [
            DownStation.model_construct(station=self._stations[i].id, until=from_milli(until))
            for i, until in repairs.items()
        ]
        return State.model_construct(
            now=from_milli(self.now),
            done=done,
            running=running,
            down=down,
            families=self._changeovers.families(),
            changeovers=self._changeovers.visible(self._busy()),
        ).model_copy()

    def _work_left(self, task: int) -> int:
        problem, station = self._problem, self._plan.station[task]
        calendar = problem.shifts.calendar(task, station) if problem.shifts.pausable[task] else 0
        worked = queries.open_between(problem, calendar, self._plan.start[task], self.now)
        return max(self._step, int(problem.duration[task, station]) - worked)

    def _start(self, task: int, station: int) -> None:
        problem, plan, now = self._problem, self._plan, self.now
        nominal = int(problem.duration[task, station])
        refusal = (
            f"task {self._tasks[task].id!r} cannot start on {self._stations[station].id!r} now"
        )
        taken = nominal > 0 and station in problem.setups.tables and station in self._busy()
        if (
            nominal == UNABLE
            or task in self._running
            or task in self._done
            or station in self._down()
        ):
            raise RuntimeError(refusal)
        if taken:
            raise RuntimeError(f"{refusal}: the station is busy")
        if not self._changeovers.prepare(task, station):
            return
        if queries.first_start(problem, task, station, now) != now:
            raise RuntimeError(f"{refusal}: the station or a crew is closed before it could end")
        work = _rounded(from_milli(nominal) * self._factor[task], self._step) if nominal else 0
        self._running[task], plan.station[task], plan.start[task] = work, station, now
        plan.end[task] = queries.ended(problem, task, station, now, work)

    def _awaited(self) -> Iterator[int]:
        """What is sure to come, other than breakdowns and the weeks' shifts."""
        problem, down = self._problem, self._down()
        yield from self._plan.end[list(self._running)].tolist()
        yield from (self._outages[station].repaired for station in down)
        yield from [time for time in self._timers if time > self.now][:1]
        yield from self._changeovers.ends(self.now, down)
        for task in self._ready() if problem.delays.exist else ():
            yield queries.next_arrival(problem, self._plan, task, self.now)

    def _advance(self, time: int) -> None:
        self._changeovers.pass_time(self.now, time, self._down())
        self.now = time
        self._settle()

    def _settle(self) -> None:
        for outage in self._outages:
            outage.move_to(self.now)
        for task in list(self._running):
            station = int(self._plan.station[task])
            if self._plan.end[task] <= self.now:
                self._done[task] = self._running.pop(task)
                self._changeovers.finish(task, station)
            elif self._outages[station].breaks <= self.now:
                del self._running[task]
                self.interruptions += 1

    def _outcome(self, seconds: list[float]) -> Outcome:
        line, plan = self._problem.expanded, self._plan
        history = [
            ScheduledTask(
                id=self._tasks[task].id,
                station=self._stations[plan.station[task]].id,
                start=from_milli(plan.start[task]),
                end=from_milli(plan.end[task]),
            )
            for task in self._done
        ]
        worked = {self._tasks[task].id: from_milli(work) for task, work in self._done.items()}
        if faults := check_history(line, history, worked):
            raise RuntimeError(f"the controller broke the line's rules: {'; '.join(faults)}")
        ends = np.full(len(self._tasks), NEVER)
        ends[list(self._done)] = plan.end[list(self._done)]
        missed = int((ends > self._problem.deadline).sum())
        if len(history) < len(self._tasks):
            return Outcome(history, None, missed, self.interruptions, seconds)
        result = figures(line, Schedule(tasks=history))
        costs = (result.cost, result.tardiness) if line.has_cost else ()
        return Outcome(history, result.makespan, missed, self.interruptions, seconds, *costs)
