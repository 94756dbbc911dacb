"""A fluid estimate of the work that a problem puts on each station and crew."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import NEVER, Integers, Problem

BALANCING_ROUNDS = 8
PRICE_POWER = 4
"""A station's or crew's price is its share of the peak load, to this power."""
USUAL_FILL = 0.7
"""The share of a batch station's room that its loads are expected to fill."""


@by_reference
class Loads(NamedTuple):
    """The expected loads, in open ticks of `calendar`.

    A holder is anything that carries a load: a station, a resource or a skill.
    """

    calendar: int
    """The calendar with the most work, on which all features measure time."""
    mode_load: np.ndarray  # [modes]: what the mode is expected to add to its station's load
    crew_load: np.ndarray  # [tasks, resources + skills]
    skill: Integers  # [tasks]: the column of its scarcest skill, the only one that counts; or NONE
    total: np.ndarray  # [holders]: the time that each needs for all of its work
    work: np.ndarray  # [tasks]: the expected duration
    elapsed: np.ndarray  # [tasks]: the same, stretched where the task has shorter hours
    priced_work: np.ndarray  # [tasks]: its use of the bottlenecks


def loads_of(problem: Problem, task: Integers, station: Integers) -> Loads:
    """Estimate the loads. `task` and `station` list the modes that take time."""
    shifts, tasks, stations = problem.shifts, len(problem.done), len(problem.capacity)
    length = problem.duration[task, station].astype(float)
    calendar = _busiest_calendar(problem, station, length)
    open_share = np.array(
        [hours.open_a_week / hours.week if hours.week else 1 for hours in shifts.hours]
    )
    stretch = open_share[calendar] / open_share.clip(min=0.01)
    whole = length * (stretch[shifts.of_station] / problem.capacity)[station]
    if problem.batches.exist:
        room = USUAL_FILL * problem.batches.room[station]
        whole *= np.where(room > 0, problem.batches.size[task] / room.clip(min=1), 1).clip(max=1)
    share = _balanced_shares(task, station, whole, stations)
    work = np.bincount(task, share * length, tasks)
    per_unit = problem.reusable * stretch[shifts.of_resource] / _mean_staff(problem).clip(min=1)
    crew_load = work[:, None] * problem.need * per_unit
    skill = np.full(tasks, NONE)
    if problem.crews.demands:
        skill, of_skills = _skill_loads(problem, work, stretch)
        skill = np.where(skill == NONE, NONE, skill + crew_load.shape[1])
        crew_load = np.hstack([crew_load, of_skills])
    total = np.concatenate([np.bincount(station, share * whole, stations), crew_load.sum(axis=0)])
    price = (total / max(total.max(), 1e-9)) ** PRICE_POWER
    priced = np.bincount(task, share * whole * price[station], tasks) + crew_load @ price[stations:]
    task_stretch = stretch[shifts.together[shifts.crews[task], station]]
    elapsed = np.bincount(task, share * length * task_stretch, tasks)
    priced *= work.sum() / max(priced.sum(), 1e-9)
    return Loads(calendar, share * whole, crew_load, skill, total, work, elapsed, priced)


def _skill_loads(
    problem: Problem, work: np.ndarray, stretch: np.ndarray
) -> tuple[Integers, np.ndarray]:
    """Each task's scarcest skill or NONE, and [tasks, skills] what it adds to that skill's load."""
    demands, resources = problem.crews.demands, problem.expanded.resources
    skills = sorted({skill for demand in demands for skill in demand.skills})
    counts = [[demand.skills.get(skill, 0) for skill in skills] for demand in demands]
    needed = np.array([*counts, [0] * len(skills)])[problem.crews.demand]
    asked = (work[:, None] * needed).sum(axis=0) + 1e-9
    # People with several skills share their time out, more of it to the busier ones.
    share = np.array(
        [[skill in resource.skills for skill in skills] for resource in resources], float
    )
    at_work = _mean_staff(problem) / problem.stock.clip(min=1) / stretch[problem.shifts.of_resource]
    at_work *= [resource.stock for resource in resources]
    for _ in range(BALANCING_ROUNDS):
        share /= share.sum(axis=1, keepdims=True).clip(min=1e-300)
        people = (at_work[:, None] * share).sum(axis=0).clip(min=0.01)
        share *= asked / people
    scarcest = np.where(needed > 0, asked / people, -1).argmax(axis=1)
    is_counted = np.arange(len(skills)) == scarcest[:, None]
    return np.where(needed.any(axis=1), scarcest, NONE), is_counted * work[
        :, None
    ] * needed / people


def _mean_staff(problem: Problem) -> np.ndarray:
    """Each resource's stock or, where it has a count for each shift, its mean while it is open."""
    shifts, staff = problem.shifts, problem.stock.astype(float)
    higher = problem.stock.copy()
    for resource, most, calendar in reversed(shifts.levels):
        hours, enough = shifts.hours[shifts.of_resource[resource]], shifts.hours[calendar]
        if enough.week:
            short_share = (enough.week - enough.open_a_week) / (hours.open_a_week or enough.week)
            staff[resource] -= (higher[resource] - most) * short_share
        higher[resource] = most
    return staff


def _busiest_calendar(problem: Problem, station: Integers, length: np.ndarray) -> int:
    """The calendar with the most work, except any that closes for good and would stop the clock."""
    hours = problem.shifts.hours
    work = np.bincount(problem.shifts.of_station[station], length, len(hours))
    ends = [
        (each.week and not each.weekly) or NEVER in (b for _, b in each.closed) for each in hours
    ]
    return int(np.where(ends, -1, work).argmax())


def _balanced_shares(
    task: Integers, station: Integers, load: np.ndarray, stations: int
) -> np.ndarray:
    """Split each task among its stations, moving work away from the busier ones."""
    weight = 1 / load
    for _ in range(BALANCING_ROUNDS):
        share = weight / np.bincount(task, weight)[task]
        weight = share / np.bincount(station, share * load, stations)[station] ** 1.5
    return weight / np.bincount(task, weight)[task]
