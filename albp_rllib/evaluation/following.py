"""Running a disturbed line as most plants do: work off a plan, and replan now and then."""

from math import inf

from albp_rllib.evaluation.floor import Floor
from albp_rllib.model.fields import MILLI
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.builder import in_order_of
from albp_rllib.solvers.replanning.planners import never_worse
from albp_rllib.solvers.replanning.replan import Planner, Replanner
from albp_rllib.solvers.replanning.triggers import OnBreakdown

__all__ = ["Follower", "Planner"]


class Follower:
    """It plans at the start, when a station breaks or returns, and once `period` has passed.

    The plan in force stays unless the new one is better. In between, each station works off its
    tasks in the plan's order. A task that is ahead of its time leaves enough crew and stock for
    all that are planned before it, so an undisturbed plan is never delayed.
    """

    def __init__(self, planner: Planner, period: float = inf) -> None:
        self._trigger = OnBreakdown(period * MILLI)
        self._replanner = Replanner(never_worse(planner), self._trigger)
        self.seconds = self._replanner.seconds
        """What each replan took."""
        self._queue: list[tuple[int, int, int]] = []
        """Each task that has not begun, with its station and its planned start."""

    def act(self, floor: Floor) -> None:
        if self._trigger.watch(floor.now, floor.down):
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
        if plan := self._replanner.replan(problem):
            order = in_order_of(problem, plan.start).tolist()
            self._queue = [
                (task, int(plan.station[task]), int(plan.start[task]) * problem.tick)
                for task in order
                if task not in floor.running
            ]
