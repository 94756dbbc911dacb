"""A line and its state as arrays of whole ticks: the input of every solver."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, wraps
from graphlib import TopologicalSorter
from math import gcd
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import MILLI, from_milli, to_milli
from albp_rllib.model.line import Line, Station
from albp_rllib.model.state import State
from albp_rllib.model.state_faults import state_faults

Integers = NDArray[np.int64]

NEVER = 2**60
"""No deadline, no buffer limit, or a station that does not come back."""
UNABLE = -1


@dataclass(frozen=True, eq=False)
class Problem:
    """Tasks, stations and resources are numbered in the order of the line."""

    line: Line
    state: State
    tick: int  # thousandths of the user's time unit
    now: int
    # [tasks, stations]. UNABLE also where the buffer is too small or the station is down for
    # good. A running task has its remaining time on its own station alone; a done one has none.
    duration: Integers
    release: Integers  # [tasks]
    deadline: Integers  # [tasks], the horizon included
    predecessors: list[list[int]]  # done tasks left out
    done: NDArray[np.bool_]  # [tasks]
    running_on: Integers  # [tasks], UNABLE unless running
    capacity: Integers  # [stations]
    available: Integers  # [stations], the earliest start
    closed: list[list[tuple[int, int]]]  # for each station, sorted and apart
    need: Integers  # [tasks, resources]
    stock: Integers  # [resources], less what done tasks consumed
    reusable: NDArray[np.bool_]  # [resources]
    buffer: Integers  # [stations, resources]

    @classmethod
    def of(cls, line: Line, state: State | None = None) -> "Problem":
        if state is not None and (faults := state_faults(line, state)):
            raise InputError(faults, "state")
        return _compile(line, state or State())

    def to_time(self, ticks: int | np.integer) -> float:
        return from_milli(int(ticks) * self.tick)

    def to_ticks(self, time: float) -> int:
        return to_milli(time) // self.tick

    @cached_property
    def order(self) -> list[int]:
        """The tasks that are not done, each after its predecessors."""
        graph = {j: before for j, before in enumerate(self.predecessors) if not self.done[j]}
        return list(TopologicalSorter(graph).static_order())

    @cached_property
    def position(self) -> Integers:
        """Where each task stands in `order`."""
        position = np.zeros(len(self.done), dtype=np.int64)
        position[self.order] = np.arange(len(self.order))
        return position

    @cached_property
    def successors(self) -> list[list[int]]:
        successors: list[list[int]] = [[] for _ in self.predecessors]
        for task, predecessors in enumerate(self.predecessors):
            for before in predecessors:
                successors[before].append(task)
        return successors

    @cached_property
    def shortest(self) -> Integers:
        """Each task's duration on its fastest station; 0 where no station is left for it."""
        fastest = np.where(self.duration == UNABLE, NEVER, self.duration).min(axis=1)
        return np.where(fastest == NEVER, 0, fastest)


Derived = TypeVar("Derived")


def per_problem(derive: Callable[[Problem], Derived]) -> Callable[[Problem], Derived]:
    """Work something out once for each problem, and keep it as long as the problem lives."""
    known: WeakKeyDictionary[Problem, Derived] = WeakKeyDictionary()

    @wraps(derive)
    def cached(problem: Problem) -> Derived:
        if problem not in known:
            known[problem] = derive(problem)
        return known[problem]

    return cached


def _compile(line: Line, state: State) -> Problem:
    task_index = {task.id: j for j, task in enumerate(line.tasks)}
    station_index = {station.id: i for i, station in enumerate(line.stations)}
    tick = gcd(MILLI, *{to_milli(time) for time in set(_times(line, state)) if time})

    def ticks(time: float | None) -> int:
        return NEVER if time is None else to_milli(time) // tick

    done = np.zeros(len(line.tasks), dtype=bool)
    done[[task_index[name] for name in state.done]] = True
    available = np.full(len(line.stations), ticks(state.now))
    for outage in state.down:
        available[station_index[outage.station]] = max(ticks(outage.until), ticks(state.now))
    need, stock, buffer = _amounts(line)
    reusable = np.array([resource.kind == "reusable" for resource in line.resources], dtype=bool)

    duration = np.full((len(line.tasks), len(line.stations)), UNABLE)
    for j, task in enumerate(line.tasks):
        if isinstance(task.duration, dict):
            for name, time in task.duration.items():
                duration[j, station_index[name]] = ticks(time)
        else:
            duration[j] = ticks(task.duration)
    for i in np.flatnonzero((buffer < NEVER).any(axis=1)).tolist():
        duration[(need > buffer[i]).any(axis=1) & (duration[:, i] > 0), i] = UNABLE
    duration[(need[:, reusable] > stock[reusable]).any(axis=1)[:, None] & (duration > 0)] = UNABLE
    duration[:, available == NEVER] = UNABLE
    duration[done] = UNABLE
    running_on = np.full(len(line.tasks), UNABLE)
    for run in state.running:
        j, i = task_index[run.id], station_index[run.station]
        running_on[j], duration[j] = i, UNABLE
        duration[j, i] = ticks(run.remaining)

    finished = set(state.done)
    return Problem(
        line=line,
        state=state,
        tick=tick,
        now=ticks(state.now),
        duration=duration,
        release=np.array([ticks(task.release) for task in line.tasks]),
        deadline=np.array([min(ticks(task.deadline), ticks(line.horizon)) for task in line.tasks]),
        predecessors=[
            [task_index[name] for name in dict.fromkeys(task.after) if name not in finished]
            for task in line.tasks
        ],
        done=done,
        running_on=running_on,
        capacity=np.array([station.capacity for station in line.stations]),
        available=available,
        closed=[[(ticks(a), ticks(b)) for a, b in _merged(station)] for station in line.stations],
        need=need,
        stock=stock - np.where(reusable, 0, need[done].sum(axis=0)),
        reusable=reusable,
        buffer=buffer,
    )


def _times(line: Line, state: State) -> Iterator[float | None]:
    yield from (line.horizon, state.now)
    yield from (run.remaining for run in state.running)
    yield from (outage.until for outage in state.down)
    for station in line.stations:
        for span in station.closed:
            yield from span
    for task in line.tasks:
        yield from (task.release, task.deadline)
        yield from task.duration.values() if isinstance(task.duration, dict) else [task.duration]


def _amounts(line: Line) -> tuple[Integers, Integers, Integers]:
    """Needs, stocks and buffers, each resource in the largest unit that keeps it whole."""
    index = {resource.id: r for r, resource in enumerate(line.resources)}
    need = np.zeros((len(line.tasks), len(index)), dtype=np.int64)
    for j, task in enumerate(line.tasks):
        for name, amount in task.needs.items():
            need[j, index[name]] = to_milli(amount)
    unit = np.gcd(np.gcd.reduce(need, axis=0), MILLI)
    buffer = np.full((len(line.stations), len(index)), NEVER)
    for i, station in enumerate(line.stations):
        for name, limit in station.buffer.items():
            buffer[i, index[name]] = to_milli(limit) // unit[index[name]]
    stock = np.array([to_milli(resource.stock) for resource in line.resources], dtype=np.int64)
    return need // unit, stock // unit, buffer


def _merged(station: Station) -> list[tuple[float, float | None]]:
    spans: list[tuple[float, float | None]] = []
    for start, end in sorted(station.closed, key=lambda span: span[0]):
        last_end = spans[-1][1] if spans else -1
        if last_end is None:
            break
        if start > last_end:
            spans.append((start, end))
        elif end is None or end > last_end:
            spans[-1] = (spans[-1][0], end)
    return spans
