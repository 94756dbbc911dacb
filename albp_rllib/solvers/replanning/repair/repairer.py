"""A repair's arrays for one problem, and how a plan of any origin gets into them."""

import numpy as np

from albp_rllib.model.arrays.stability import Stability
from albp_rllib.model.arrays.ticks import NONE, UNABLE, Integers
from albp_rllib.model.problem import Problem, per_problem
from albp_rllib.model.timing.limits import limits_of
from albp_rllib.model.timing.mates import loads_in, no_mates, with_loads_together
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.tables import timing_of
from albp_rllib.solvers.replanning.leading import leading_tasks
from albp_rllib.solvers.replanning.repair import moves
from albp_rllib.solvers.replanning.repair.annealing import IMPROVED, anneal
from albp_rllib.solvers.replanning.repair.state import CHECKPOINTS, STATION, TASK, WALK, Repair
from albp_rllib.solvers.replanning.turns import by_turn
from albp_rllib.solvers.search.chance import random_state
from albp_rllib.solvers.search.checkpoints import allocate_checkpoints
from albp_rllib.solvers.search.lists import Trial, facts_of


def stability_of(problem: Problem) -> Stability:
    return problem.stability or Stability.of_pins(np.full(len(problem.done), NONE))


class Repairer:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, tasks, count = problem, len(problem.done), len(problem.order)
        facts = facts_of(problem)._replace(running=len(leading_tasks(problem).order))
        self._tables = timing_of(problem), limits_of(problem), facts
        order, trial_order, least_start = np.zeros((3, count), np.int64)
        chosen, wish, key, load, spare = np.zeros((5, tasks), np.int64)
        mates, orders = no_mates(problem), len(problem.goal.due)
        task_records, stations, pins = _locks(problem)
        self.state = Repair(
            walk=np.zeros(1, WALK),
            tasks=task_records.copy(),
            stations=stations.copy(),
            pins=pins,
            order=order,
            plan=Plan.blank(tasks),
            trial=Trial(trial_order, chosen, wish, key, load, mates, spare, random_state(rng)),
            tried=Plan.blank(tasks),
            best=Plan.blank(tasks),
            order_end=np.zeros(orders, np.int64),
            least_start=least_start,
            attention=np.zeros(count),
            urgency=np.zeros(orders + 1),
            checkpoints=allocate_checkpoints(problem, CHECKPOINTS),
        )
        self.walk = self.state.walk[0]
        self.walk["price"] = stability_of(problem).price

    def adopt(self, plan: Plan, order: Integers | None = None) -> Plan | None:
        """Start from that plan's stations, crews, loads and sequences, or from another `order`.

        Returns the plan with pins and frozen tasks in their places. None means that a
        pinned task finds no room, or that stations close for good too soon.
        """
        problem, state, leading = self.problem, self.state, leading_tasks(self.problem)
        order = by_turn(problem, plan) if order is None else order
        leads = leading.stations != UNABLE
        for target, source in zip(state.plan, plan, strict=True):
            target[:] = source
        stations = state.plan.station
        stations[leads] = leading.stations[leads]
        loads = loads_in(problem, state.plan)
        parts = (leading.order, order[~leads[order]])
        state.order[:] = np.concatenate(
            [with_loads_together(problem, part, stations, loads)[0] for part in parts]
        )
        for target, source in zip(state.tried, state.plan, strict=True):
            target[:] = source
        self.walk["fresh"], self.walk["best_overrun"], self.walk["best_cost"] = 0, 2**62, 2**62
        outcome = self.anneal(np.ones(moves.KINDS), 0)
        return Plan(*(part.copy() for part in state.best)) if outcome == IMPROVED else None

    def anneal(self, shares: np.ndarray, work: int) -> int:
        self.walk["moves"] = self.walk["work"] = 0
        return anneal(*self._tables, self.state, shares, work)


@per_problem
def _locks(problem: Problem) -> tuple[np.ndarray, np.ndarray, Integers]:
    stability = stability_of(problem)
    tasks, stations = np.zeros(len(problem.done), TASK), np.zeros(len(problem.capacity), STATION)
    for name in ("pinned_start", "rank", "earlier_station", "earlier_previous", "frozen_turn"):
        tasks[name] = getattr(stability, name)
    pins = stability.pinned
    pins = pins[np.lexsort((-problem.shortest[pins], stability.pinned_start[pins]))]
    tasks["next_pin"] = stations["first_pin"] = NONE
    for task in pins[::-1].tolist():
        station = int(problem.duration[task].argmax())
        if station in problem.setups.tables and problem.duration[task, station] > 0:
            tasks["next_pin"][task], stations["first_pin"][station] = (
                stations["first_pin"][station],
                task,
            )
    return tasks, stations, pins
