"""The search in the running plant: it replans every shift, and stations follow it in between."""

from math import inf
from time import time

from albp_rllib.engine.floor.classic_rules import PLANNED, ClassicRule
from albp_rllib.engine.floor.dispatching import Method
from albp_rllib.engine.floor.runs.open_book import open_book
from albp_rllib.engine.floor.runs.running_plant import RunningPlant, StreamFigures
from albp_rllib.engine.floor.runs.source import OrderSource
from albp_rllib.engine.plant.book import book_of, open_times
from albp_rllib.model.dates import SECONDS
from albp_rllib.model.fields import MILLI
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.late import with_late_listed
from albp_rllib.solvers.replanning.earlier import in_earlier_sequence
from albp_rllib.solvers.replanning.planners import search_planner
from albp_rllib.solvers.warm_up import load_kernels, load_shifting, load_walkers

SHIFT_HOURS, SHIFT_IN_TASKS = 8, 16
"""A shift's length in hours or, on a line without a unit, in mean task durations."""
FOLLOWING = ClassicRule(PLANNED, look_ahead=15.0, setup_factor=8.0)
"""How loosely stations keep to the plan. It was chosen on generated plants."""


class ShiftSearch:
    """A method that replans by search once a shift.

    Between replans each station takes its tasks in the plan's order, passing one that is late. An
    order that arrives meanwhile joins the queues by its due date.
    """

    def __init__(self, source: OrderSource, policy: Policy | None, seconds: float) -> None:
        self._planner, unit = search_planner(policy, seconds), source.line.unit
        shift = SHIFT_IN_TASKS / book_of(source.problem).per_tick
        if unit:
            shift = max(MILLI * SHIFT_HOURS * 3600 / SECONDS[unit], shift / SHIFT_IN_TASKS)
        self._period = max(1, round(shift / source.tick)) * source.tick
        load_kernels(with_policy=False)
        load_shifting()
        load_walkers(policy=policy)

    def __call__(self, plant: RunningPlant, seed: int) -> StreamFigures:
        self.run_until(inf, plant, seed)
        return plant.figures()

    def run_until(self, until: float, plant: RunningPlant, seed: int) -> StreamFigures | None:
        """Run a stream and return its figures, or None if the wall clock passes `until` first."""
        method = plant.by_rule(FOLLOWING)
        plant.restart(method, seed)
        in_force, planned_at = None, 0
        while plant.is_under_way:
            if time() > until:
                return None
            if plant.flow["open_orders"] and plant.clock["changes"] != planned_at:
                in_force, planned_at = self._replan(plant, method, in_force), plant.clock["changes"]
            plant.go_on(method, int(plant.clock["now"]) + self._period)
        return plant.figures()

    def _replan(
        self, plant: RunningPlant, method: Method, earlier: Schedule | None
    ) -> Schedule | None:
        book = open_book(plant)
        problem = Problem.of(book.line, book.state)
        plan = self._planner(problem, in_earlier_sequence(problem, earlier) if earlier else None)
        if plan is None or plan.setup.max() >= problem.setups.forbidden:
            return earlier
        places = {task.id: number for number, task in enumerate(problem.expanded.tasks)}
        tasks, planned = [*book.names], [places[name] for name in book.names.values()]
        pattern_book = book_of(plant.source.problem)
        starts = plan.start[planned] * problem.tick
        starts = open_times(plant.source.problem, pattern_book.calendar, starts)
        method.bidder.rule.latest_start[tasks] = starts * pattern_book.per_tick
        plant.shop.floor.tasks["planned_on"][tasks] = plan.station[planned]
        plant.shop.state.stations["must_bid"] = True
        return with_late_listed(problem, plan, "search", 0)
