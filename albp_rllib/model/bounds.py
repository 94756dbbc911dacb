"""Lower bounds on the makespan and the cost, and tasks that cannot be on time.

Each comes from a relaxation, so it holds whatever further constraints a line has.
"""

from collections import Counter
from collections.abc import Iterator
from operator import mul
from typing import NamedTuple

import numpy as np

from albp_rllib.model.arrays.setups import UNNAMED
from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem, per_problem
from albp_rllib.model.timing.plans import costs_of
from albp_rllib.model.timing.queries import worked_until
from albp_rllib.model.timing.windows import windows

MOST_STATION_GROUPS = 64


class _Bottleneck(NamedTuple):
    use: Integers  # [tasks]: how much of the bottleneck each task takes
    room: int
    calendar: int = 0
    setup: int = 0


def impossible_tasks(problem: Problem) -> list[int]:
    """Tasks that miss their deadline, or never run, even with the whole line to themselves."""
    end = windows(problem).earliest_end
    return [j for j in problem.order if end[j] == NEVER or end[j] > problem.deadline[j]]


@per_problem
def lower_bound(problem: Problem) -> int:
    """A lower bound on the cost of any plan."""
    goal, makespan = problem.goal, makespan_bound(problem)
    if makespan >= NEVER:
        return NEVER
    least = goal.makespan_weight * makespan + goal.setup_weight * sum(
        _setup_bounds(problem).values()
    )
    return least + tardiness_bound(problem)


def tardiness_bound(problem: Problem) -> int:
    """What tardiness costs when every task ends as soon as it can."""
    if not problem.goal.has_due_dates:
        return 0
    end = windows(problem).earliest_end[None]
    costs = costs_of(problem, end, np.zeros_like(end))
    return int(costs.total[0] - problem.goal.makespan_weight * costs.makespan[0])


@per_problem
def makespan_bound(problem: Problem) -> int:
    """A lower bound on the makespan in ticks, from critical paths, bottlenecks and deliveries."""
    window, shortest = windows(problem), problem.shortest
    if (bound := max(problem.now, int(window.earliest_end.max()))) >= NEVER:
        return NEVER
    for bottleneck in _bottlenecks(problem):
        bound = max(bound, _workload_bound(problem, _Bottleneck(bottleneck.use, bottleneck.room)))
        if bottleneck.calendar or bottleneck.setup:
            # A running task may go on in closed time, so it is left out of this count.
            end = _workload_bound(
                problem, bottleneck._replace(use=bottleneck.use * (problem.running_on == UNABLE))
            )
            bound = max(bound, end if end < NEVER else 0)
    for time, resource, amount in problem.deliveries:
        if amount:
            users = (problem.need[:, resource] > 0) & ~problem.done
            bound = max(bound, time + int((shortest + window.tail)[users].min()))
    return -(-bound // problem.grain) * problem.grain


def _workload_bound(problem: Problem, bottleneck: _Bottleneck) -> int:
    """The makespan if the bottleneck never idles."""
    users, window = np.logical_and(bottleneck.use, problem.shortest).nonzero()[0], windows(problem)
    if not (users.size and bottleneck.room):
        return 0
    amounts, durations = bottleneck.use[users].tolist(), problem.shortest[users].tolist()
    work = -(-sum(map(mul, amounts, durations)) // bottleneck.room)
    first = int(window.earliest_start[users].min())
    end = worked_until(problem, bottleneck.calendar, first, work)
    if bottleneck.setup:
        # Set-ups may be spent before the first part arrives.
        end = max(
            end, worked_until(problem, bottleneck.calendar, problem.now, work + bottleneck.setup)
        )
    return end + int(window.tail[users].min())


def _bottlenecks(problem: Problem) -> Iterator[_Bottleneck]:
    able, shifts = problem.duration != UNABLE, problem.shifts
    counts = Counter(map(bytes, np.packbits(able, axis=1)))
    common = sorted(counts, key=lambda row: (-counts[row], row))[:MOST_STATION_GROUPS]
    packed = np.frombuffer(b"".join(common), np.uint8).reshape(len(common), -1)
    groups = np.vstack([able.any(axis=0), np.unpackbits(packed, axis=1, count=able.shape[1]) > 0])
    outside = able.astype(np.float32) @ ~groups.T
    for number, group in enumerate(groups):
        confined, stations = outside[:, number] == 0, group.nonzero()[0].tolist()
        calendars = set(shifts.of_station[group].tolist())
        use, room = confined.astype(np.int64), problem.capacity[group]
        if problem.batches.room[group].all():
            use, room = use * problem.batches.size, problem.batches.room[group]
        elif problem.batches.room[group].any():
            room = np.maximum(room, problem.batches.room[group])
        yield _Bottleneck(
            use,
            int(room.sum()),
            calendars.pop() if len(calendars) == 1 else 0,
            _setup_bounds(problem).get(stations[0], 0) if len(stations) == 1 else 0,
        )
    for resource in np.flatnonzero(problem.reusable):
        need, stock = problem.need[:, resource], int(problem.stock[resource])
        calendar = int(shifts.of_resource[resource])
        yield _Bottleneck(need, stock, calendar)
        yield _Bottleneck((2 * need > stock).astype(np.int64), 1, calendar)
    demands, people = problem.crews.demands, problem.expanded.resources
    skills = {skill for demand in demands for skill in demand.skills}
    for pool in [*({skill} for skill in skills), skills] if skills else ():
        needs = [sum(demand.skills.get(skill, 0) for skill in pool) for demand in demands]
        room = sum(int(person.stock) for person in people if pool.intersection(person.skills))
        yield _Bottleneck(np.array([*needs, 0])[problem.crews.demand], room)


@per_problem
def _setup_bounds(problem: Problem) -> dict[int, int]:
    """A lower bound on each station's total set-up time.

    A station changes at least once to each family with a task that only it can do.
    """
    if not problem.setups.tables:
        return {}
    alone = ((problem.duration != UNABLE).sum(axis=1) == 1) & (problem.running_on == UNABLE)
    least = {}
    for station, table in problem.setups.tables.items():
        families = np.unique(problem.setups.family[alone & (problem.duration[:, station] > 0)])
        changes, groups = table.time[:-1].copy(), table.group[families]
        np.fill_diagonal(changes[UNNAMED + 1 :, UNNAMED + 1 :], NEVER)
        cheapest = changes.min(axis=0)[groups]
        saved_by_the_first = (cheapest - table.time[-1, groups]).max(initial=0)
        least[station] = int(cheapest.sum() - saved_by_the_first)
    return least
