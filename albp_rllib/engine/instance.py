"""The constant data of a simulation: a problem laid out for the kernels."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.bitset import pack
from albp_rllib.engine.support import require_for_general_policy
from albp_rllib.model.kernels.jit import view
from albp_rllib.model.kernels.records import NONE, record, set_ranges
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem, per_problem
from albp_rllib.model.timing.tables import Timing, timing_of
from albp_rllib.model.timing.windows import windows

SIEVE_LEVELS = 12


TASK = record(
    "rank release deadline earliest_start latest_end shortest tail done running_on "
    "milestone_on delayed predecessors first_successor end_successor first_option end_option",
    "expected_duration",
)
"""`rank` is the task's position in `by_rank`. `shortest` is its minimum duration, and `tail` the
longest path after its end. `running_on` is its station if it runs at the start. `milestone_on` is
the station on which it passes without a decision, or NONE. It is `delayed` if its parts may arrive
after a lag or a transport. `predecessors` is a count. `first_*` and `end_*` give its slices of
`successors` and `options`. `expected_duration` is the mean over its options, weighted by share."""
STATION = record("capacity has_buffer has_milestones", "price")
"""`has_buffer` is set if a buffer limit can bind, and `has_milestones` if starting a task of zero
duration there is a decision. `price` rises with the station's expected load, up to 1."""
RESOURCE = record("stock reusable")
"""`stock` is the amount at the start. A resource that is not `reusable` is consumed."""
OPTION = record("station duration", "share")
"""One station that can do a task. `share` is the estimated probability that the task runs there."""
TIMER = record("time task resource amount")
"""An event at a known time: the release or arrival of `task`, a delivery of `amount` of `resource`,
or the end of a closed span if both are NONE."""


@by_reference
class Instance(NamedTuple):
    timing: Timing
    has_shifts_or_setups: bool  # whether weekly calendars or set-ups make events of their own
    has_deadlines: bool
    tasks: np.ndarray  # [tasks] TASK
    stations: np.ndarray  # [stations] STATION
    resources: np.ndarray  # [resources] RESOURCE
    by_rank: Integers  # [tasks], the most urgent first; also the order of every bitset
    duration: Integers  # [tasks, stations]
    buffer: Integers  # [stations, resources]
    successors: Integers  # each task's, the most urgent first
    options: np.ndarray  # OPTION: each task's stations, the likeliest first
    timers: np.ndarray  # TIMER: releases, deliveries and ends of closed spans, in time order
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
    """Lay out the problem for the kernels.

    `priority` ranks the tasks, lowest first; the default is `latest_starts`.
    """
    require_for_general_policy(problem.expanded)
    by_rank = np.argsort(latest_starts(problem) if priority is None else priority, kind="stable")
    shared = unranked(problem)
    tasks = shared.tasks.copy()
    tasks["rank"][by_rank] = np.arange(len(tasks))
    before, after = problem.links
    return Instance(
        timing_of(problem),
        problem.shifts.repeat or bool(problem.setups.tables),
        bool((problem.deadline[~problem.done] < NEVER).any()),
        tasks,
        shared.stations,
        shared.resources,
        by_rank,
        problem.duration,
        problem.buffer,
        after[np.lexsort((tasks["rank"][after], before))],
        shared.options,
        shared.timers,
        pack(problem.duration[by_rank].T != UNABLE),
        *_sieves(problem, by_rank),
    )


class Unranked(NamedTuple):
    tasks: np.ndarray
    stations: np.ndarray
    resources: np.ndarray
    options: np.ndarray
    timers: np.ndarray


@per_problem
def unranked(problem: Problem) -> Unranked:
    """The part of an instance that is the same for every priority."""
    tasks, stations = _task_records(problem), np.zeros(len(problem.capacity), STATION)
    set_ranges(tasks, "successor", np.bincount(problem.links[0], minlength=len(tasks)))
    stations["capacity"] = np.minimum(problem.capacity, len(tasks))
    stations["has_buffer"] = (problem.buffer < problem.need.sum(axis=0)).any(axis=1)
    undecided = (tasks["milestone_on"] == NONE) & (problem.running_on == UNABLE)
    stations["has_milestones"] = (problem.duration[undecided] == 0).any(axis=0)
    resources = np.zeros(len(problem.stock), RESOURCE)
    resources["stock"], resources["reusable"] = problem.stock, problem.reusable
    options = _options(problem, tasks, stations)
    return Unranked(tasks, stations, resources, options, _timers(problem, tasks))


def latest_starts(problem: Problem) -> Integers:
    """Each task's latest start, given its deadlines, its due date and the critical path."""
    limits = windows(problem)
    ends = np.concatenate([limits.earliest_end, limits.due_end])
    latest = np.minimum(limits.latest_end, ends[ends < NEVER].max(initial=0) - limits.tail)
    return np.minimum(latest, limits.due_end) - problem.shortest


def _task_records(problem: Problem) -> np.ndarray:
    tasks, limits = np.zeros(len(problem.done), TASK), windows(problem)
    for name in ("deadline", "shortest", "done", "running_on"):
        tasks[name] = getattr(problem, name)
    for name in ("earliest_start", "latest_end", "tail"):
        tasks[name] = getattr(limits, name)
    tasks["predecessors"] = np.bincount(problem.links[1], minlength=len(tasks))
    tasks["milestone_on"], tasks["release"] = NONE, problem.release
    if problem.delays.exist:
        tasks["delayed"] = (tasks["predecessors"] > 0) | (problem.delays.arrival_row > 0)
    if problem.duration.all():
        return tasks
    instant_from = np.where(problem.duration == 0, problem.available, NEVER)
    passes = _automatic_milestones(problem, instant_from.min(axis=1))
    tasks["milestone_on"] = np.where(passes, instant_from.argmin(axis=1), NONE)
    tasks["release"] = np.maximum(problem.release, np.where(passes, instant_from.min(axis=1), 0))
    return tasks


def _automatic_milestones(problem: Problem, instant_from: Integers) -> np.ndarray:
    """The milestones that can pass as early as possible at no loss. The others need a decision.

    A milestone may do better as timed work on another station: while its zero-duration station is
    down, or as a cheap step between two families. One that takes scarce parts may do better to let
    others go first.
    """
    passes = (instant_from < NEVER) & (problem.running_on == UNABLE)
    if passes.any():
        lasting = problem.duration > 0
        passes &= (instant_from == problem.now) | ~lasting.any(axis=1)
        passes &= ~lasting[:, list(problem.setups.tables)].any(axis=1)
        passes &= ~problem.need[:, [delivery.resource for delivery in problem.deliveries]].any(
            axis=1
        )
    return passes


def _options(problem: Problem, tasks: np.ndarray, stations: np.ndarray) -> np.ndarray:
    task, options, stations["price"] = _priced_options(problem.original or problem)
    set_ranges(tasks, "option", np.bincount(task, minlength=len(tasks)))
    work = options["share"] * options["duration"]
    tasks["expected_duration"] = np.bincount(task, work, len(tasks))
    return options[np.argsort(task - 0.5 * options["share"], kind="stable")]


@per_problem
def _priced_options(problem: Problem) -> tuple[Integers, np.ndarray, np.ndarray]:
    """Each option's task, the options, and the stations' prices."""
    task, station = np.nonzero(problem.duration != UNABLE)
    options = np.zeros(len(task), OPTION)
    options["station"], options["duration"] = station, problem.duration[task, station]
    capacity = np.minimum(problem.capacity, len(problem.done))
    options["share"], price = _balanced_shares(task, options, capacity)
    return task, options, price


def _balanced_shares(
    task: Integers, options: np.ndarray, capacity: Integers, rounds: int = 8
) -> tuple[np.ndarray, np.ndarray]:
    """The probability that each task runs on each station, and the price of each station's time.

    Tasks lean to stations where their time costs least, and a crowded station's price rises.
    """
    station, duration = options["station"].copy(), options["duration"] + 1e-6
    price = np.ones(len(capacity))
    speed = duration**-6
    for _ in range(rounds):
        appeal = speed * (capacity * price**-6)[station]
        share = appeal / np.bincount(task, appeal)[task]
        load = np.bincount(station, share * duration, len(capacity)) / capacity
        price = price**0.8 * (0.2 + 0.8 * (load / max(load.max(), 1e-9)) ** 3) ** 0.2
    return share, price / price.max()


def _timers(problem: Problem, tasks: np.ndarray) -> np.ndarray:
    reopenings = problem.shifts.reopenings | set(problem.available.tolist())
    held_back = np.flatnonzero((tasks["release"] > problem.now) & ~problem.done).tolist()
    timers = [(time, NONE, NONE, 0) for time in reopenings if problem.now < time < NEVER]
    timers += [(int(tasks["release"][task]), task, NONE, 0) for task in held_back]
    timers += [(time, NONE, resource, amount) for time, resource, amount in problem.deliveries]
    return np.array([*sorted(timers), (NEVER, NONE, NONE, 0)], dtype=TIMER)


def _sieves(problem: Problem, by_rank: Integers) -> tuple[Integers, Integers]:
    resources = len(problem.stock)
    rows = {r: problem.need[by_rank, r] for r in range(resources)}
    unbroken = np.where(problem.shifts.pausable[by_rank], 1, NEVER)
    for station in np.flatnonzero(problem.shifts.of_station).tolist():
        rows[resources + station] = np.minimum(problem.duration[by_rank, station], unbroken)
    level = np.full((resources + len(problem.capacity), SIEVE_LEVELS), NEVER)
    sieve = np.zeros((*level.shape, pack(problem.done).size), dtype=np.int64)
    for row, amounts in rows.items():
        levels = np.array(sorted(set(amounts.tolist()) - {0, UNABLE}), dtype=np.int64)
        if len(levels) > SIEVE_LEVELS:
            levels = levels[np.linspace(0, len(levels) - 1, SIEVE_LEVELS).astype(int)]
        level[row, : len(levels)] = levels
        sieve[row, : len(levels)] = pack(amounts >= levels[:, None])
    return level, sieve
