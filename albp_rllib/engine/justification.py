"""Justification: packing a plan against its other end, which never lengthens it."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.instance import NONE, Instance, needs_of, successors_of
from albp_rllib.engine.jit import entry, inline
from albp_rllib.model.problem import NEVER, Integers, Plan, Problem


class Profile(NamedTuple):
    """Use over time, as a linked list of steps."""

    time: Integers  # [steps]
    following: Integers  # [steps]
    use: Integers  # [steps, resources + stations]
    ready: Integers  # [tasks]: the step at which the predecessors packed so far have ended


def reversible(problem: Problem, instance: Instance) -> bool:
    """Whether every plan of the mirrored problem, read backwards, is a plan of this one.

    A deadline common to all tasks does no harm, since a shorter plan keeps it too.
    """
    dated = np.ptp(problem.deadline) or problem.release.any() or any(problem.closed)
    started = problem.now or problem.state.done or problem.state.running or problem.state.down
    return not (dated or started or instance.stations["has_buffer"].any())


def turned_round(plan: Plan, instance: Instance) -> tuple[Plan, int]:
    """A plan of the mirror image of `instance`'s problem as a plan of that problem, and its makespan.

    The tasks keep their stations and, from the last to end to the first, start as soon as they fit.
    """
    count = len(plan.start)
    duration = instance.duration[np.arange(count), plan.station]
    # Among milestones of one instant, only the precedences give the order.
    order = np.lexsort((instance.tasks["position"], -plan.start, -(plan.start + duration)))
    steps, limits = count + 2, len(instance.resources) + len(instance.stations)
    time, following = np.zeros((2, steps), np.int64)
    profile = Profile(time, following, np.zeros((steps, limits), np.int64), np.zeros_like(order))
    start = np.zeros(count, np.int64)
    _pack(instance, order, plan.station, profile, start)
    return Plan(plan.station, start), int((start + duration).max())


@entry
def _pack(
    instance: Instance, order: Integers, stations: Integers, profile: Profile, start: Integers
) -> None:
    profile.time[1], profile.following[0], profile.following[1] = NEVER, 1, NONE
    for spare, task in enumerate(order):
        station, first = stations[task], profile.ready[task]
        duration, step = instance.duration[task, station], first
        while profile.time[step] < profile.time[first] + duration:
            if not _fits(instance, profile.use[step], task, station):
                first = profile.following[step]
            step = profile.following[step]
        start[task] = profile.time[first]
        last = _occupy(instance, profile, task, station, first, spare + 2)
        for later in successors_of(instance, task):
            if profile.time[last] > profile.time[profile.ready[later]]:
                profile.ready[later] = last


@inline
def _fits(instance: Instance, use: Integers, task: int, station: int) -> bool:
    for need in needs_of(instance, task):
        if use[need.resource] + need.amount > instance.resources[need.resource].stock:
            return False
    return use[len(instance.resources) + station] < instance.stations[station].capacity


@inline
def _occupy(
    instance: Instance, profile: Profile, task: int, station: int, step: int, spare: int
) -> int:
    """Add the task's use from `step` on. Returns the step at its end, using `spare` if need be."""
    end = profile.time[step] + instance.duration[task, station]
    while profile.time[step] < end:
        if profile.time[profile.following[step]] > end:
            profile.time[spare], profile.following[spare] = end, profile.following[step]
            profile.following[step] = spare
            for limit in range(profile.use.shape[1]):
                profile.use[spare, limit] = profile.use[step, limit]
        profile.use[step, len(instance.resources) + station] += 1
        for need in needs_of(instance, task):
            profile.use[step, need.resource] += need.amount
        step = profile.following[step]
    return step
