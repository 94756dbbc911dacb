"""How far a plan has been disturbed, and what a change to it should cost."""

from collections.abc import Iterable
from math import floor, log10

import numpy as np

from albp_rllib.model.arrays.ticks import UNABLE
from albp_rllib.model.checking.figures import order_ends
from albp_rllib.model.fields import MILLI, to_milli
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.stable_problems import compared_with_baseline
from albp_rllib.model.timing.plans import Plan, costs_of, plan_cost
from albp_rllib.solvers.first_plans import is_on_time
from albp_rllib.solvers.search.lists import tick_price
from albp_rllib.solvers.standing import best_of

COST_SHARE = 2.0
"""With `auto`, changing 1% of the tasks must save this percentage of the cost."""
FEWEST_TASKS = 100
"""A smaller plan is priced like one of this size, or no change would ever pay."""
LEAST_DURATIONS = 0.2
"""A change costs at least what a delay by this share of a mean duration does."""
MAX_DISRUPTION_FACTOR = 3.0
"""Cap on the factor by which a disruption raises the price of a change.

Without the rise, a large disruption would reorder every station.
"""


def planned_cost(problem: Problem, earlier: Schedule) -> int:
    """What the work that is left would cost at the earlier plan's times. New work costs nothing."""
    index = {task.id: j for j, task in enumerate(problem.expanded.tasks)}
    ends, setups = np.zeros((2, 1, len(index)), np.int64)
    for entry in earlier.tasks:
        if (task := index.get(entry.id)) is not None and not problem.done[task]:
            ends[0, task], setups[0, task] = map(problem.to_ticks, (entry.end, entry.setup or 0))
    return int(costs_of(problem, ends, setups).total[0])


def usual_change_cost(problem: Problem, earlier: Schedule, starts: Iterable[Plan] = ()) -> float:
    """The change cost that `auto` stands for, with two significant digits.

    The best of `starts` measures how much the disruption has added to the cost.
    """
    tasks, elapsed = max(1, len(problem.order)), problem.goal.makespan_weight * problem.now
    planned = max(1, planned_cost(problem, earlier) - elapsed)
    price = max(
        LEAST_DURATIONS * tick_price(problem) * problem.shortest.sum() / tasks,
        COST_SHARE * planned / max(tasks, FEWEST_TASKS),
    )
    if start := best_of(problem, starts):
        price *= min(
            max(1.0, (plan_cost(problem, start) - elapsed) / planned), MAX_DISRUPTION_FACTOR
        )
    cost = max(price * problem.to_cost(1), 1 / MILLI)
    rounded = round(cost, min(3, 1 - floor(log10(cost))))
    return int(rounded) if rounded == int(rounded) else rounded


def disturbed_tasks(problem: Problem, kept: Plan, earlier: Schedule) -> np.ndarray:
    """For each task, whether it is new or ends later than it did, if no sequence changes."""
    ends = {entry.id: to_milli(entry.end) for entry in earlier.tasks}
    before = np.array([ends.get(task.id, -1) for task in problem.expanded.tasks])
    return (kept.end * problem.tick > before) & ~problem.done


def is_unharmed(problem: Problem, kept: Plan, earlier: Schedule) -> bool:
    """Whether the work is the same, and the earlier sequences do as well as they were meant to."""
    line, planned = problem.expanded, {entry.id for entry in earlier.tasks}
    waiting = ~problem.done & (problem.running_on == UNABLE)
    if any(line.tasks[task].id not in planned for task in np.flatnonzero(waiting)):
        return False
    known, now = {task.id for task in line.tasks}, problem.situation.now
    if any(entry.id not in known and entry.end > now for entry in earlier.tasks):
        return False
    changed = compared_with_baseline(problem).changed(kept.station, kept.start)
    if changed.size or not is_on_time(problem, kept):
        return False
    costs = costs_of(problem, kept.end[None], kept.setup[None])
    last_end = max(now, *(entry.end for entry in earlier.tasks))
    if problem.goal.makespan_weight and problem.to_time(costs.makespan[0]) > last_end:
        return False
    return _is_no_more_late(problem, costs.order_end[0].tolist(), earlier)


def _is_no_more_late(problem: Problem, ends: list[int], earlier: Schedule) -> bool:
    """Whether no order is more tardy than in the earlier plan, nor the weighted tardiness higher.

    The earlier plan's stated figures reveal a due date or a weight that has changed since.
    """
    line, weighted = problem.expanded, 0.0
    stated = {(False, entry.id): entry.tardiness for entry in earlier.orders}
    stated |= {(True, entry.id): entry.tardiness for entry in earlier.due_tasks}
    planned = order_ends(line, ((entry.id, entry.end) for entry in earlier.tasks))
    has_work = set(problem.goal.order.tolist())
    for number, (order, end) in enumerate(zip(line.orders, ends, strict=True)):
        if order.due is None or number not in has_work:
            continue
        late = max(0, problem.to_time(end) - order.due)
        was = stated.get(
            (order.product is None, order.id), max(0, planned.get(number, 0) - order.due)
        )
        if round(late - was, 3) > 0:
            return False
        weighted += order.weight * late
    return earlier.tardiness is None or round(weighted - earlier.tardiness, 3) <= 0
