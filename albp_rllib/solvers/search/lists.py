"""A plan as a task list with stations, decoded by serial schedule generation."""

from statistics import fmean
from typing import NamedTuple

import numpy as np

from albp_rllib.model.arrays.ticks import NONE
from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.records import record, set_ranges
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import UNABLE, Integers, Problem, per_problem
from albp_rllib.model.timing.plans import Plan

TASK = record("deadline lot order can_be_loaded first_option end_option")


@by_reference
class Facts(NamedTuple):
    """What the moves need to know of a problem."""

    running: int  # how many tasks lead every list
    tasks: np.ndarray  # [tasks] TASK
    options: Integers  # each task's stations


@by_reference
class Trial(NamedTuple):
    """A changed copy of the current list."""

    order: Integers
    chosen: Integers  # [tasks]: a station, or ANY
    wish: Integers  # [tasks]: for its crew, as `first_room` takes it
    key: Integers  # [tasks]: twice the place, so that a moved task can go between two others
    load: Integers  # [tasks]: the current start of the load that is to wait for it, or NONE
    mates: np.ndarray  # MATE
    spare: Integers  # [tasks]
    random: Integers


@per_problem
def facts_of(problem: Problem) -> Facts:
    tasks = np.zeros(len(problem.done), TASK)
    task, station = np.nonzero(problem.duration != UNABLE)
    set_ranges(tasks, "option", np.bincount(task, minlength=len(tasks)))
    tasks["deadline"], tasks["lot"] = problem.deadline, problem.linked_group
    tasks["can_be_loaded"] = problem.can_be_loaded
    order = problem.goal.order
    tasks["order"] = np.where(order == NONE, len(problem.goal.due) + tasks["lot"], order)
    return Facts(int((problem.running_on != UNABLE).sum()), tasks, np.ascontiguousarray(station))


@inline
def copy_entry(source: Plan, target: Plan, task: int) -> None:
    target.station[task], target.setup[task] = source.station[task], source.setup[task]
    target.start[task], target.end[task] = source.start[task], source.end[task]
    target.crew[task] = source.crew[task]


def lot_count(problem: Problem) -> int:
    return len(np.unique(problem.linked_group[~problem.done]))


def tick_price(problem: Problem) -> float:
    """About what one tick of delay costs, which is the scale of a temperature."""
    goal = problem.goal
    weights = [weight for weight in problem.urgency if weight]
    return max(goal.makespan_weight, goal.setup_weight, fmean(weights or [0])) or 1


@inline
def sort_by(order: Integers, key: Integers, first: int) -> None:
    """A stable insertion sort from the place `first` on, since a list is nearly sorted."""
    for place in range(first + 1, len(order)):
        task = order[place]
        while place > first and key[order[place - 1]] > key[task]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = task
