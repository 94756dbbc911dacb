"""The serial builder: a task order and stations in, a plan out."""

from threading import Lock

import numpy as np

from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem, per_problem
from albp_rllib.model.timing import core
from albp_rllib.model.timing.crews import candidates_of
from albp_rllib.model.timing.jit import entry, inline
from albp_rllib.model.timing.limits import Limits, Taken, allocate_taken, limits_of
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.profiles import clear, hold
from albp_rllib.model.timing.records import NONE
from albp_rllib.model.timing.room import first_room
from albp_rllib.model.timing.tables import Timing, needs_of, timing_of

ANY = -1


def build(
    problem: Problem,
    order: Integers,
    stations: Integers | None = None,
    *,
    in_order: bool = False,
    crews: Integers | None = None,
) -> Plan | None:
    """Place each task as early as it fits among the earlier ones, whatever its deadline.

    `order` has the running tasks first, and every task after its predecessors. A task goes to its
    entry of `stations` or, without one, to where it ends soonest. It fills no gap on a station with
    set-ups and, with `in_order`, does not start before an earlier task of any station's.
    A task keeps its entry of `crews`, unless that is 0. None means that stations or crews close for
    good too soon.
    """
    plan = Plan.blank(len(problem.done))
    if crews is not None:
        plan.crew[order] = -crews[order]
    chosen = np.full(len(problem.done), ANY) if stations is None else stations
    lock, taken = _scratch(problem)
    with lock:
        whole = _build(timing_of(problem), limits_of(problem), order, chosen, in_order, taken, plan)
    return plan if whole else None


@per_problem
def _scratch(problem: Problem) -> tuple[Lock, Taken]:
    return Lock(), allocate_taken(problem)


def in_order_of(problem: Problem, *keys: np.ndarray) -> Integers:
    """Sort the tasks for `build`.

    No key may put a task before its predecessor, but keys may tie.
    """
    order = np.lexsort((problem.position, *reversed(keys), problem.running_on == UNABLE))
    return order[~problem.done[order]]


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
    """Enter the task in the plan, unless it fits nowhere. `take` then makes that final.

    The crew that the plan has for it beforehand is the wish for `first_room`.
    """
    supplied, wish = supplied_at(timing, limits, taken, task), plan.crew[task]
    plan.end[task] = NEVER
    for station in range(max(chosen, 0), len(taken.stations) if chosen == ANY else chosen + 1):
        if timing.duration[task, station] != UNABLE:
            _try_station(timing, limits, taken, task, station, supplied, wish, plan)
    return plan.end[task] < NEVER


@inline
def _try_station(
    timing: Timing,
    limits: Limits,
    taken: Taken,
    task: int,
    station: int,
    ready: int,
    wish: int,
    plan: Plan,
) -> None:
    """Put the task there, if it then ends sooner than where it is."""
    arrival = core.arrival(timing, plan.station, plan.end, task, station)
    ready, setup = _after_setup(timing, taken, task, station, max(ready, arrival))
    if ready + timing.duration[task, station] < plan.end[task]:
        start, end, crew = first_room(timing, limits, taken, task, station, ready, wish)
        if end < plan.end[task]:
            plan.station[task], plan.setup[task] = station, setup
            plan.start[task], plan.end[task], plan.crew[task] = start, end, crew


@inline
def times_on(
    timing: Timing, limits: Limits, taken: Taken, task: int, station: int, ready: int, wish: int
) -> tuple[int, int, int, int]:
    """The start, end, set-up and crew of a task whose parts and supplies are there at `ready`."""
    ready, setup = _after_setup(timing, taken, task, station, ready)
    start, end, crew = first_room(timing, limits, taken, task, station, ready, wish)
    return start, end, setup, crew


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
def take(timing: Timing, limits: Limits, taken: Taken, task: int, plan: Plan) -> None:
    station, start, end = plan.station[task], plan.start[task], plan.end[task]
    if end > start:
        taken.stations[station].free = end
        if limits.most[station] < NEVER:
            hold(taken.profiles, station, 1, start, end)
    if core.changes_over(timing, task, station):
        taken.stations[station].previous = task
    if plan.crew[task]:
        _hold_crew(timing, limits, taken, task, plan)
    for need in needs_of(timing, task):
        own = limits.resources[need.resource]
        for limit in (own.profile, limits.buffer[station, need.resource]):
            if limit != NONE and end > start:
                hold(taken.profiles, limit, need.amount, start, end)
        for supply in range(own.first_supply, own.end_supply - 1):
            if start < taken.supplies[supply + 1].time:
                taken.supplies[supply].left -= need.amount


@inline
def _hold_crew(timing: Timing, limits: Limits, taken: Taken, task: int, plan: Plan) -> None:
    for bit, own in enumerate(candidates_of(timing, limits.skills, task)):
        if plan.crew[task] >> bit & 1:
            limit = limits.resources[own.resource].profile
            hold(taken.profiles, limit, own.amount, plan.start[task], plan.end[task])
