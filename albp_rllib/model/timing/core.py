"""When a task can start on a station after another, when it then ends, and what a plan costs.

The builder, the simulator, the bounds and the simulated floor all use these functions.
"""

import numpy as np

from albp_rllib.model.arrays.setups import UNNAMED
from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import UNABLE, Integers
from albp_rllib.model.timing.calendars import after_working, first_fit, open_for
from albp_rllib.model.timing.tables import Timing, links_of


@inline
def released(timing: Timing, task: int, station: int) -> int:
    """When the task is released, and the parts of its done predecessors are at the station."""
    task_record = timing.tasks[task]
    return max(task_record.release, timing.by_station[task_record.arrivals, station])


@inline
def delay(timing: Timing, link: np.record, source: int, task: int, station: int) -> int:
    """The lag and transport from a predecessor that ran on `source`."""
    if timing.duration[link.task, source] == 0 or timing.duration[task, station] == 0:
        return link.lag
    return link.lag + timing.by_station[timing.stations[source].transport, station]


@inline
def arrival(timing: Timing, stations: Integers, ends: Integers, task: int, station: int) -> int:
    """When the task is released and all its parts are at the station, from these predecessors."""
    time = released(timing, task, station)
    for link in links_of(timing, task):
        time = max(time, ends[link.task] + delay(timing, link, stations[link.task], task, station))
    return time


@inline
def goes_into_a_load(timing: Timing, task: int, station: int) -> bool:
    return timing.stations[station].batch > 0 and timing.duration[task, station] > 0


@inline
def changes_over(timing: Timing, task: int, station: int) -> bool:
    """Whether the task takes a place in the station's sequence of families."""
    return (
        timing.stations[station].groups > 0
        and timing.duration[task, station] > 0
        and timing.tasks[task].running_on == UNABLE
    )


@inline
def first_setup_from(timing: Timing, station: int, previous: int) -> int:
    """Where the times after `previous` begin in `timing.setups`, one for each group."""
    station_record = timing.stations[station]
    row = station_record.groups
    if previous != NONE:
        row = timing.setups[station_record.first_group + timing.tasks[previous].family]
    return station_record.first_setup + row * station_record.groups


@inline
def setup_time(timing: Timing, station: int, previous: int, task: int) -> int:
    """The set-up time on the station between `previous` and the task.

    `previous` is NONE before the first task that the plan itself starts on the station.
    """
    if not changes_over(timing, task, station):
        return 0
    family = timing.tasks[task].family
    group = timing.setups[timing.stations[station].first_group + family]
    if group == UNNAMED and previous != NONE and timing.tasks[previous].family == family:
        return 0
    return timing.setups[first_setup_from(timing, station, previous) + group]


@inline
def set_up_at(timing: Timing, station: int, free: int, setup: int) -> int:
    """When a station that is free from `free` on has had `setup` of its own open time."""
    station_record = timing.stations[station]
    if station_record.calendar == 0:
        return max(free, station_record.available) + setup
    return after_working(
        timing.calendars, station_record.calendar, max(free, station_record.available), setup
    )


@inline
def open_time(timing: Timing, station: int, time: int) -> int:
    """How long the station stays open from `time` on; 0 while it is down."""
    if time < timing.stations[station].available:
        return 0
    return open_for(timing.calendars, timing.stations[station].calendar, time)


@inline
def calendar_of(timing: Timing, task: int, station: int) -> int:
    """The hours in which both the station and the task's crews are open."""
    return timing.by_station[timing.tasks[task].crews, station]


@inline
def earliest_start(timing: Timing, task: int, station: int, ready: int) -> int:
    """The first start from `ready` on that outages and calendars allow, or NEVER."""
    if timing.tasks[task].running_on != UNABLE:
        return timing.now
    start, duration = max(ready, timing.stations[station].available), timing.duration[task, station]
    calendar = calendar_of(timing, task, station)
    if duration == 0 or calendar == 0:
        return start
    return first_fit(
        timing.calendars, calendar, start, 1 if timing.tasks[task].pausable else duration
    )


@inline
def end_after(timing: Timing, task: int, station: int, start: int, work: int) -> int:
    """When the task has worked for that long; NEVER or later if it never has."""
    if timing.tasks[task].pausable:
        return after_working(timing.calendars, calendar_of(timing, task, station), start, work)
    return start + work


@inline
def end_of(timing: Timing, task: int, station: int, start: int) -> int:
    return end_after(timing, task, station, start, timing.duration[task, station])


@inline
def lateness_cost(timing: Timing, order: int, end: int) -> int:
    order_record = timing.orders[order]
    return (
        order_record.weight * (end - order_record.due) + order_record.penalty
        if end > order_record.due
        else 0
    )


@inline
def cost_of(timing: Timing, end: Integers, setup: Integers, order_end: Integers) -> tuple[int, int]:
    """The cost and the makespan of tasks with these ends and set-ups. Fills in `order_end`."""
    makespan, cost = timing.now, 0
    for order in range(len(order_end)):
        order_end[order] = timing.orders[order].ended
    for task in range(len(end)):
        makespan, cost = max(makespan, end[task]), cost + timing.setup_weight * setup[task]
        task_order = timing.tasks[task].order
        if task_order != NONE:
            order_end[task_order] = max(order_end[task_order], end[task])
    for order in range(len(order_end)):
        cost += lateness_cost(timing, order, order_end[order])
    return cost + timing.makespan_weight * makespan, makespan
