"""From the trial's list to its plan. Each station takes its tasks in the order of the list.

Only the stretch that a move affects is built again, so a move's time follows its reach.
"""

from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import UNABLE
from albp_rllib.model.timing import core
from albp_rllib.model.timing.builder import ANY, place, take
from albp_rllib.model.timing.limits import Limits, Taken
from albp_rllib.model.timing.mates import opens_at
from albp_rllib.model.timing.tables import Timing
from albp_rllib.solvers.replanning.repair.judging import changes_in_list, judge
from albp_rllib.solvers.replanning.repair.pins import enter_pins, fits_in_front, next_pin
from albp_rllib.solvers.replanning.repair.state import Repair
from albp_rllib.solvers.search.checkpoints import resume_before, save_if_due, scratch_of, stride_of
from albp_rllib.solvers.search.lists import Facts

TASKS_BETWEEN_CHECKS = 30


@kernel
def decode(
    timing: Timing, limits: Limits, facts: Facts, state: Repair, first: int, last: int, most: float
) -> tuple[int, bool]:
    """Build the trial, which differs from the current list from the place `first` to `last`.

    Returns the place before which it stopped, and whether the tried plan is whole. It gives up
    once tasks can only get later and the energy is already above `most`.
    """
    walk, order, plan, tried = state.walk[0], state.trial.order, state.plan, state.tried
    taken, stride = scratch_of(state.checkpoints), stride_of(state.checkpoints, len(order))
    begin = resume_before(state.checkpoints, walk, stride, first, taken)
    felt_until, gains_until, next_look, changes = NONE, NONE, 0, NONE
    for index in range(begin, len(order)):
        task = order[index]
        if index <= first:
            save_if_due(state.checkpoints, walk, stride, index, taken)
        if index > last and state.least_start[index] > felt_until:
            return index, True
        if index > last and index >= next_look and state.least_start[index] > gains_until:
            changes = changes_in_list(state) if changes == NONE else changes
            next_look, walk.work = index + TASKS_BETWEEN_CHECKS, walk.work + len(order) // 50
            if judge(timing, limits, facts, state, changes)[0] > most:
                return index, False
        if timing.tasks[task].running_on != UNABLE:
            continue
        is_pinned = state.tasks[task].pinned_start != NONE
        if index >= first and not is_pinned:
            walk.work += 1
            if not _place(timing, limits, taken, state, task):
                return index + 1, False
            is_same = tried.start[task] == plan.start[task] and tried.end[task] == plan.end[task]
            is_same &= tried.station[task] == plan.station[task]
            if not (is_same and tried.crew[task] == plan.crew[task]):
                reach = max(state.tasks[task].felt_until, _next_start(timing, state, index))
                felt_until = max(felt_until, reach)
                if index <= last or tried.end[task] < plan.end[task]:
                    gains_until = max(gains_until, reach)
        station, start = tried.station[task], tried.start[task]
        if tried.end[task] > start:
            if state.stations[station].first_pin != NONE:
                enter_pins(timing, limits, taken, state, station, start)
            taken.stations[station].not_before = max(taken.stations[station].not_before, start)
        if not is_pinned:
            take(timing, limits, taken, task, tried)
    return len(order), True


@inline
def _place(timing: Timing, limits: Limits, taken: Taken, state: Repair, task: int) -> bool:
    """Place the task in the tried plan, behind any pinned task that it does not fit in front of."""
    plan, station = state.tried, state.trial.chosen[task]
    has_no_turn = station != ANY and timing.duration[task, station] == 0
    turn = taken.stations[max(station, 0)].not_before
    while True:
        if has_no_turn:
            taken.stations[station].not_before = 0
        plan.crew[task] = state.trial.wish[task]
        opens = opens_at(timing, limits, taken, state.trial.mates, plan, task, station)
        fits = place(timing, limits, taken, task, station, opens, plan)
        if has_no_turn:
            taken.stations[station].not_before = turn
        if not (fits and core.changes_over(timing, task, plan.station[task])):
            return fits
        station = plan.station[task]
        pin = next_pin(state, taken, station)
        if pin == NONE or fits_in_front(timing, plan, task, pin):
            return True
        enter_pins(timing, limits, taken, state, station, plan.start[pin])


@inline
def _next_start(timing: Timing, state: Repair, index: int) -> int:
    """The time up to which later tasks of the list are affected by the task at that place."""
    order, plan, tried = state.trial.order, state.plan, state.tried
    task = order[index]
    if core.changes_over(timing, task, tried.station[task]):
        for later in order[index + 1 :]:
            is_here = plan.station[later] == tried.station[task]
            if is_here and plan.end[later] > plan.start[later] > tried.start[task]:
                return max(plan.start[later], tried.end[task])
    return tried.end[task]
