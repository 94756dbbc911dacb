"""A genetic algorithm on task lists, run forwards and backwards in turn, for reversible lines.

A child of two plans of the line is decoded on its mirror image, and the other way round. So every
child is also justified, at no further cost.
"""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.justification import mirrored, unmirrored
from albp_rllib.model.kernels.jit import entry, inline
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import NEVER, Integers
from albp_rllib.model.timing.builder import ANY, clear_taken, in_order_of, place, take
from albp_rllib.model.timing.limits import Limits, Taken, allocate_taken, limits_of
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.tables import Timing, links_of, timing_of
from albp_rllib.solvers.search.chance import below, random_state
from albp_rllib.solvers.search.lists import copy_entry, sort_by
from albp_rllib.solvers.search.race import Race

WORK_PER_SLICE = 60_000
SIZE_FACTOR, MAX_POPULATION = 0.55, 600
"""The population size per square root of the race's expected children, and its cap."""
ALIKE = 0.02
"""Two plans count as one if their ends differ, on average, by this share of the makespan."""
MOST_MUTATIONS = 2


@by_reference
class Population(NamedTuple):
    """Plans of one direction."""

    order: Integers  # [members, tasks], from the last to end to the first
    station: Integers  # [members, tasks]
    finish: Integers  # [members, tasks]
    cost: Integers  # [members]


@by_reference
class ChildBuffers(NamedTuple):
    order: Integers
    chosen: Integers
    key: Integers
    plan: Plan
    best: Plan
    random: Integers


def _empty_population(members: int, tasks: int) -> Population:
    order, station, finish = np.zeros((3, members, tasks), np.int64)
    return Population(order, station, finish, np.full(members, NEVER))


class EvolutionWalker:
    def __init__(self, race: Race, start: Plan, rng: np.random.Generator) -> None:
        self._race, problem, tasks = race, race.problem, len(race.problem.done)
        mirror = mirrored(problem)
        self._timings = timing_of(problem), timing_of(mirror)
        self._limits, self._taken = limits_of(problem), allocate_taken(problem)
        most = min(MAX_POPULATION, 2 + 2_000_000 // tasks)
        self._populations = [_empty_population(most, tasks) for _ in range(2)]
        order, chosen, key = np.zeros((3, tasks), np.int64)
        plan, best = Plan.blank(tasks), Plan.blank(tasks)
        self._buffers = ChildBuffers(order, chosen, key, plan, best, random_state(rng))
        self._mirror, self._turn, self._size, self._seen = mirror, 0, 2, start
        self._adopt(start)

    def advance(self) -> None:
        race, tasks = self._race, len(self._race.problem.done)
        wanted = int(SIZE_FACTOR * race.expected_moves() ** 0.5)
        self._size = min(max(self._size, wanted), len(self._populations[0].cost))
        # Populations grow apart at first, and learn from each other in the second half.
        if race.best is not self._seen and race.best is not None and race.progress > 0.5:
            self._adopt(race.best)
        children = max(1, min(self._size, WORK_PER_SLICE // tasks // 2))
        for _ in range(2 * max(1, WORK_PER_SLICE // (2 * children * tasks))):
            backward = self._turn = 1 - self._turn
            parents, offspring = self._populations[1 - backward], self._populations[backward]
            to_beat = race.standing.cost // race.problem.goal.makespan_weight
            tables = self._timings[backward], self._limits, self._taken
            if _breed(*tables, parents, offspring, self._buffers, self._size, children, to_beat):
                best = self._buffers.best
                race.offer(unmirrored(best, race.problem) if backward else best)
            race.spend(children, children * tasks)

    def _adopt(self, plan: Plan) -> None:
        forward, self._seen = self._populations[0], plan
        member = int(forward.cost[: self._size].argmax())
        forward.order[member] = in_order_of(self._mirror, -plan.end, -plan.start)
        forward.station[member], forward.finish[member], forward.cost[member] = (
            plan.station,
            plan.end,
            plan.end.max(),
        )


@entry
def _breed(
    timing: Timing,
    limits: Limits,
    taken: Taken,
    parents: Population,
    offspring: Population,
    buffers: ChildBuffers,
    size: int,
    children: int,
    to_beat: int,
) -> bool:
    """Breed children in the direction of `timing`. True if `best` holds one below `to_beat`."""
    plan, improved = buffers.plan, False
    for _ in range(children):
        vacant = NONE
        for member in range(size):
            vacant = member if offspring.cost[member] == NEVER else vacant
        father = _pick(parents, size, buffers.random)
        _cross(parents, father, _pick(parents, size, buffers.random), buffers)
        if vacant > 0 or (vacant == 0 and below(buffers.random, 2)):
            _mutate(timing, buffers, len(plan.end), len(plan.end) // 10 + 2)
        else:
            _mutate(
                timing, buffers, below(buffers.random, MOST_MUTATIONS + 1), len(plan.end) // 4 + 2
            )
        clear_taken(limits, taken)
        makespan = 0
        for task in buffers.order:
            place(timing, limits, taken, task, buffers.chosen[task], 0, plan)
            take(timing, limits, taken, task, plan)
            makespan = max(makespan, plan.end[task])
        if makespan < to_beat:
            improved, to_beat = True, makespan
            for task in buffers.order:
                copy_entry(plan, buffers.best, task)
        _admit(offspring, size, vacant, makespan, buffers)
    return improved


@inline
def _pick(population: Population, size: int, random: Integers) -> int:
    """Binary tournament selection: the better of two random members."""
    choice, drawn = NONE, 0
    while drawn < 2:
        member = below(random, size)
        if population.cost[member] < NEVER:
            drawn += 1
            if choice == NONE or population.cost[member] < population.cost[choice]:
                choice = member
    return choice


@inline
def _cross(parents: Population, father: int, mother: int, buffers: ChildBuffers) -> None:
    """Crossover: one stretch of the father's list stays, and the rest is in the mother's order."""
    count, random, part = len(buffers.order), buffers.random, buffers.key
    length = count // 4 + below(random, count // 2 + 1)
    first = below(random, count + length) - length
    first, last = max(first, 0), min(first + length, count)
    for index in range(count):
        task = parents.order[father, index]
        part[task] = 0 if index < first else 1 if index < last else 2
        buffers.order[index] = task
        buffers.chosen[task] = parents.station[father if part[task] == 1 else mother, task]
    early, late = 0, last
    for task in parents.order[mother]:
        if part[task] == 0:
            buffers.order[early], early = task, early + 1
        elif part[task] == 2:
            buffers.order[late], late = task, late + 1


@inline
def _mutate(timing: Timing, buffers: ChildBuffers, count: int, reach: int) -> None:
    """Move tasks earlier, up to a predecessor, and let them choose their station anew."""
    order = buffers.order
    for _ in range(count):
        index = below(buffers.random, len(order))
        task, goal = order[index], max(0, index - below(buffers.random, reach))
        while index > goal:
            blocked = False
            for link in links_of(timing, task):
                blocked |= link.task == order[index - 1]
            if blocked:
                break
            order[index], index = order[index - 1], index - 1
        order[index], buffers.chosen[task] = task, ANY


@inline
def _admit(
    population: Population,
    size: int,
    vacant: int,
    makespan: int,
    buffers: ChildBuffers,
) -> None:
    """Replace a worse member that is like the child, or else the worst member."""
    plan, order, worst = buffers.plan, buffers.order, 0
    for member in range(size):
        worst = member if population.cost[member] > population.cost[worst] else worst
    if makespan > population.cost[worst]:
        return
    near = int(ALIKE * makespan * len(order))
    for member in range(size if vacant == NONE else 0):
        distance = 0
        for task in range(len(order)):
            distance += abs(population.finish[member, task] - plan.end[task])
            if distance > near:
                break
        if distance <= near:
            if population.cost[member] < makespan:
                return
            worst = member
            break
    for index in range(len(order)):
        task = order[index]
        population.order[worst, len(order) - 1 - index] = task
        population.station[worst, task], population.finish[worst, task] = (
            plan.station[task],
            plan.end[task],
        )
        buffers.key[task] = -plan.end[task]
    sort_by(population.order[worst], buffers.key, 0)
    population.cost[worst] = makespan
