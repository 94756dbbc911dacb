"""One shift on a disturbed line. The shift knows the future, and shows a controller only states.

Times here are in thousandths of the line's unit.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from math import gcd
from time import perf_counter

import numpy as np

from albp_rllib.model.checker import check
from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.line import Line
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.schedule import Schedule, ScheduledTask
from albp_rllib.model.state import DownStation, RunningTask, State

Controller = Callable[[State], Iterable[tuple[str, str]]]
"""From what can be seen to the tasks to start now, each with its station."""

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


@dataclass(frozen=True)
class _Attempt:
    station: str
    start: int
    expected_end: int
    end: int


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
        self._tasks = {task.id: task for task in line.tasks}
        tick = Problem.of(line).tick
        self._step = tick // gcd(tick, STEPS_A_TICK)
        self._usual_repair = _rounded(disturbances.repair_time, self._step)
        noise, *streams = np.random.default_rng(seed).spawn(1 + len(line.stations))
        factors = disturbances.duration_factors(len(line.tasks), noise).tolist()
        self._factor = dict(zip(self._tasks, factors, strict=True))
        self._outages = {
            station.id: _Outages(disturbances.breakdowns(stream), self._step)
            for station, stream in zip(line.stations, streams, strict=True)
        }
        reopenings = (opens for station in line.stations for _, opens in station.closed)
        releases = (task.release for task in line.tasks)
        self._calendar = sorted({to_milli(time) for time in (*reopenings, *releases) if time})
        self._running: dict[str, _Attempt] = {}
        self._done: dict[str, _Attempt] = {}
        self._settle()

    def run(self, controller: Controller) -> Outcome:
        seconds = []
        items = len(self._tasks) + len(self._outages) + len(self._calendar)
        for _ in range(EVENTS_AN_ITEM * items):
            if self._has_ready_task():
                state, began = self._visible_state(), perf_counter()
                starts = list(controller(state))
                seconds.append(perf_counter() - began)
                for task, station in starts:
                    self._start(task, station)
                self._settle()
            if len(self._done) == len(self._tasks) or not self._advance():
                break
        return self._outcome(seconds)

    def _has_ready_task(self) -> bool:
        return any(
            task.id not in self._done
            and task.id not in self._running
            and to_milli(task.release) <= self.now
            and all(before in self._done for before in task.after)
            for task in self.line.tasks
        )

    def _visible_state(self) -> State:
        """Ends and repairs are estimates: the usual time or, once that has passed, any moment."""
        soon = self.now + self._step
        running = [
            RunningTask.model_construct(
                id=name,
                station=attempt.station,
                remaining=from_milli(max(soon, attempt.expected_end) - self.now),
            )
            for name, attempt in self._running.items()
        ]
        down = [
            DownStation.model_construct(
                station=name, until=from_milli(max(soon, outage.breaks + self._usual_repair))
            )
            for name, outage in self._outages.items()
            if outage.breaks <= self.now
        ]
        now = from_milli(self.now)
        return State.model_construct(now=now, done=list(self._done), running=running, down=down)

    def _start(self, task: str, station: str) -> None:
        nominal = self._tasks[task].duration_on(station)
        started = task in self._running or task in self._done
        if nominal is None or started or self._outages[station].breaks <= self.now:
            raise RuntimeError(f"task {task!r} cannot start on {station!r} now")
        actual = _rounded(nominal * self._factor[task], self._step) if nominal else 0
        now = self.now
        self._running[task] = _Attempt(station, now, now + to_milli(nominal), now + actual)

    def _advance(self) -> bool:
        """Go to the next event. False if the controller waits with nothing to wait for."""
        awaited = [attempt.end for attempt in self._running.values()]
        awaited += [o.repaired for o in self._outages.values() if o.breaks <= self.now]
        awaited += [time for time in self._calendar if time > self.now][:1]
        if awaited:
            breakdowns = (o.breaks for o in self._outages.values() if o.breaks > self.now)
            self.now = min([*awaited, *breakdowns])
            self._settle()
        return bool(awaited)

    def _settle(self) -> None:
        for outage in self._outages.values():
            outage.move_to(self.now)
        for task, attempt in list(self._running.items()):
            if attempt.end <= self.now:
                self._done[task] = self._running.pop(task)
            elif self._outages[attempt.station].breaks <= self.now:
                del self._running[task]
                self.interruptions += 1

    def _outcome(self, seconds: list[float]) -> Outcome:
        history = [
            ScheduledTask(
                id=name, station=a.station, start=from_milli(a.start), end=from_milli(a.end)
            )
            for name, a in self._done.items()
        ]
        finished = len(history) == len(self._tasks)
        if finished and (faults := check(self._as_it_went(), Schedule(tasks=history))):
            raise RuntimeError(f"the controller broke the line's rules: {'; '.join(faults)}")
        ends, missed = {entry.id: entry.end for entry in history}, 0
        for task in self.line.tasks:
            limits = [due for due in (task.deadline, self.line.horizon) if due is not None]
            missed += any(ends.get(task.id, np.inf) > due for due in limits)
        makespan = max(ends.values()) if finished else None
        return Outcome(history, makespan, missed, self.interruptions, seconds)

    def _as_it_went(self) -> Line:
        """The line with the real durations. A task that overruns a closing time may finish."""
        line = self.line.without_deadlines()
        taken = {name: from_milli(a.end - a.start) for name, a in self._done.items()}
        tasks = [task.model_copy(update={"duration": taken[task.id]}) for task in line.tasks]
        stations = [station.model_copy(update={"closed": []}) for station in line.stations]
        return line.model_copy(update={"tasks": tasks, "stations": stations})
