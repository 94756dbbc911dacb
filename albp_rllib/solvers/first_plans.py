"""Plans by serial schedule generation, which CP-SAT starts from.

On a large line it can take many seconds to find any plan by itself.
"""

from collections.abc import Iterable

import numpy as np

from albp_rllib.model.problem import NEVER, Integers, Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.timing.builder import build, in_order_of
from albp_rllib.model.timing.mates import loads_in
from albp_rllib.model.timing.plans import Plan, lock_misses, plan_cost, timed
from albp_rllib.model.timing.windows import windows
from albp_rllib.solvers.allowed_changes import with_allowed_changes
from albp_rllib.solvers.replanning.turns import by_turn


def plan_of(problem: Problem, schedule: Schedule) -> Plan:
    tasks = {task.id: j for j, task in enumerate(problem.expanded.tasks)}
    stations = {station.id: i for i, station in enumerate(problem.expanded.stations)}
    plan = Plan.blank(len(tasks))
    for entry in schedule.tasks:
        plan.station[tasks[entry.id]] = stations[entry.station]
        plan.start[tasks[entry.id]] = problem.to_ticks(entry.start)
    return timed(problem, plan.station, plan.start, crews_in(problem, schedule))


def crews_in(problem: Problem, schedule: Schedule) -> Integers:
    """Each task's crew in the schedule, where that still fills its skills; else 0."""
    crews = np.zeros(len(problem.done), np.int64)
    if named := {entry.id: entry.crew for entry in schedule.tasks if entry.crew}:
        known: dict[tuple[int, str], int] = {}  # few crews recur, and each takes a matching
        for number, task in enumerate(problem.expanded.tasks):
            crew = named.get(task.id)
            if (key := (int(problem.crews.demand[number]), str(crew))) not in known:
                known[key] = problem.crews.numbered(number, crew)
            crews[number] = known[key]
    return crews


def first_plan(problem: Problem) -> Plan | None:
    """The most urgent task first, each where it ends soonest. The plan may miss deadlines."""
    return keeping_locks(
        problem, with_allowed_changes(problem, build(problem, most_urgent_first(problem)))
    )


def keeping_locks(problem: Problem, plan: Plan | None) -> Plan | None:
    """`with_locks_held`, with its kernels imported only if the problem may need them."""
    if problem.stability is None:
        return plan
    from albp_rllib.solvers.replanning.locks import with_locks_held

    return with_locks_held(problem, plan)


def most_urgent_first(problem: Problem) -> Integers:
    window = windows(problem)
    latest_end = np.minimum(window.latest_end, window.due_end)
    latest_start = np.where(latest_end < NEVER, latest_end - problem.shortest, NEVER)
    return in_order_of(problem, latest_start, -(window.tail + problem.shortest))


def is_on_time(problem: Problem, plan: Plan) -> bool:
    """Whether it holds the deadlines, the pinned starts and the frozen turns."""
    return bool((plan.end <= problem.deadline).all()) and holds_locks(problem, plan)


def holds_locks(problem: Problem, plan: Plan) -> bool:
    return problem.stability is None or not lock_misses(problem, plan).any()


def cheapest_on_time(problem: Problem, plans: Iterable[Plan | None]) -> Plan | None:
    on_time = (plan for plan in plans if plan and is_on_time(problem, plan))
    return min(on_time, key=lambda plan: plan_cost(problem, plan), default=None)


def shifted_plan(problem: Problem, earlier: Plan) -> Plan | None:
    """Left-shift a plan: the same stations, crews and sequences, each task as early as it can."""
    order, loads = by_turn(problem, earlier), loads_in(problem, earlier)
    return build(problem, order, earlier.station, in_order=True, crews=earlier.crew, loads=loads)
