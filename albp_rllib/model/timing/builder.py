"""The serial builder: a task order and stations in, a plan out."""

from threading import Lock
from typing import NamedTuple

import numpy as np

from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem, per_problem
from albp_rllib.model.timing import core
from albp_rllib.model.timing.jit import entry, inline
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.profiles import Profiles, allocate_profiles, clear, clear_from, hold
from albp_rllib.model.timing.records import NONE, record, set_ranges
from albp_rllib.model.timing.staff import enough_staff_from, levels_of
from albp_rllib.model.timing.tables import Timing, needs_of, timing_of

ANY = -1

RESOURCE = record("profile first_supply end_supply first_level end_level")
SUPPLY = record("time left")
"""What remains of a consumable for the tasks that start before its next delivery."""
STATION = record("previous free not_before")


class Limits(NamedTuple):
    """This says which profile tracks each limit. Profile i tracks the slots of station i."""

    most: Integers  # [profiles]; NEVER where it cannot bind
    resources: np.ndarray  # [resources] RESOURCE; the profile of a consumable is NONE
    buffer: Integers  # [stations, resources]; NONE where it cannot bind
    supplies: np.ndarray  # SUPPLY
    levels: np.ndarray  # LEVEL


class Taken(NamedTuple):
    """What the tasks placed so far have taken."""

    profiles: Profiles
    supplies: np.ndarray  # SUPPLY
    stations: np.ndarray  # [stations] STATION


def build(
    problem: Problem, order: Integers, stations: Integers | None = None, *, in_order: bool = False
) -> Plan | None:
    """Place each task as early as it fits among the earlier ones, whatever its deadline.

    `order` has the running tasks first, and every task after its predecessors. A task goes to its
    entry of `stations` or, without one, to where it ends soonest. It fills no gap on a station with
    set-ups and, with `in_order`, does not start before an earlier task of any station's.
    None means that stations close for good too soon.
    """
    plan = Plan.blank(len(problem.done))
    chosen = np.full(len(problem.done), ANY) if stations is None else stations
    lock, taken = _scratch(problem)
    with lock:
        whole = _build(timing_of(problem), limits_of(problem), order, chosen, in_order, taken, plan)
    return plan if whole else None


def allocate_taken(problem: Problem) -> Taken:
    limits, uses = limits_of(problem), len(problem.done) + 2 * len(timing_of(problem).needs)
    stations = np.empty(len(problem.capacity), STATION)
    return Taken(allocate_profiles(limits.most, uses), limits.supplies.copy(), stations)


@per_problem
def _scratch(problem: Problem) -> tuple[Lock, Taken]:
    return Lock(), allocate_taken(problem)


def in_order_of(problem: Problem, *keys: np.ndarray) -> Integers:
    """Sort the tasks for `build`.

    No key may put a task before its predecessor, but keys may tie.
    """
    order = np.lexsort((problem.position, *reversed(keys), problem.running_on == UNABLE))
    return order[~problem.done[order]]


@per_problem
def limits_of(problem: Problem) -> Limits:
    tools, shared = problem.reusable, (problem.buffer < NEVER) & (problem.capacity > 1)[:, None]
    # The order of its sequence keeps the tasks of a station with set-ups apart.
    slots = np.where(
        problem.capacity >= (problem.duration > 0).sum(axis=0), NEVER, problem.capacity
    )
    slots[list(problem.setups.tables)] = NEVER
    most = np.concatenate([slots, problem.stock[tools], problem.buffer[shared]])
    resources, buffer = np.zeros(len(tools), RESOURCE), np.full(shared.shape, NONE)
    resources["profile"] = np.where(tools, len(problem.capacity) + tools.cumsum() - 1, NONE)
    buffer[shared] = np.arange(len(problem.capacity) + tools.sum(), len(most))
    supplies: list[list[tuple[int, int]]] = [[] for _ in tools]
    for time, resource, amount in problem.deliveries:
        own = supplies[resource] = supplies[resource] or [(0, problem.stock[resource])]
        own.append((time, own[-1][1] + amount))
    set_ranges(resources, "supply", [len(own) for own in supplies])
    staffed = [level.resource for level in problem.shifts.levels]
    set_ranges(resources, "level", np.bincount(staffed, minlength=len(tools)))
    all_supplies = np.array([supply for own in supplies for supply in own], SUPPLY)
    return Limits(most, resources, buffer, all_supplies, levels_of(problem))


@entry
def _build(
    timing: Timing,
    limits: Limits,
    order: Integers,
    chosen: Integers,
    in_order: bool,
    taken: Taken,
    plan: Plan,
) -> bool:
    clear_taken(limits, taken)
    for task in order:
        if not place(timing, limits, taken, task, chosen[task], plan):
            return False
        take(timing, limits, taken, task, plan)
        if in_order:
            taken.stations[plan.station[task]].not_before = plan.start[task]
    return True


@inline
def clear_taken(limits: Limits, taken: Taken) -> None:
    clear(taken.profiles)
    for supply in range(len(taken.supplies)):
        taken.supplies[supply].left = limits.supplies[supply].left
    for station in taken.stations:
        station.previous, station.free, station.not_before = NONE, 0, 0


@inline
def place(timing: Timing, limits: Limits, taken: Taken, task: int, chosen: int, plan: Plan) -> bool:
    """Enter the task in the plan, unless it fits nowhere. `take` then makes that final."""
    supplied, plan.end[task] = supplied_at(timing, limits, taken, task), NEVER
    for station in range(max(chosen, 0), len(taken.stations) if chosen == ANY else chosen + 1):
        if timing.duration[task, station] != UNABLE:
            _try_station(timing, limits, taken, task, station, supplied, plan)
    return plan.end[task] < NEVER


@inline
def _try_station(
    timing: Timing, limits: Limits, taken: Taken, task: int, station: int, ready: int, plan: Plan
) -> None:
    """Put the task there, if it then ends sooner than where it is."""
    arrival = core.arrival(timing, plan.station, plan.end, task, station)
    ready, setup = _after_setup(timing, taken, task, station, max(ready, arrival))
    if ready + timing.duration[task, station] < plan.end[task]:
        start, end = first_room(timing, limits, taken.profiles, task, station, ready)
        if end < plan.end[task]:
            plan.station[task], plan.setup[task] = station, setup
            plan.start[task], plan.end[task] = start, end


@inline
def times_on(
    timing: Timing, limits: Limits, taken: Taken, task: int, station: int, ready: int
) -> tuple[int, int, int]:
    """The start, end and set-up of a task whose parts and supplies are there at `ready`."""
    ready, setup = _after_setup(timing, taken, task, station, ready)
    start, end = first_room(timing, limits, taken.profiles, task, station, ready)
    return start, end, setup


@inline
def _after_setup(
    timing: Timing, taken: Taken, task: int, station: int, ready: int
) -> tuple[int, int]:
    """When the station can be set up for the task, and how long that set-up takes."""
    own, setup = taken.stations[station], 0
    if core.changes_over(timing, task, station):
        setup = core.setup_time(timing, station, own.previous, task)
        ready = max(ready, core.set_up_at(timing, station, own.free, setup))
    return max(ready, own.not_before), setup


@inline
def supplied_at(timing: Timing, limits: Limits, taken: Taken, task: int) -> int:
    """From when the task's consumables are there, and no task placed so far needs them."""
    ready = 0
    for need in needs_of(timing, task):
        own = limits.resources[need.resource]
        for supply in range(own.first_supply, own.end_supply - 1):
            if taken.supplies[supply].left < need.amount:
                ready = max(ready, taken.supplies[supply + 1].time)
    return ready


@inline
def first_room(
    timing: Timing, limits: Limits, profiles: Profiles, task: int, station: int, ready: int
) -> tuple[int, int]:
    """The first start and end from `ready` on that calendars, slots, tools and buffers allow."""
    work, asked = timing.duration[task, station], ready
    while True:
        start = core.earliest_start(timing, task, station, ready)
        end = core.end_of(timing, task, station, start)
        if end >= NEVER or work == 0 or timing.tasks[task].running_on != UNABLE:
            return start, end
        ready = start
        if limits.most[station] < NEVER:
            ready = clear_from(profiles, station, 1, start, end, work)
        for need in needs_of(timing, task):
            own = limits.resources[need.resource]
            for limit in (own.profile, limits.buffer[station, need.resource]):
                if limit != NONE and ready == start:
                    ready = clear_from(profiles, limit, need.amount, start, end, work)
            if own.first_level < own.end_level and ready == start:
                levels, span = limits.levels[own.first_level : own.end_level], (start, end)
                ready = enough_staff_from(
                    timing.calendars, levels, profiles, own.profile, need.amount, span, asked
                )
        if ready == start:
            return start, end


@inline
def take(timing: Timing, limits: Limits, taken: Taken, task: int, plan: Plan) -> None:
    station, start, end = plan.station[task], plan.start[task], plan.end[task]
    if end > start:
        taken.stations[station].free = end
        if limits.most[station] < NEVER:
            hold(taken.profiles, station, 1, start, end)
    if core.changes_over(timing, task, station):
        taken.stations[station].previous = task
    for need in needs_of(timing, task):
        own = limits.resources[need.resource]
        for limit in (own.profile, limits.buffer[station, need.resource]):
            if limit != NONE and end > start:
                hold(taken.profiles, limit, need.amount, start, end)
        for supply in range(own.first_supply, own.end_supply - 1):
            if start < taken.supplies[supply + 1].time:
                taken.supplies[supply].left -= need.amount
