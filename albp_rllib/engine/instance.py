"""The part of a simulation that never changes: a problem laid out for the kernels."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.bitset import pack
from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem
from albp_rllib.model.timing.jit import view
from albp_rllib.model.timing.records import NONE, record, set_ranges
from albp_rllib.model.timing.tables import Timing, timing_of
from albp_rllib.model.timing.windows import windows

SIEVE_LEVELS = 12


TASK = record(
    "rank release deadline earliest_start latest_end shortest tail done running_on "
    "milestone_on predecessors first_successor end_successor first_option end_option",
    "expected_duration",
)
STATION = record("capacity has_buffer", "price")
RESOURCE = record("stock reusable")
OPTION = record("station duration", "share")
TIMER = record("time task")


class Instance(NamedTuple):
    timing: Timing
    tasks: np.ndarray  # [tasks] TASK
    stations: np.ndarray  # [stations] STATION
    resources: np.ndarray  # [resources] RESOURCE
    by_rank: Integers  # [tasks], the most urgent first; also the order of every bitset
    duration: Integers  # [tasks, stations]
    buffer: Integers  # [stations, resources]
    successors: Integers  # each task's, the most urgent first
    options: np.ndarray  # OPTION: each task's stations, the likeliest first
    timers: np.ndarray  # TIMER: releases, and reopenings (task NONE), in time order
    able: Integers  # [stations, words]
    # A sieve rules out, a word at a time, the tasks that take too much of a resource (the first
    # rows) or of a station's open time (the rest).
    sieve_level: Integers  # [resources + stations, SIEVE_LEVELS], rising
    sieve: Integers  # [resources + stations, SIEVE_LEVELS, words]: tasks taking at least that


@view
def successors_of(instance: Instance, task: int) -> Integers:
    return instance.successors[
        instance.tasks[task].first_successor : instance.tasks[task].end_successor
    ]


@view
def options_of(instance: Instance, task: int) -> np.ndarray:
    return instance.options[instance.tasks[task].first_option : instance.tasks[task].end_option]


def build_instance(problem: Problem, priority: np.ndarray | None = None) -> Instance:
    """`priority` ranks the tasks, lowest first; the default is `latest_starts`."""
    by_rank = np.argsort(latest_starts(problem) if priority is None else priority, kind="stable")
    tasks = _task_records(problem)
    tasks["rank"][by_rank] = np.arange(len(tasks))
    stations = np.zeros(len(problem.capacity), STATION)
    stations["capacity"] = np.minimum(problem.capacity, len(tasks))
    stations["has_buffer"] = (problem.buffer < problem.need.sum(axis=0)).any(axis=1)
    resources = np.zeros(len(problem.stock), RESOURCE)
    resources["stock"], resources["reusable"] = problem.stock, problem.reusable
    rank = tasks["rank"].tolist()
    successors = [sorted(later, key=rank.__getitem__) for later in problem.successors]
    set_ranges(tasks, "successor", [len(later) for later in successors])
    return Instance(
        timing_of(problem),
        tasks,
        stations,
        resources,
        by_rank,
        problem.duration,
        problem.buffer,
        np.array([task for later in successors for task in later], dtype=np.int64),
        _options(problem, tasks, stations),
        _timers(problem, tasks),
        pack(problem.duration[by_rank].T != UNABLE),
        *_sieves(problem, by_rank),
    )


def latest_starts(problem: Problem) -> Integers:
    """When each task must start, for its deadlines and for ending with the critical path."""
    limits = windows(problem)
    critical_end = limits.earliest_end[limits.earliest_end < NEVER].max(initial=0)
    return np.minimum(limits.latest_end, critical_end - limits.tail) - problem.shortest


def _task_records(problem: Problem) -> np.ndarray:
    tasks, limits = np.zeros(len(problem.done), TASK), windows(problem)
    for name in ("deadline", "shortest", "done", "running_on"):
        tasks[name] = getattr(problem, name)
    for name in ("earliest_start", "latest_end", "tail"):
        tasks[name] = getattr(limits, name)
    tasks["predecessors"] = [len(before) for before in problem.predecessors]
    instant_from = np.where(problem.duration == 0, problem.available, NEVER)
    milestone = (instant_from.min(axis=1) < NEVER) & (problem.running_on == UNABLE)
    tasks["milestone_on"] = np.where(milestone, instant_from.argmin(axis=1), NONE)
    tasks["release"] = np.maximum(problem.release, np.where(milestone, instant_from.min(axis=1), 0))
    return tasks


def _options(problem: Problem, tasks: np.ndarray, stations: np.ndarray) -> np.ndarray:
    task, station = np.nonzero(problem.duration != UNABLE)
    options = np.zeros(len(task), OPTION)
    options["station"], options["duration"] = station, problem.duration[task, station]
    set_ranges(tasks, "option", np.bincount(task, minlength=len(tasks)))
    options["share"], stations["price"] = _balanced_shares(task, options, stations)
    work = options["share"] * options["duration"]
    tasks["expected_duration"] = np.bincount(task, work, len(tasks))
    return options[np.argsort(task - 0.5 * options["share"], kind="stable")]


def _balanced_shares(
    task: Integers, options: np.ndarray, stations: np.ndarray, rounds: int = 8
) -> tuple[np.ndarray, np.ndarray]:
    """How likely each task is to go to each station, and the price of each station's time.

    Tasks lean to stations where their time costs least, and a crowded station's price rises.
    """
    station, duration = options["station"].copy(), options["duration"] + 1e-6
    capacity, price = stations["capacity"], np.ones(len(stations))
    speed = duration**-6
    for _ in range(rounds):
        appeal = speed * (capacity * price**-6)[station]
        share = appeal / np.bincount(task, appeal)[task]
        load = np.bincount(station, share * duration, len(stations)) / capacity
        price = price**0.8 * (0.2 + 0.8 * (load / max(load.max(), 1e-9)) ** 3) ** 0.2
    return share, price / price.max()


def _timers(problem: Problem, tasks: np.ndarray) -> np.ndarray:
    reopenings = {opens for spans in problem.closed for _, opens in spans}
    reopenings.update(problem.available.tolist())
    held_back = np.flatnonzero((tasks["release"] > problem.now) & ~problem.done)
    timers = [(time, NONE) for time in reopenings if problem.now < time < NEVER]
    timers += zip(tasks["release"][held_back].tolist(), held_back.tolist(), strict=True)
    return np.array([*sorted(timers), (NEVER, NONE)], dtype=TIMER)


def _sieves(problem: Problem, by_rank: Integers) -> tuple[Integers, Integers]:
    resources = len(problem.stock)
    rows = {r: problem.need[by_rank, r] for r in range(resources)}
    for station, spans in enumerate(problem.closed):
        if spans:
            rows[resources + station] = problem.duration[by_rank, station]
    level = np.full((resources + len(problem.closed), SIEVE_LEVELS), NEVER)
    sieve = np.zeros((*level.shape, pack(problem.done).size), dtype=np.int64)
    for row, amounts in rows.items():
        levels = np.unique(amounts[amounts > 0])
        if len(levels) > SIEVE_LEVELS:
            levels = levels[np.linspace(0, len(levels) - 1, SIEVE_LEVELS).astype(int)]
        level[row, : len(levels)] = levels
        sieve[row, : len(levels)] = pack(amounts >= levels[:, None])
    return level, sieve
