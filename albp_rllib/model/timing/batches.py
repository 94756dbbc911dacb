"""The loads of batch stations. A load's longest task opens it, and the others join it."""

from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER, UNABLE
from albp_rllib.model.timing.fitting import Room
from albp_rllib.model.timing.limits import Limits, Taken
from albp_rllib.model.timing.room import room_in_load
from albp_rllib.model.timing.tables import Timing


@kernel
def first_load_to_join(
    timing: Timing,
    limits: Limits,
    taken: Taken,
    task: int,
    station: int,
    ready: int,
    least_end: int,
    wish: int,
) -> Room:
    """The earliest load that starts from `ready` on, and that the task fits into as it is."""
    place, earliest = taken.stations[station].last_load, (NEVER, NEVER, 0)
    while place != NONE and taken.loads[place].start >= ready:
        load = taken.loads[place]
        if is_of_its_kind(timing, taken, place, task, station) and load.end >= least_end:
            start, crew = room_in_load(
                timing, limits, taken, task, station, load.start, load.end, wish
            )
            earliest = (start, load.end, crew) if start == load.start else earliest
        place = load.earlier
    return earliest


@inline
def is_of_its_kind(timing: Timing, taken: Taken, place: int, task: int, station: int) -> bool:
    """Whether a load has the task's family, room for its lot, and time for its work."""
    load, facts = taken.loads[place], timing.tasks[task]
    has_time = timing.duration[task, station] <= load.end - load.start
    return load.family == facts.family and facts.size <= load.room and has_time


@inline
def load_at(taken: Taken, station: int, start: int) -> int:
    """The index of the station's load with that start, or NONE."""
    place = taken.stations[station].last_load
    while place != NONE and taken.loads[place].start > start:
        place = taken.loads[place].earlier
    return place if place != NONE and taken.loads[place].start == start else NONE


@kernel
def add_to_load(
    timing: Timing, taken: Taken, task: int, station: int, start: int, end: int
) -> bool:
    """Put the task into the load with that start, and say whether there was one already."""
    place = load_at(taken, station, start)
    if place != NONE:
        taken.loads[place].room -= timing.tasks[task].size
        return True
    place, later, earlier = taken.load_count[0], NONE, taken.stations[station].last_load
    while earlier != NONE and taken.loads[earlier].start > start:
        later, earlier = earlier, taken.loads[earlier].earlier
    if later == NONE:
        taken.stations[station].last_load = place
    else:
        taken.loads[later].earlier = place
    load = taken.loads[place]
    load.start, load.end, load.earlier = start, end, earlier
    load.family = timing.tasks[task].family
    is_under_way = timing.tasks[task].running_on != UNABLE
    load.room = 0 if is_under_way else timing.stations[station].batch - timing.tasks[task].size
    taken.load_count[0] += 1
    return False
