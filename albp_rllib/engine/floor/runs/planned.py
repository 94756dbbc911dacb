"""Repeated simulation of one plan under random disturbances."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.floor.control import BEGIN, FOLLOW_TO_THE_END, control
from albp_rllib.engine.floor.delays import share_out_delays
from albp_rllib.engine.floor.following import Course
from albp_rllib.engine.floor.runs.building import Shop, seed_of, shop_of
from albp_rllib.engine.floor.state import DONE
from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER, Integers, Problem
from albp_rllib.model.timing.plans import Plan, tasks_by_load


class PlanRuns(NamedTuple):
    """The results of many runs, in thousandths. What never ended in a run has NEVER."""

    order_ends: Integers  # [runs, orders]; -NEVER where all of it ended at an unknown time
    makespans: Integers  # [runs]
    delay_shares: np.ndarray  # [stations, 2]: sums over orders and runs, by `delays`' two causes


class PlannedFloor:
    """A floor that follows a plan of a problem in thousandths.

    A task may start ahead of its time, unless the plan itself starts it later than it could.
    """

    def __init__(
        self, fine: Problem, tick: int, plan: Plan, disturbances: Disturbances | None = None
    ) -> None:
        self._problem, self._plan, self._course = fine, plan, Course.of(fine, plan)
        self.shop = shop_of(fine, tick, disturbances)
        stations, floor_tasks = self.shop.floor.stations, self.shop.floor.tasks
        for load in tasks_by_load(fine, plan):
            # Ahead of its time, one of them might not get its crew or its parts, and be left out.
            if fine.need[load].any() or plan.crew[load].any():
                floor_tasks["not_before"][load] = plan.start[load]
        calm = self.shop.floor._replace(stations=stations.copy(), tasks=floor_tasks.copy())
        calm.stations["mean_time_up"] = calm.tasks["variation"] = 0
        self._run(self.shop._replace(floor=calm), 0)
        is_put_off = calm.tasks["started"] < plan.start
        floor_tasks["not_before"][is_put_off] = plan.start[is_put_off]

    def run(self, seed: int) -> Integers:
        """Simulate the plan once, and return each task's end."""
        self._run(self.shop, seed)
        has_ended = (self.shop.floor.tasks["phase"] == DONE) | self._problem.done
        return np.where(has_ended, self.shop.state.plan.end, NEVER)

    def runs(self, count: int, seed: int) -> PlanRuns:
        problem, (tables, state, floor) = self._problem, self.shop
        goal, of_orders = problem.goal, np.flatnonzero(problem.goal.order != NONE)
        order, last_tasks = goal.order[of_orders], np.zeros(len(goal.due), np.int64)
        planned_ends = goal.ended.copy()
        np.maximum.at(planned_ends, order, self._plan.end[of_orders])
        shares = np.zeros((len(problem.capacity), 2))
        results = PlanRuns(np.tile(goal.ended, (count, 1)), np.zeros(count, np.int64), shares)
        for number, order_ends in enumerate(results.order_ends):
            ends = self.run(seed_of(seed, number))
            results.makespans[number] = makespan = max(problem.now, ends.max())
            np.maximum.at(order_ends, order, ends[of_orders])
            if makespan >= NEVER:
                continue
            if len(order):
                is_last = ends[of_orders] == order_ends[order]
                last_tasks[order[is_last]] = of_orders[is_last]
                delayed = last_tasks, order_ends - planned_ends
            else:
                delayed = np.array([ends.argmax()]), np.array([makespan - self._plan.end.max()])
            share_out_delays(tables.timing, floor, state.plan, self._plan, *delayed, shares)
        return results

    def _run(self, shop: Shop, seed: int) -> None:
        control(*shop, self._course, BEGIN, seed, NONE)
        control(*shop, self._course, FOLLOW_TO_THE_END, 0, NONE)
