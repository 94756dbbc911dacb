"""Running a disturbed line as most plants do: follow a plan, and replan now and then."""

from math import inf

from albp_rllib.evaluation.floor import Floor
from albp_rllib.model.fields import MILLI
from albp_rllib.model.problem import Problem
from albp_rllib.solvers.replanning.planners import never_worse
from albp_rllib.solvers.replanning.replan import Planner, Replanner
from albp_rllib.solvers.replanning.triggers import OnBreakdown

__all__ = ["Follower", "Planner"]


class Follower:
    """A plan follower that replans when a station breaks or returns, and after each `period`.

    It makes its first plan at the start, and keeps a plan unless the new one is better. In between,
    each station does its tasks in the plan's order. A task that starts early leaves enough crew and
    stock for all that are planned before it, so an undisturbed plan is never delayed.
    """

    def __init__(self, planner: Planner, period: float = inf) -> None:
        self._trigger = OnBreakdown(period * MILLI)
        self._replanner = Replanner(never_worse(planner), self._trigger)
        self.seconds = self._replanner.seconds
        """The time that each replan took."""

    def act(self, floor: Floor) -> None:
        if self._trigger.watch(floor.now, floor.down):
            line, state = floor.problem.line, floor.visible_state()
            problem = Problem.of(line, state, expanded=floor.problem.expanded)
            if plan := self._replanner.replan(problem):
                floor.adopt(problem, plan)
        floor.follow()
