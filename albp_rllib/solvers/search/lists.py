"""A plan as a task list with stations, decoded by serial schedule generation."""

from statistics import fmean
from typing import NamedTuple

import numpy as np

from albp_rllib.model.arrays.ticks import NONE
from albp_rllib.model.kernels.jit import inline, view
from albp_rllib.model.kernels.records import record, set_ranges
from albp_rllib.model.kernels.references import by_reference, on_the_stack
from albp_rllib.model.problem import UNABLE, Integers, Problem, per_problem
from albp_rllib.model.timing.limits import Taken, allocate_taken
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.profiles import Profiles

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


def allocate_copies(problem: Problem, count: int) -> Taken:
    """Several of the builder's states, along a further first axis."""
    single = allocate_taken(problem)

    def many(array: np.ndarray) -> np.ndarray:
        return np.repeat(array[None], count, axis=0)

    pool = np.empty((count, *single.profiles.pool.shape), single.profiles.pool.dtype)
    profiles = Profiles(many(single.profiles.limits), pool, many(single.profiles.used))
    loads = many(single.loads), many(single.load_count)
    return Taken(profiles, many(single.supplies), many(single.stations), *loads, single.matches)


@view
def one_of(copies: Taken, index: int) -> Taken:
    stacked = copies.profiles
    profiles = on_the_stack(
        Profiles(stacked.limits[index], stacked.pool[index], stacked.used[index])
    )
    loads = copies.loads[index], copies.load_count[index]
    return on_the_stack(
        Taken(profiles, copies.supplies[index], copies.stations[index], *loads, copies.matches)
    )


@inline
def copy_taken(source: Taken, target: Taken) -> None:
    target.profiles.used[0] = source.profiles.used[0]
    for limit in range(len(source.profiles.limits)):
        profile = source.profiles.limits[limit]
        target.profiles.limits[limit] = profile
        for step in range(profile.first, profile.first + profile.steps):
            target.profiles.pool[step] = source.profiles.pool[step]
    for supply in range(len(source.supplies)):
        target.supplies[supply] = source.supplies[supply]
    for station in range(len(source.stations)):
        target.stations[station] = source.stations[station]
    target.load_count[0] = source.load_count[0]
    for load in range(source.load_count[0]):
        target.loads[load] = source.loads[load]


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
