"""What bounds a backward pass: latest ends, the tasks that stay, and each station's sequence."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from albp_rllib.model.fields import to_milli
from albp_rllib.model.limits import MAX_INSTANT
from albp_rllib.model.problem import NEVER, UNABLE, Problem
from albp_rllib.model.stable_problems import compared_with_baseline
from albp_rllib.model.timing.plans import Plan


def deadlines_of(problem: Problem, plan: Plan) -> list[int]:
    """Each task's deadline or the horizon; for a task that misses it, its end in the plan.

    `Problem.deadline` will not do: where changeovers are forbidden, it has an extra limit.
    """
    line, deadlines = problem.expanded, []
    for task, end in zip(line.tasks, plan.end.tolist(), strict=True):
        limits = [problem.to_ticks(t) for t in (task.deadline, line.horizon) if t is not None]
        deadlines.append(max(end, min(limits, default=NEVER)))
    return deadlines


def latest_ends(problem: Problem, plan: Plan, margin: float) -> list[int]:
    """Latest ends by task, from deadlines, due dates, and the present ends of orders and jobs."""
    line, jobs = problem.expanded, problem.linked_group.tolist()
    order_ends = [
        0 if order.due is None else (to_milli(order.due) - to_milli(margin)) // problem.tick
        for order in line.orders
    ]
    job_ends = defaultdict[int, int](int)
    for task, job, end in zip(line.tasks, jobs, plan.end.tolist(), strict=True):
        job_ends[job] = max(job_ends[job], end)
        if task.order is not None:
            order_ends[task.order] = max(order_ends[task.order], end)
    ends, last = deadlines_of(problem, plan), _last_time(problem)
    for number, task in enumerate(line.tasks):
        if task.order is not None:
            ends[number] = min(ends[number], order_ends[task.order], last)
        elif not problem.successors[number]:
            ends[number] = min(ends[number], job_ends[jobs[number]])
    return ends


def _last_time(problem: Problem) -> int:
    """The last time that has a date and an exact cost. A due date may lie beyond it."""
    clock = problem.expanded.clock
    last = problem.to_ticks(min(MAX_INSTANT, clock.last_time if clock else MAX_INSTANT))
    return min(last, NEVER // 2 // max(1, problem.goal.makespan_weight))


def fixed_tasks(problem: Problem, plan: Plan) -> set[int]:
    """The tasks that are running, pinned to a start or frozen, or whose set-up has begun."""
    fixed = set(np.flatnonzero(problem.running_on != UNABLE).tolist())
    line, changeovers = problem.expanded, problem.situation.changeovers
    for number, station in enumerate(line.stations):
        if begun := changeovers.get(station.id):
            waiting = [task for task in plan.sequence(number).tolist() if task not in fixed]
            fixed.update(task for task in waiting[:1] if line.tasks[task].family == begun.family)
    if stability := problem.stability:
        fixed.update(stability.pinned.tolist(), stability.frozen.tolist())
    return fixed


def next_in_sequence(problem: Problem, plan: Plan) -> dict[int, tuple[int, int]]:
    """By task: the next one on its station, and the least time between their starts.

    Tasks that start together count in the order of the earlier plan, and else of the line. So two
    tasks may come to start together only where that leaves them in their present order.
    """
    has_turn, rank = plan.end > plan.start, np.zeros_like(plan.start)
    if problem.baseline:
        stability = compared_with_baseline(problem)
        has_turn[stability.compared], rank = True, stability.rank
    tasks = np.lexsort((rank, plan.start, plan.station))
    tasks = tasks[has_turn[tasks] & (problem.running_on[tasks] == UNABLE)]
    following = {}
    for task, later in pairwise(tasks.tolist()):
        if plan.station[task] == plan.station[later]:
            in_order = rank[task] <= rank[later] and task < later
            may_tie = in_order or plan.start[task] == plan.start[later]
            following[task] = later, 0 if may_tie else 1
    return following
