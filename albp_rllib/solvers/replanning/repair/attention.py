"""Where moves are tried: where late orders wait for other tasks, and at new and changed tasks."""

import numpy as np

from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.tables import Timing, links_of
from albp_rllib.solvers.replanning.repair.judging import is_changed
from albp_rllib.solvers.replanning.repair.state import Repair
from albp_rllib.solvers.search.chance import uniform
from albp_rllib.solvers.search.lists import Facts

NEW, PULLED, CHANGED, ANY_TASK, NOT_WAITING = 0.5, 20.0, 1.0, 0.01, 0.3
"""The sampling weights of such tasks. One that holds up a typical late order has 1."""
OVERRUN_BLAME = 25.0


@kernel
def survey(timing: Timing, facts: Facts, state: Repair) -> None:
    """Update neighbours, blame and sampling weights for the current plan, which was judged last."""
    plan, tasks, least = state.plan, state.tasks, NEVER
    for station in state.stations:
        station.last = NONE
    makespan = 0
    for task in state.order:
        record, makespan = tasks[task], max(makespan, plan.end[task])
        record.before, record.after, record.felt_until, record.blame = (
            NONE,
            NONE,
            plan.end[task],
            0.0,
        )
        for link in links_of(timing, task):
            tasks[link.task].felt_until = max(tasks[link.task].felt_until, plan.start[task])
        if plan.end[task] > plan.start[task]:
            station = state.stations[plan.station[task]]
            record.before, station.last = station.last, task
            if record.before != NONE:
                earlier = tasks[record.before]
                earlier.after, earlier.felt_until = task, max(earlier.felt_until, plan.start[task])
    for task in state.pins:
        for link in links_of(timing, task):
            is_late = plan.end[link.task] + link.least > plan.start[task]
            tasks[link.task].blame += OVERRUN_BLAME * is_late
    for place in range(len(state.order) - 1, -1, -1):
        task = state.order[place]
        least = state.least_start[place] = min(least, plan.start[task])
        tasks[task].blame += _direct_blame(timing, facts, state, task, makespan)
        waits = _pass_blame_on(timing, state, task)
        attention = np.sqrt(tasks[task].blame) * (1.0 if waits else NOT_WAITING) + ANY_TASK
        if state.walk[0].price:
            attention += NEW * (tasks[task].earlier_station == NONE) + CHANGED * is_changed(
                state, task
            )
        attention += PULLED * (tasks[task].pull > state.walk[0].usual_pull)
        state.attention[place] = attention * (place >= facts.running)
    for place in range(1, len(state.order)):
        state.attention[place] += state.attention[place - 1]


@inline
def drawn_place(state: Repair) -> int:
    draw = uniform(state.trial.random) * state.attention[-1]
    low, high = 0, len(state.order) - 1
    while low < high:
        middle = (low + high) // 2
        if state.attention[middle] < draw:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def _direct_blame(timing: Timing, facts: Facts, state: Repair, task: int, makespan: int) -> float:
    """The cost of delaying the task itself. The last entry of `urgency` is the makespan's."""
    end, order = state.plan.end[task], timing.tasks[task].order
    blame = state.urgency[-1] * (end == makespan)
    if order != NONE and end == state.order_end[order] and end > timing.orders[order].due:
        blame += state.urgency[order]
    return blame + OVERRUN_BLAME * (end > facts.tasks[task].deadline)


@inline
def _pass_blame_on(timing: Timing, state: Repair, task: int) -> bool:
    """Pass the task's blame to its critical predecessor. Return whether that is its station's."""
    record, plan = state.tasks[task], state.plan
    latest, culprit = timing.tasks[task].release, NONE
    for link in links_of(timing, task):
        if plan.end[link.task] + link.least >= latest:
            latest, culprit = plan.end[link.task] + link.least, link.task
    waits = record.before != NONE and record.pinned_start == NONE
    waits = waits and plan.end[record.before] + plan.setup[task] > latest
    culprit = record.before if waits else culprit
    if culprit != NONE:
        state.tasks[culprit].blame += record.blame
    return waits
