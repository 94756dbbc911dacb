"""The search on an order book: each worker runs legs with several walkers, and hands the plan on.

No one walker wins everywhere. Steering finds the order of a long book in few moves, the lot list
is better where there is time for thousands, and the annealer polishes single tasks.
"""

from collections.abc import Callable
from functools import partial
from math import inf
from typing import Protocol

import numpy as np

from albp_rllib.engine.plant.book import book_of
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.plans import Plan
from albp_rllib.policies.plant import PlantPolicy
from albp_rllib.solvers.lots.walker import LotWalker
from albp_rllib.solvers.search.annealing import AnnealingWalker
from albp_rllib.solvers.search.critical_arcs import CriticalArcWalker, suits_critical_arcs
from albp_rllib.solvers.search.lists import lot_count
from albp_rllib.solvers.search.race import Leg, Race
from albp_rllib.solvers.steering import FOLLOWING_STRENGTHS, SharedCourse, Steering

RELAY_WALKERS = (AnnealingWalker, LotWalker, CriticalArcWalker)
WORK_PER_BID = 12
"""Dispatching a task takes as long as this many units of a race's work."""
AMPLE_PASSES, SCARCE_PASSES = 25, 3
"""Thresholds on the passes per order that one worker has time for."""
FEWEST_LOTS, MOST_LOTS = 3, 80
STEERING_HEAT, SWEEPING_HEAT = 0.3, 0.25
BEHIND = 1.05
"""Steering gives up its leg if the best plan is still this much cheaper after a third of it."""


class Walker(Protocol):
    def advance(self) -> None:
        """Work for some milliseconds, and offer any better plan to the race."""


LegWalker = Callable[[Race, Plan, np.random.Generator, Leg], Walker]


class SteeringWalker:
    """Steering as a walker. With no heat it sweeps the book once, or else anneals whole passes."""

    def __init__(
        self, shared: SharedCourse, race: Race, start: Plan, rng: np.random.Generator, leg: Leg
    ) -> None:
        self._race, self._leg, self._shared = race, leg, shared
        self._steering, self._orders = Steering(shared, rng), len(book_of(race.problem).orders)
        self._start, self._strengths = start, [*FOLLOWING_STRENGTHS]

    def advance(self) -> None:
        race, steering, progress = self._race, self._steering, self._leg.progress(self._race)
        placed = steering.placed
        if self._strengths and self.is_behind:
            plan = steering.follow(self._start, self._strengths.pop())
        elif self._leg.heat:
            plan = steering.move(None, self._leg.heat * (1 - progress) / self._orders)
        else:
            plan = steering.move(progress, SWEEPING_HEAT * (1 - progress) / self._orders)
        if plan:
            race.offer(plan)
        race.spend(1, WORK_PER_BID * (steering.placed - placed))

    @property
    def is_behind(self) -> bool:
        problem, (overrun, cost) = self._race.problem, self._race.standing
        least = cost - problem.goal.makespan_weight * problem.now
        return (
            self._shared.is_played and not overrun and self._shared.course.energy > BEHIND * least
        )


class Relay:
    """One worker's walkers, in turn. Each starts from the best plan of all workers."""

    def __init__(
        self, race: Race, legs: list[tuple[LegWalker, Leg]], rng: np.random.Generator
    ) -> None:
        self._race, self._legs, self._rng = race, legs, rng
        self._hand_over()

    def advance(self) -> None:
        progress, walker = self._leg.progress(self._race), self._walker
        has_lost = isinstance(walker, SteeringWalker) and progress > 1 / 3 and walker.is_behind
        if self._legs and (progress >= 1 or has_lost):
            self._hand_over()
        self._walker.advance()

    def _hand_over(self) -> None:
        race, (kind, leg) = self._race, self._legs.pop(0)
        # Deadlines that are still missed need more than a polish.
        heat = leg.heat if race.on_time or kind is not AnnealingWalker else 1
        self._leg = Leg(min(race.progress, leg.end - 1e-6), leg.end, heat)
        self._walker: Walker = kind(race, race.best_and_cost()[0], self._rng, self._leg)


def _suits_lot_list(problem: Problem) -> bool:
    return FEWEST_LOTS <= lot_count(problem) <= MOST_LOTS


def walkers_of(problem: Problem) -> list[Callable[..., Walker]]:
    """The walkers beside steering that a relay on this problem may run, at some time limit."""
    walkers: list[Callable[..., Walker]] = [AnnealingWalker]
    if _suits_lot_list(problem):
        walkers.append(LotWalker)
    if suits_critical_arcs(problem, inf):
        walkers.append(CriticalArcWalker)
    return walkers


def relays(
    race: Race, decoder: PlantPolicy, workers: int
) -> Callable[[int, np.random.Generator], Relay]:
    """A factory of each worker's relay, from its number. The decoder's first pass is made now."""
    problem = race.problem
    shared = SharedCourse(problem, decoder)
    if plan := Steering(shared, np.random.default_rng(0)).move(None):
        race.offer(plan)
    steering = partial(SteeringWalker, shared)
    work_per_pass = WORK_PER_BID * max(1, len(problem.order))
    passes = race.work_allowed / work_per_pass / len(book_of(problem).orders)

    def legs(number: int) -> list[tuple[LegWalker, Leg]]:
        polish = AnnealingWalker, Leg(heat=0.3)
        if suits_critical_arcs(problem, race.work_allowed):
            return [(steering, Leg(end=0.05, heat=0)), (CriticalArcWalker, Leg())]
        if passes < SCARCE_PASSES:
            return [(steering, Leg(end=0.97, heat=0)), polish]
        if lot_count(problem) < FEWEST_LOTS:
            return [(steering, Leg(end=0.2, heat=STEERING_HEAT)), (AnnealingWalker, Leg())]
        if passes < AMPLE_PASSES or not _suits_lot_list(problem):
            return [(steering, Leg(end=0.88, heat=0)), polish]
        if number % 2:
            return [(LotWalker, Leg(end=0.75)), polish]
        first = steering, Leg(end=0.5 if workers > 1 else 0.3, heat=STEERING_HEAT)
        return [first, (LotWalker, Leg(end=0.75, heat=0.5)), polish]

    return lambda number, rng: Relay(race, legs(number), rng)
