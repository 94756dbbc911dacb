"""Running a disturbed line as most plants do: work off a plan, and replan now and then."""

from collections.abc import Callable
from math import inf
from time import perf_counter

from albp_rllib.evaluation.floor import Floor
from albp_rllib.model.fields import MILLI
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.builder import in_order_of
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.first_plans import first_plan, shifted_plan
from albp_rllib.solvers.infeasible import stranded_tasks
from albp_rllib.solvers.late import with_lost_deadlines_moved
from albp_rllib.solvers.standing import standing_of

Planner = Callable[[Problem, Plan | None], Plan | None]
"""From the rest of the work and the plan in force, with its times brought up to date."""


class Follower:
    """It plans at the start, when a station breaks or returns, and once `period` has passed.

    The plan in force stays unless the new one is better. In between, each station works off its
    tasks in the plan's order. A task that is ahead of its time leaves enough crew and stock for
    all that are planned before it, so an undisturbed plan is never delayed.
    """

    def __init__(self, planner: Planner, period: float = inf) -> None:
        self._planner, self._period = planner, period * MILLI
        self.seconds: list[float] = []
        """What each call of the planner took."""
        self._plan: Plan | None = None
        self._queue: list[tuple[int, int, int]] = []
        """Each task that has not begun, with its station and its planned start."""
        self._down: list[int] = []
        self._next_plan_at = 0.0

    def act(self, floor: Floor) -> None:
        if floor.down != self._down or floor.now >= self._next_plan_at:
            self._down, self._next_plan_at = floor.down, floor.now + self._period
            self._replan(floor)
        need, takes_time = floor.problem.need, floor.problem.duration > 0
        waiting: list[tuple[int, int, int]] = []
        held_up, idle = set[int](), floor.may_set_up()
        for entry in self._queue:
            task, station, planned = entry
            if station not in held_up or not takes_time[task, station]:
                is_set_up = station not in idle or floor.set_up(task, station)
                if is_set_up and floor.may_start(task, station):
                    earlier = [own[0] for own in waiting] if floor.now < planned else []
                    if floor.may_start(task, station, need[earlier].sum(axis=0)):
                        floor.start(task, station)
                        idle = floor.may_set_up()
                        continue
                if takes_time[task, station]:
                    held_up.add(station)
            waiting.append(entry)
        self._queue = waiting

    def _replan(self, floor: Floor) -> None:
        line, state = floor.problem.line, floor.visible_state()
        problem = Problem.of(line, state, expanded=floor.problem.expanded)
        if stranded_tasks(problem):
            return
        shifted, began = self._plan and shifted_plan(problem, self._plan), perf_counter()
        fresh = self._planner(with_lost_deadlines_moved(problem), shifted)
        self.seconds.append(perf_counter() - began)
        plans = [plan for plan in (shifted, fresh) if plan]
        best = min(plans, key=lambda own: standing_of(problem, own), default=None)
        if plan := best or first_plan(problem):
            self._plan, order = plan, in_order_of(problem, plan.start).tolist()
            self._queue = [
                (task, int(plan.station[task]), int(plan.start[task]) * problem.tick)
                for task in order
                if task not in floor.running
            ]
