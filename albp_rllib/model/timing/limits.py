"""What tasks share, and how much of it the tasks placed so far have taken."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.records import NONE, record, set_ranges
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import NEVER, Integers, Problem, per_problem
from albp_rllib.model.timing.crews import Skills, allocate_matches, skills_of
from albp_rllib.model.timing.profiles import Profiles, allocate_profiles
from albp_rllib.model.timing.staff import LEVEL
from albp_rllib.model.timing.tables import timing_of

RESOURCE = record("profile first_supply end_supply first_level end_level")
SUPPLY = record("time left")
"""What remains of a consumable for the tasks that start before its next delivery."""
STATION = record("previous free not_before last_load")
LOAD = record("start end family room earlier")
"""A load. Those of a station form a list linked by `earlier`, from its `last_load` back."""


@by_reference
class Limits(NamedTuple):
    """The capacities, and the profile that tracks each. Profile i tracks the slots of station i."""

    most: Integers  # [profiles]; NEVER where it cannot bind
    resources: np.ndarray  # [resources] RESOURCE; the profile of a consumable is NONE
    buffer: Integers  # [stations, resources]; NONE where it cannot bind
    supplies: np.ndarray  # SUPPLY
    levels: np.ndarray  # LEVEL
    skills: Skills


@by_reference
class Taken(NamedTuple):
    """What the tasks placed so far have taken."""

    profiles: Profiles
    supplies: np.ndarray  # SUPPLY
    stations: np.ndarray  # [stations] STATION
    loads: np.ndarray  # LOAD
    load_count: Integers  # [1]
    matches: np.ndarray  # MATCH


@per_problem
def limits_of(problem: Problem) -> Limits:
    has_several = (problem.capacity > 1) | (problem.batches.room > 0)
    tools, shared = problem.reusable, (problem.buffer < NEVER) & has_several[:, None]
    # A station with set-ups needs no profile, since its sequence keeps its tasks apart.
    slots = np.where(
        problem.capacity >= (problem.duration > 0).sum(axis=0), NEVER, problem.capacity
    )
    slots[list(problem.setups.tables)] = NEVER
    most = np.concatenate([slots, problem.stock[tools], problem.buffer[shared]])
    resources, buffer = np.zeros(len(tools), RESOURCE), np.full(shared.shape, NONE)
    resources["profile"] = np.where(tools, len(problem.capacity) + tools.cumsum() - 1, NONE)
    buffer[shared] = np.arange(len(problem.capacity) + tools.sum(), len(most))
    supplies: list[list[tuple[int, int]]] = [[] for _ in tools]
    for time, resource, amount in problem.deliveries:
        steps = supplies[resource] = supplies[resource] or [(0, problem.stock[resource])]
        steps.append((time, steps[-1][1] + amount))
    set_ranges(resources, "supply", [len(entries) for entries in supplies])
    staffed = [level.resource for level in problem.shifts.levels]
    set_ranges(resources, "level", np.bincount(staffed, minlength=len(tools)))
    all_supplies = np.array([supply for entries in supplies for supply in entries], SUPPLY)
    levels = np.array([level[1:] for level in problem.shifts.levels], LEVEL)
    return Limits(most, resources, buffer, all_supplies, levels, skills_of(problem))


def allocate_taken(problem: Problem) -> Taken:
    limits, uses = limits_of(problem), len(problem.done) + 2 * len(timing_of(problem).needs)
    if demands := problem.crews.demands:
        sizes = np.array([*(sum(demand.skills.values()) for demand in demands), 0])
        uses += int(sizes[problem.crews.demand].sum())
    stations = np.empty(len(problem.capacity), STATION)
    profiles = allocate_profiles(limits.most, uses)
    loads = np.zeros(problem.can_be_loaded.sum(), LOAD), np.zeros(1, np.int64)
    return Taken(profiles, limits.supplies.copy(), stations, *loads, allocate_matches(problem))
