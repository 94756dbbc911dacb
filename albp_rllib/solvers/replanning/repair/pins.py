"""Tasks with a pinned start. They have their place before any other task is placed.

A station with set-ups is filled from left to right, so there a pin reserves only its tools, its
crew and its parts. It enters the station's sequence when a task no longer fits in front of it.
"""

from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import UNABLE
from albp_rllib.model.timing import core
from albp_rllib.model.timing.batches import first_load_to_join, load_at
from albp_rllib.model.timing.builder import clear_taken, take
from albp_rllib.model.timing.holding import GIVE_BACK, TAKE, hold_needs, supplied_at
from albp_rllib.model.timing.limits import Limits, Taken
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.room import first_room
from albp_rllib.model.timing.tables import Timing
from albp_rllib.solvers.replanning.repair.state import Repair
from albp_rllib.solvers.search.checkpoints import checkpoint, copy_taken, scratch_of


@kernel
def reserve(timing: Timing, limits: Limits, state: Repair) -> int:
    """Fill the first checkpoint. Returns a pinned task that finds no room, or NONE."""
    first, scratch = checkpoint(state.checkpoints, 0), scratch_of(state.checkpoints)
    plan = state.tried
    clear_taken(limits, first)
    for task in state.order:
        station = timing.tasks[task].running_on
        if station != UNABLE:
            plan.station[task], plan.start[task], plan.crew[task] = station, timing.now, 0
            plan.end[task], plan.setup[task] = core.end_of(timing, task, station, timing.now), 0
            _take(timing, limits, first, task, plan)
    copy_taken(first, scratch)
    for task in state.pins:
        if not _finds_room(timing, limits, scratch, task, state.tasks[task].pinned_start, plan):
            return task
        _take(timing, limits, scratch, task, plan)
        if core.changes_over(timing, task, plan.station[task]):
            _hold_needs(timing, limits, first, task, plan, TAKE)
        else:
            _take(timing, limits, first, task, plan)
    return NONE


@inline
def _finds_room(
    timing: Timing, limits: Limits, taken: Taken, task: int, pinned: int, plan: Plan
) -> bool:
    station, wish = plan.station[task], plan.crew[task]
    if core.goes_into_a_load(timing, task, station) and load_at(taken, station, pinned) != NONE:
        room = first_load_to_join(timing, limits, taken, task, station, pinned, 0, wish)
    elif core.changes_over(timing, task, station) and taken.stations[station].free > pinned:
        return False
    else:
        room = first_room(timing, limits, taken, task, station, pinned, 0, wish)
    plan.start[task], plan.end[task], plan.crew[task] = room
    plan.setup[task] = 0
    return room[0] == pinned and supplied_at(timing, limits, taken, task) <= pinned


@inline
def next_pin(state: Repair, taken: Taken, station: int) -> int:
    """The station's first pinned task that is not yet in its sequence, or NONE."""
    task = state.stations[station].first_pin
    while task != NONE and state.tasks[task].pinned_start < taken.stations[station].free:
        task = state.tasks[task].next_pin
    return task


@inline
def fits_in_front(timing: Timing, plan: Plan, task: int, pin: int) -> bool:
    station = plan.station[task]
    setup = core.setup_time(timing, station, task, pin)
    return core.set_up_at(timing, station, plan.end[task], setup) <= plan.start[pin]


@kernel
def enter_pins(
    timing: Timing, limits: Limits, taken: Taken, state: Repair, station: int, until: int
) -> None:
    """Put the pinned tasks that start by then into the station's sequence."""
    plan, record, start = state.tried, taken.stations[station], NONE
    task = next_pin(state, taken, station)
    while task != NONE and plan.start[task] <= until:
        plan.setup[task] = state.tasks[task].tried_short = 0
        if plan.start[task] != start:
            start, plan.setup[task] = (
                plan.start[task],
                core.setup_time(timing, station, record.previous, task),
            )
            set_up = core.set_up_at(timing, station, record.free, plan.setup[task])
            state.tasks[task].tried_short = max(0, set_up - start)
        _hold_needs(timing, limits, taken, task, plan, GIVE_BACK)
        _take(timing, limits, taken, task, plan)
        record.not_before, task = start, state.tasks[task].next_pin


@kernel
def _take(timing: Timing, limits: Limits, taken: Taken, task: int, plan: Plan) -> None:
    take(timing, limits, taken, task, plan)


@kernel
def _hold_needs(
    timing: Timing, limits: Limits, taken: Taken, task: int, plan: Plan, sign: int
) -> None:
    room = plan.start[task], plan.end[task], plan.crew[task]
    hold_needs(timing, limits, taken, task, plan.station[task], room, sign)
