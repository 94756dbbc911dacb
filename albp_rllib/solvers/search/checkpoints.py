"""The builder's state at evenly spaced places of a task list.

With them a move is decoded only from its first change. A `walk` is its walker's record: the first
`walk.fresh` checkpoints are up to date, and `walk.work` counts the effort.
"""

import numpy as np

from albp_rllib.model.kernels.jit import inline, view
from albp_rllib.model.kernels.references import on_the_stack
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.limits import Taken, allocate_taken
from albp_rllib.model.timing.profiles import Profiles


def allocate_checkpoints(problem: Problem, count: int) -> Taken:
    """That many states along a further first axis, and a last one to decode trials in."""
    single, copies = allocate_taken(problem), count + 1

    def many(array: np.ndarray) -> np.ndarray:
        return np.repeat(array[None], copies, axis=0)

    pool = np.empty((copies, *single.profiles.pool.shape), single.profiles.pool.dtype)
    profiles = Profiles(many(single.profiles.limits), pool, many(single.profiles.used))
    loads = many(single.loads), many(single.load_count)
    return Taken(profiles, many(single.supplies), many(single.stations), *loads, single.matches)


@view
def checkpoint(checkpoints: Taken, index: int) -> Taken:
    stacked = checkpoints.profiles
    profiles = on_the_stack(
        Profiles(stacked.limits[index], stacked.pool[index], stacked.used[index])
    )
    supplies, stations = checkpoints.supplies[index], checkpoints.stations[index]
    loads = checkpoints.loads[index], checkpoints.load_count[index]
    return on_the_stack(Taken(profiles, supplies, stations, *loads, checkpoints.matches))


@view
def scratch_of(checkpoints: Taken) -> Taken:
    """The state in which a trial is decoded."""
    return checkpoint(checkpoints, len(checkpoints.stations) - 1)


@inline
def stride_of(checkpoints: Taken, tasks: int) -> int:
    """The places between two checkpoints, in a list of that many tasks."""
    return tasks // (len(checkpoints.stations) - 1) + 1


@inline
def resume_before(checkpoints: Taken, walk: np.void, stride: int, first: int, taken: Taken) -> int:
    """Load the last fresh checkpoint up to the place `first`, and return its place."""
    index = min(first // stride, walk["fresh"] - 1)
    copy_taken(checkpoint(checkpoints, index), taken)
    walk["work"] += (first - index * stride) // 2
    return index * stride


@inline
def save_if_due(checkpoints: Taken, walk: np.void, stride: int, place: int, taken: Taken) -> None:
    """Refresh the first stale checkpoint, if it belongs to this place."""
    if place == walk["fresh"] * stride:
        copy_taken(taken, checkpoint(checkpoints, walk["fresh"]))
        walk["fresh"] += 1


@inline
def mark_stale_after(checkpoints: Taken, walk: np.void, tasks: int, first: int) -> None:
    """Note that the list, of that many tasks, has changed from the place `first` on."""
    walk["fresh"] = min(walk["fresh"], first // stride_of(checkpoints, tasks) + 1)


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
