"""The serial schedule generation scheme: a task order and stations in, a plan out."""

from threading import Lock

import numpy as np

from albp_rllib.model.kernels.jit import entry, inline
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem, per_problem
from albp_rllib.model.timing import core
from albp_rllib.model.timing.batches import add_to_load, first_load_to_join
from albp_rllib.model.timing.holding import TAKE, hold_needs, supplied_at
from albp_rllib.model.timing.limits import Limits, Taken, allocate_taken, limits_of
from albp_rllib.model.timing.mates import no_mates, opens_at, with_loads_together
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.profiles import clear, hold
from albp_rllib.model.timing.room import first_room
from albp_rllib.model.timing.tables import Timing, timing_of
from albp_rllib.model.timing.transfers import earliest_times

ANY = -1

Asked = tuple[int, int, int, int]
"""What a placement asks for: when the task's parts and supplies are there, its earliest end, the
earliest start of a load that it opens, and the wish for its crew (see `room`)."""


def build(
    problem: Problem,
    order: Integers,
    stations: Integers | None = None,
    *,
    in_order: bool = False,
    crews: Integers | None = None,
    loads: Integers | None = None,
) -> Plan | None:
    """Place each task as early as it fits among the earlier ones, whatever its deadline.

    `order` has the running tasks first, and every task after its predecessors. A task goes to its
    entry of `stations` or, without one, to where it ends soonest. It fills no gap on a station with
    set-ups and, with `in_order`, does not start before an earlier task of any station's.
    A task keeps its entry of `crews`, unless that is 0. It joins a load that it fits into, and a
    load waits for the tasks that share its entry of `loads`, as `loads_in` gives them. None means
    that stations or crews close for good too soon.
    """
    plan = Plan.blank(len(problem.done))
    if crews is not None:
        plan.crew[order] = -crews[order]
    chosen = np.full(len(problem.done), ANY) if stations is None else stations
    mates = no_mates(problem)
    if loads is not None and problem.batches.exist:
        order, mates = with_loads_together(problem, order, chosen, loads)
        mates["wish"] = plan.crew
    tables, (lock, taken) = (timing_of(problem), limits_of(problem)), _scratch(problem)
    with lock:
        whole = _build(*tables, order, chosen, mates, in_order, taken, plan)
    return plan if whole else None


@per_problem
def _scratch(problem: Problem) -> tuple[Lock, Taken]:
    return Lock(), allocate_taken(problem)


def in_order_of(problem: Problem, *keys: np.ndarray) -> Integers:
    """Sort the tasks for `build`.

    No key may put a task before a predecessor that must end first, but keys may tie.
    """
    order = np.lexsort((problem.position, *reversed(keys), problem.running_on == UNABLE))
    if problem.transfers.exist:
        # A task that overlaps its predecessor may be the more urgent one, and takes it along.
        place = np.argsort(order).tolist()
        for task in reversed(problem.order):
            for before in problem.predecessors[task]:
                place[before] = min(place[before], place[task])
        order = np.lexsort((problem.position, place))
    return order[~problem.done[order]]


@entry
def _build(
    timing: Timing,
    limits: Limits,
    order: Integers,
    chosen: Integers,
    mates: np.ndarray,
    in_order: bool,
    taken: Taken,
    plan: Plan,
) -> bool:
    clear_taken(limits, taken)
    for task in order:
        opens = opens_at(timing, limits, taken, mates, plan, task, chosen[task])
        if not place(timing, limits, taken, task, chosen[task], opens, plan):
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
        station.last_load = NONE
    taken.load_count[0] = 0


@inline
def place(
    timing: Timing, limits: Limits, taken: Taken, task: int, chosen: int, opens: int, plan: Plan
) -> bool:
    """Enter the task in the plan, unless it fits nowhere. `take` then makes that final.

    The crew that the plan has for it beforehand is the wish for `first_room`. A load that it opens
    starts no sooner than `opens`.
    """
    supplied, wish = supplied_at(timing, limits, taken, task), plan.crew[task]
    plan.end[task] = NEVER
    for station in range(max(chosen, 0), len(taken.stations) if chosen == ANY else chosen + 1):
        if timing.duration[task, station] != UNABLE:
            ready, least_end = earliest_times(timing, limits.skills, plan, task, station)
            asked = max(ready, supplied), least_end, opens, wish
            _try_station(timing, limits, taken, task, station, asked, plan)
    return plan.end[task] < NEVER


@inline
def _try_station(
    timing: Timing, limits: Limits, taken: Taken, task: int, station: int, asked: Asked, plan: Plan
) -> None:
    """Move the task to the station if it ends sooner there than in the plan so far."""
    if asked[0] + timing.duration[task, station] < plan.end[task]:
        start, end, setup, crew = times_on(timing, limits, taken, task, station, asked)
        if end < plan.end[task]:
            plan.station[task], plan.setup[task] = station, setup
            plan.start[task], plan.end[task], plan.crew[task] = start, end, crew


@inline
def times_on(
    timing: Timing, limits: Limits, taken: Taken, task: int, station: int, asked: Asked
) -> tuple[int, int, int, int]:
    """The task's start, end, set-up and crew on that station."""
    ready, least_end, opens, wish = asked
    set_up, setup = _after_setup(timing, taken, task, station, max(ready, opens))
    start, end, crew = first_room(timing, limits, taken, task, station, set_up, least_end, wish)
    if core.goes_into_a_load(timing, task, station) and timing.tasks[task].running_on == UNABLE:
        status = taken.stations[station]
        ready = max(ready, status.not_before)
        if timing.stations[station].groups and status.last_load != NONE:
            ready = max(ready, taken.loads[status.last_load].start)
        load = first_load_to_join(timing, limits, taken, task, station, ready, least_end, wish)
        if load[1] <= end:
            return load[0], load[1], 0, load[2]
    return start, end, setup, crew


@inline
def _after_setup(
    timing: Timing, taken: Taken, task: int, station: int, ready: int
) -> tuple[int, int]:
    """When the station can be set up for the task, and how long that set-up takes."""
    status, setup = taken.stations[station], 0
    if core.changes_over(timing, task, station):
        setup = core.setup_time(timing, station, status.previous, task)
        ready = max(ready, core.set_up_at(timing, station, status.free, setup))
    return max(ready, status.not_before), setup


@inline
def take(timing: Timing, limits: Limits, taken: Taken, task: int, plan: Plan) -> None:
    """Book the station, the load and the resources that the plan gives the task."""
    station, start, end = plan.station[task], plan.start[task], plan.end[task]
    is_loaded = core.goes_into_a_load(timing, task, station)
    if not (is_loaded and add_to_load(timing, taken, task, station, start, end)):
        if end > start:
            taken.stations[station].free = end
            if limits.most[station] < NEVER:
                hold(taken.profiles, station, 1, start, end)
        if core.changes_over(timing, task, station):
            taken.stations[station].previous = task
    hold_needs(timing, limits, taken, task, station, (start, end, plan.crew[task]), TAKE)
