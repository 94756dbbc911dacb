"""What the tried plan costs, with its changes, and how far it misses deadlines and locks."""

from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import UNABLE
from albp_rllib.model.timing.core import cost_of
from albp_rllib.model.timing.limits import Limits
from albp_rllib.model.timing.tables import Timing
from albp_rllib.model.timing.transfers import earliest_times
from albp_rllib.solvers.replanning.repair.state import Repair
from albp_rllib.solvers.search.lists import Facts


@kernel
def judge(
    timing: Timing, limits: Limits, facts: Facts, state: Repair, changes: int
) -> tuple[float, int, int]:
    """The energy, the overrun and the cost."""
    walk, plan, overrun, ends = state.walk[0], state.tried, 0.0, 0.0
    cost = cost_of(timing, plan.end, plan.setup, state.order_end)[0] + walk.price * changes
    for task in range(len(plan.end)):
        overrun += max(0, plan.end[task] - facts.tasks[task].deadline)
        ends += state.tasks[task].pull * plan.end[task]
    for task in state.pins:
        overrun += pin_missed_by(timing, limits, facts, state, task)
    energy = cost + walk.overrun_weight * overrun + ends
    return energy, int(min(overrun, 2.0**61)), cost


@kernel
def pin_missed_by(timing: Timing, limits: Limits, facts: Facts, state: Repair, task: int) -> int:
    """How much later than its pinned start the task has its parts, its set-up and its turn."""
    plan, record = state.tried, state.tasks[task]
    station, start = plan.station[task], plan.start[task]
    ready, least_end = earliest_times(timing, limits.skills, plan, task, station)
    missed = max(record.tried_short, ready - start, least_end - plan.end[task])
    for other in state.order[: facts.running * (plan.end[task] > start)]:
        turn = state.tasks[other].frozen_turn
        is_ahead = turn != NONE and (record.frozen_turn == NONE or turn < record.frozen_turn)
        if is_ahead and plan.station[other] == station and plan.end[other] > plan.start[other]:
            missed = max(missed, plan.start[other] - start)
    return missed


@inline
def changes_in_list(state: Repair) -> int:
    """The changes that the trial will have, unless tasks start together or pass a pin."""
    changes = 0
    for station in state.stations:
        station.last = NONE
    for task in state.trial.order:
        record, chosen = state.tasks[task], state.trial.chosen[task]
        if record.earlier_station != NONE and chosen != UNABLE:
            there = state.stations[chosen]
            changes += chosen != record.earlier_station or there.last != record.earlier_previous
            there.last = task
    return changes


@kernel
def changes_in_plan(state: Repair) -> int:
    """The number of changes in the tried plan.

    Each station's tasks are ordered by insertion sort, as the list is nearly sorted.
    """
    plan, tasks, changes = state.tried, state.tasks, 0
    for station in state.stations:
        station.last = NONE
    for task in state.trial.order:
        if tasks[task].earlier_station == NONE:
            continue
        later, earlier = NONE, state.stations[plan.station[task]].last
        turn = plan.start[task], tasks[task].rank
        while earlier != NONE and (plan.start[earlier], tasks[earlier].rank) > turn:
            later, earlier = earlier, tasks[earlier].previous
        tasks[task].previous = earlier
        if later == NONE:
            state.stations[plan.station[task]].last = task
        else:
            tasks[later].previous = task
    for task in state.order:
        changes += is_changed(state, task)
    return changes


@inline
def is_changed(state: Repair, task: int) -> bool:
    """Whether the task is changed, as of the last call of `changes_in_plan`."""
    record = state.tasks[task]
    has_moved = state.tried.station[task] != record.earlier_station
    return record.earlier_station != NONE and (
        has_moved or record.previous != record.earlier_previous
    )
