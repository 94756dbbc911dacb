"""The earliest end of one new order: where it makes nobody late, or where others give way."""

from dataclasses import replace
from time import perf_counter

import numpy as np

from albp_rllib.model.arrays.ticks import NONE, Integers
from albp_rllib.model.checking.figures import order_ends
from albp_rllib.model.fields import to_milli
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.stable_problems import compared_with_baseline, with_change_cost
from albp_rllib.model.timing.plans import Plan, costs_of
from albp_rllib.solvers.allowed_changes import with_allowed_changes
from albp_rllib.solvers.first_plans import is_on_time, keeping_locks
from albp_rllib.solvers.replanning.disturbance import usual_change_cost
from albp_rllib.solvers.replanning.earlier import kept_plan, kept_plan_among, with_some_last
from albp_rllib.solvers.replanning.repair.repairer import Repairer
from albp_rllib.solvers.replanning.repair.walker import RepairWalker
from albp_rllib.solvers.replanning.turns import by_turn
from albp_rllib.solvers.search.method import WORK_PER_PAIR
from albp_rllib.solvers.search.race import Race
from albp_rllib.solvers.standing import best_of

WORK, WORK_WITH_SKILLS = 250_000, 100_000
PLACES = 9
"""The order is first tried as a whole at this many places in the sequences."""
DURATIONS_PER_CHANGE, LONG_PLAN = 0.1, 500
"""The gain that a change must bring on a plan of `LONG_PLAN` tasks, in mean durations.

On a shorter plan it is less, and on a tiny one any gain will do.
"""
TIDYING_SHARE = 0.25
"""The share of the effort that undoes changes which the earliest end does not need."""
FURTHER_EFFORTS = (2, 10, 40)
"""Ever larger efforts to find a feasible plan, where coming last needs a forbidden changeover."""
PULL_WEIGHT = 0.3
"""The weight of the mean end of the order's tasks, relative to the order's end."""


class Quote:
    """The searches for a promise date of the order with index `order`, against a baseline."""

    def __init__(self, problem: Problem, order: int, time_limit: float | None, seed: int) -> None:
        self._problem, self._order, self._seconds = problem, order, time_limit
        self._rng, self._is_new = np.random.default_rng(seed), problem.goal.order == order
        self._in_gaps = with_some_last(problem, self._is_new)
        self.last: Plan | None = None
        """The plan in which the order comes after all else. None if it can never be made."""
        if self._in_gaps:
            turns = by_turn(problem, self._in_gaps)
            turns = turns[np.argsort(self._is_new[turns], kind="stable")]
            self.last = Repairer(problem, self._rng).adopt(self._in_gaps, turns) or self._in_gaps

    def order_ends(self, plan: Plan) -> Integers:
        return costs_of(self._problem, plan.end[None], plan.setup[None]).order_end[0]

    @property
    def limits(self) -> Integers:
        """For each other order, the latest of its due date, its planned end and its present one."""
        problem, baseline = self._problem, self._problem.baseline
        assert self.last is not None and baseline is not None
        limits = np.maximum(
            self.order_ends(self.last), problem.goal.due * (problem.goal.due < NEVER)
        )
        ends = ((entry.id, entry.end) for entry in baseline.schedule.tasks)
        for order, end in order_ends(problem.expanded, ends).items():
            limits[order] = max(limits[order], to_milli(end) // problem.tick)
        limits[self._order] = NEVER
        return limits

    def earliest(self) -> Plan:
        """A plan that ends the order as early as the search can, and every other by its limit."""
        problem, limits = self._problem, self.limits
        assert problem.baseline is not None
        hurrying = self._minimising_end(limits)
        starts = [self.last, self._in_gaps, kept_plan_among(hurrying, PLACES)]
        quickest = self._search(hurrying, starts, 1 - TIDYING_SHARE)
        for effort in () if self._seconds else FURTHER_EFFORTS:
            if not is_on_time(hurrying, quickest):
                starts = [quickest, kept_plan(hurrying), with_allowed_changes(hurrying, self.last)]
                starts = [keeping_locks(hurrying, start) for start in starts]
                quickest = self._search(hurrying, starts, effort, pull=False)
        if not compared_with_baseline(problem).changed(quickest.station, quickest.start).size:
            return quickest
        limits[self._order] = self.order_ends(quickest)[self._order]
        priced = with_change_cost(problem, usual_change_cost(problem, problem.baseline.schedule))
        return self._search(self._within(priced, limits), [quickest], TIDYING_SHARE, pull=False)

    def rushed(self, by: int, start: Plan) -> Plan:
        """A plan that ends the order by then, or as near as it can, and makes few others late."""
        problem, limits = self._problem, np.full(len(self._problem.goal.due), NEVER)
        hurrying = self._minimising_end(limits)
        first = self._search(hurrying, [start, kept_plan_among(hurrying, 1)], 1)
        limits[self._order] = max(by, self.order_ends(first)[self._order])
        # Making an order late at all counts like a delay by the work of a usual order.
        work = max(1, int(problem.shortest.sum()) // len(limits))
        weight = [max(1, round(order.weight)) for order in problem.expanded.orders]
        giving_way = self._with_objective(self.limits, weight, [work * w for w in weight])
        return self._search(self._within(giving_way, limits), [start, first], 2, pull=False)

    def _minimising_end(self, limits: Integers) -> Problem:
        due, weight = np.full_like(limits, NEVER), [0] * len(limits)
        due[self._order], weight[self._order] = self._problem.now, 1
        return self._within(self._with_objective(due, weight, [0] * len(limits)), limits)

    def _with_objective(self, due: Integers, weight: list[int], penalty: list[int]) -> Problem:
        """The problem with another cost, in which changes count for little."""
        problem, scale = self._problem, len(self._problem.done) + 1
        weight, penalty = ([scale * value for value in values] for values in (weight, penalty))
        goal = problem.goal._replace(
            makespan_weight=0, setup_weight=0, weight=weight, penalty=penalty, due=due
        )
        ticks = DURATIONS_PER_CHANGE * problem.shortest.mean() * min(1, scale / LONG_PLAN) ** 2
        stability = compared_with_baseline(problem)._replace(price=max(1, int(scale * ticks)))
        return replace(problem, goal=goal, stability=stability)

    def _within(self, problem: Problem, limits: Integers) -> Problem:
        """The problem with each order's limit as the deadline of its tasks.

        A deadline that the plan misses even without the new order may be missed by as much.
        """
        assert self.last is not None
        order, deadline = problem.goal.order, np.maximum(problem.deadline, self.last.end)
        return problem.with_deadlines(
            np.minimum(deadline, np.where(order == NONE, NEVER, limits[order]))
        )

    def _search(
        self, problem: Problem, starts: list[Plan | None], share: float, pull: bool = True
    ) -> Plan:
        if self._seconds:
            race = Race(problem, perf_counter() + share * self._seconds)
        else:
            work = WORK_WITH_SKILLS if problem.crews.demands else WORK
            race = Race(problem, work=share * min(work, WORK_PER_PAIR * len(problem.done) ** 2))
        start = best_of(problem, starts)
        assert start is not None
        race.offer(start)
        walker = RepairWalker(race, start, self._rng)
        if pull:
            walker.hurry(self._is_new, PULL_WEIGHT)
        race.enter()
        while not race.is_over:
            walker.advance()
        return race.best_and_cost()[0]
