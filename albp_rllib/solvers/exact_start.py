"""Plans from the serial builder: where CP-SAT starts from.

On a large line it can take many seconds to find any plan by itself.
"""

import numpy as np

from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem
from albp_rllib.model.schedule import Schedule
from albp_rllib.model.timing.builder import build
from albp_rllib.model.timing.plans import Plan, makespan_of, timed
from albp_rllib.model.timing.windows import windows

__all__ = ["first_plan", "makespan_of", "plan_of", "shifted_plan"]


def plan_of(problem: Problem, schedule: Schedule) -> Plan:
    tasks = {task.id: j for j, task in enumerate(problem.line.tasks)}
    stations = {station.id: i for i, station in enumerate(problem.line.stations)}
    plan = Plan.blank(len(tasks))
    for entry in schedule.tasks:
        plan.station[tasks[entry.id]] = stations[entry.station]
        plan.start[tasks[entry.id]] = problem.to_ticks(entry.start)
    return timed(problem, plan.station, plan.start)


def first_plan(problem: Problem) -> Plan | None:
    """The most urgent task first, each where it ends soonest. The plan may miss deadlines."""
    window = windows(problem)
    latest_start = np.where(window.latest_end < NEVER, window.latest_end - problem.shortest, NEVER)
    return build(problem, _in_order_of(problem, latest_start, -(window.tail + problem.shortest)))


def shifted_plan(problem: Problem, earlier: Plan) -> Plan | None:
    """An earlier plan's stations and its order on each, with each task as early as it can be."""
    return build(problem, _in_order_of(problem, earlier.start), earlier.station, in_order=True)


def _in_order_of(problem: Problem, *keys: Integers) -> Integers:
    """No key may put a task before its predecessor. Ties keep the topological order."""
    order = np.lexsort((problem.position, *reversed(keys), problem.running_on == UNABLE))
    return order[~problem.done[order]]
