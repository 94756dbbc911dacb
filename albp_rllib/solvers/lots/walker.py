"""The lot-list walker. It is strongest on short books, where it can try thousands of lists."""

import numpy as np

from albp_rllib.model.timing.builder import in_order_of
from albp_rllib.model.timing.limits import limits_of
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.tables import timing_of
from albp_rllib.solvers.lots import moves
from albp_rllib.solvers.lots.annealing import allocate_walk, anneal_lots
from albp_rllib.solvers.search.lists import facts_of, lot_count, tick_price
from albp_rllib.solvers.search.race import WHOLE_RACE, Leg, Race

WORK_PER_SLICE = 60_000
INITIAL_HEAT, COOLING = 0.25, 0.08
"""The first temperature, as a share of a mean order's cost, and the share left at the end."""
PATIENCE = 10
"""Decoding stops early once a move exceeds the accepted energy by this many temperatures."""
WASTE_PRICE, END_WEIGHT = 1.0, 0.2


class LotWalker:
    def __init__(
        self, race: Race, start: Plan, rng: np.random.Generator, leg: Leg = WHOLE_RACE
    ) -> None:
        problem = race.problem
        self._race, self._leg = race, leg
        self._tables = timing_of(problem), limits_of(problem), facts_of(problem)
        self._orders = len(np.unique(self._tables[2].tasks["order"][~problem.done]))
        self._walk = allocate_walk(problem, self._shares(), rng)
        # It takes over the order in which the lots of the start pass through the plant.
        lot = problem.linked_group.clip(min=0)
        mean_end = np.bincount(lot, start.end) / np.bincount(lot, ~problem.done).clip(min=1)
        self._walk.order[:] = in_order_of(problem, mean_end[lot], lot)

        price = tick_price(problem)
        self._least_cost = price * max(1.0, problem.shortest.mean())
        self._settings = settings = self._walk.settings[0]
        settings["best_overrun"] = settings["best_cost"] = 2**62
        settings["slice"], settings["waste_price"] = WORK_PER_SLICE, WASTE_PRICE
        settings["overrun_weight"] = 4 * price * self._orders
        settings["end_weight"] = END_WEIGHT * price / len(problem.order)

    def advance(self) -> None:
        race, settings, problem = self._race, self._settings, self._race.problem
        cost = race.standing.cost - problem.goal.makespan_weight * problem.now
        hottest = INITIAL_HEAT * self._leg.heat * max(cost, self._least_cost) / self._orders
        settings["temperature"] = hottest * COOLING ** self._leg.progress(race)
        settings["patience"] = PATIENCE * settings["temperature"]
        settings["moves"] = settings["work"] = 0
        if anneal_lots(*self._tables, self._walk):
            race.offer(self._walk.best)
        race.spend(int(settings["moves"]), int(settings["work"]))

    def _shares(self) -> np.ndarray:
        tasks, shares = self._tables[2].tasks, np.zeros(moves.KINDS)
        shares[[moves.LOT, moves.SWAP_LOTS, moves.PART]] = 1, 0.5, 1
        if self._orders < lot_count(self._race.problem):
            shares[[moves.ORDER, moves.SWAP_ORDERS]] = 0.6, 0.3
        shares[moves.STATION] = 0.5 * (tasks["end_option"] - tasks["first_option"] > 1).any()
        return shares
