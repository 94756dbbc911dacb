"""Estimates on the floor: when running tasks end, and when others could start.

Only running tasks hold anything, and only the future is ever asked about. So each holds its needs
from time 0 to its expected end, and the timing core's profiles stay as short as the floor is wide.
"""

from albp_rllib.engine.floor.state import ASSIGNED, WAITING, Floor
from albp_rllib.engine.plant.book import modes_of
from albp_rllib.engine.plant.placing import time_arrivals
from albp_rllib.engine.plant.state import State, Tables, open_time
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing import core
from albp_rllib.model.timing.builder import times_on
from albp_rllib.model.timing.holding import GIVE_BACK, TAKE, hold_needs, supplied_at
from albp_rllib.model.timing.profiles import hold
from albp_rllib.model.timing.transfers import earliest_times

Times = tuple[int, int, int, int]
"""A start, an end, a set-up and a crew."""
FORBIDDEN_SETUP = 2**52
"""The length of a changeover that is not allowed."""


@inline
def has_room(tables: Tables, state: State, floor: Floor, station: int) -> bool:
    """Whether the station is up, and has a free slot or a load that starts just now."""
    status = floor.stations[station]
    if status.is_down:
        return False
    if status.busy and tables.timing.stations[station].batch:
        return state.taken.loads[station].start == floor.clock[0].now
    return status.busy < status.capacity


@inline
def is_set_up_for(tables: Tables, floor: Floor, task: int, station: int) -> bool:
    """Whether the set-up for the task's family has begun."""
    is_its_family = floor.stations[station].setup_family == tables.timing.tasks[task].family
    return is_its_family and core.changes_over(tables.timing, task, station)


@kernel
def times_from_now(
    tables: Tables, state: State, floor: Floor, task: int, station: int, wish: int
) -> Times:
    """The start, end, set-up and crew that the task would get on the station.

    The station must have room, and the task's predecessors must all have started.
    """
    timing, limits = tables.timing, tables.limits
    now, taken = floor.clock[0].now, state.taken.stations[station]
    ready, least_end = earliest_times(timing, limits.skills, state.plan, task, station)
    ready = max(ready, now, floor.tasks[task].not_before)
    ready = max(ready, supplied_at(timing, limits, state.taken, task))
    free = taken.free
    taken.free = max(free, now)
    if is_set_up_for(tables, floor, task, station):
        taken.free, ready = 0, max(ready, floor.stations[station].setup_end)
    times = times_on(timing, limits, state.taken, task, station, (ready, least_end, 0, wish))
    taken.free = free
    return times


@kernel
def hold_until(tables: Tables, state: State, floor: Floor, task: int, end: int) -> None:
    """Change how long the task holds its slot and its resources. An `end` of 0 releases them."""
    timing, limits = tables.timing, tables.limits
    station, crew = state.plan.station[task], state.plan.crew[task]
    for until, sign in ((floor.tasks[task].held_until, GIVE_BACK), (end, TAKE)):
        if until:
            hold_needs(timing, limits, state.taken, task, station, (0, until, crew), sign)
            if limits.most[station] < NEVER:
                hold(state.taken.profiles, station, sign, 0, until)
    floor.tasks[task].held_until = end


@inline
def expect_free(tables: Tables, state: State, station: int, time: int) -> None:
    """Tell the dispatcher when the station's present work or repair should be over."""
    status = state.stations[station]
    state.taken.stations[station].free = time
    if status.has_one_slot:
        status.turn = time
    if status.has_one_slot or tables.timing.stations[station].batch:
        status.open_turn = open_time(tables, time)


@kernel
def expect_end(tables: Tables, state: State, floor: Floor, task: int, end: int) -> None:
    """Change the expected end of a task that has started, or has been interrupted."""
    state.plan.end[task] = end = min(end, NEVER - 1)
    if floor.tasks[task].phase != ASSIGNED:
        hold_until(tables, state, floor, task, end)
        expect_free(tables, state, state.plan.station[task], end)
    tell_queued_successors(tables, state, floor, task)


@kernel
def tell_queued_successors(tables: Tables, state: State, floor: Floor, task: int) -> None:
    """Update when the task's parts reach its queued successors, whose stations then bid again."""
    book = tables.book
    if not floor.clock[0].has_queues:
        return
    for later in book.successors[book.tasks[task].first_successor : book.tasks[task].end_successor]:
        if not state.tasks[later].waiting_for and floor.tasks[later].phase == WAITING:
            time_arrivals(tables, state, later)
            for mode in modes_of(book, later):
                state.stations[mode.station].must_bid = True
