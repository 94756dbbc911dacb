"""The whole line model for CP-SAT. It states every constraint independently of the timing core."""

from functools import cache, reduce
from math import inf

import numpy as np
from ortools.sat.python.cp_model import CpSolver, LinearExpr

from albp_rllib.model.arrays.ticks import NONE
from albp_rllib.model.bounds import makespan_bound, tardiness_bound
from albp_rllib.model.lines.hours import OpenHours
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.timing.plans import Plan, timed
from albp_rllib.model.timing.windows import windows
from albp_rllib.solvers.exact import limits
from albp_rllib.solvers.exact.batches import add_loads
from albp_rllib.solvers.exact.calendars import Unrolled
from albp_rllib.solvers.exact.precedences import add_precedences
from albp_rllib.solvers.exact.setups import add_setups
from albp_rllib.solvers.exact.stability import add_stability
from albp_rllib.solvers.exact.tasks import add_task
from albp_rllib.solvers.exact.variables import Variables


class ExactModel:
    """A model that minimises the cost, among the plans that cost no more than `upper_bound`.

    With `unrolled`, weekly calendars count only up to that tick. That is a relaxation: its bounds
    hold, and so do its plans that end by then. Building raises TooLargeError at the time `stop`.
    The variables count in steps of `problem.grain`, so seconds are no harder than minutes.
    """

    def __init__(
        self,
        problem: Problem,
        upper_bound: int | None = None,
        *,
        unrolled: int = NEVER,
        stop: float = inf,
    ) -> None:
        self.problem, self.step = problem, problem.grain
        self.unrolled = unrolled if problem.shifts.repeat else NEVER
        self.horizon = _horizon(problem, upper_bound, self.unrolled)
        self.variables = Variables(problem.divided(self.step), self.horizon // self.step, stop)
        self.model = self.variables.model
        setup_time = self._add_constraints(self.unrolled // self.step)
        self.cost_in_steps = self._add_cost(setup_time) + add_stability(self.variables)
        self.cost = self.step * self.cost_in_steps
        if upper_bound is not None and problem.expanded.has_cost:
            self.model.add(self.cost <= upper_bound)
        self.model.minimize(self.cost_in_steps)

    def end(self, task: int) -> LinearExpr:
        return self.step * self.variables.end[task]

    def hint(self, plan: Plan) -> None:
        """Start the search from `plan`."""
        start, end, setup = (times // self.step for times in (plan.start, plan.end, plan.setup))
        self.variables.hint(Plan(plan.station, start, end, setup, plan.crew))

    def plan(self, solver: CpSolver) -> Plan:
        plan, values = Plan.blank(len(self.problem.done)), list(solver.response_proto.solution)
        for task, choices in self.variables.presence.items():
            plan.station[task] = next(i for i, present in choices.items() if values[present.index])
            plan.start[task] = self.step * values[self.variables.start[task].index]
        for task, chosen in self.variables.crew.items():
            plan.crew[task] = sum(
                values[literal.index] << bit for bit, literal in enumerate(chosen)
            )
        return timed(self.problem, plan.station, plan.start, plan.crew)

    def _add_constraints(self, unrolled: int) -> LinearExpr:
        """Add every constraint, and return the total set-up time."""
        variables, problem = self.variables, self.variables.problem

        @cache
        def calendar(*indices: int) -> Unrolled:
            hours = reduce(
                OpenHours.shared_with, (problem.shifts.hours[index] for index in indices)
            )
            return Unrolled(variables, hours, unrolled)

        for task in problem.order:
            add_task(variables, calendar, task, unrolled)
            add_precedences(variables, calendar, task)
        variables.slot_options = [
            add_loads(variables, station) if problem.batches.room[station] else options
            for station, options in enumerate(variables.options)
        ]
        for station, of_station in enumerate(problem.shifts.of_station.tolist()):
            limits.add_station(variables, station, calendar(of_station))
        limits.add_reusable_resources(variables, calendar)
        limits.add_deliveries(variables)
        limits.add_pools(variables)
        of_station = problem.shifts.of_station.tolist()
        return LinearExpr.sum(
            [add_setups(variables, i, calendar(of_station[i])) for i in problem.setups.tables]
        )

    def _add_cost(self, setup_time: LinearExpr) -> LinearExpr:
        variables, problem = self.variables, self.variables.problem
        goal, window = problem.goal, windows(problem)
        least = min(makespan_bound(problem), max(self.unrolled // self.step, problem.now))
        least = min(least, variables.horizon + 1)
        makespan = variables.integer(least, variables.horizon, lambda p: max(problem.now, *p.end))
        self.makespan = self.step * makespan
        for task, end in variables.end.items():
            if not problem.successors[task]:
                self.model.add(end <= makespan)
        for station, options in enumerate(variables.options):
            if tasks := [option.task for option in options if option.duration]:
                first = min(variables.window[task][0] for task in tasks)
                limits.add_workload(
                    variables, station, makespan, first + int(window.tail[tasks].min())
                )
        last_tasks: list[list[int]] = [[] for _ in goal.weight]
        for task in np.flatnonzero(goal.order != NONE).tolist():
            if all(goal.order[later] != goal.order[task] for later in problem.successors[task]):
                last_tasks[goal.order[task]].append(task)
        late = [w * self._tardiness(o, last_tasks[o]) for o, w in enumerate(goal.weight) if w]
        late += [p * self._is_late(o, last_tasks[o]) for o, p in enumerate(goal.penalty) if p]
        return (
            goal.makespan_weight * makespan + goal.setup_weight * setup_time + LinearExpr.sum(late)
        )

    def _tardiness(self, order: int, tasks: list[int]) -> LinearExpr:
        variables, goal = self.variables, self.variables.problem.goal
        due = int(goal.due[order])
        least = max(0, int(goal.ended[order]) - due)
        late = variables.integer(
            least,
            max(least, variables.horizon - due),
            lambda plan: max([least, *(plan.end[task] - due for task in tasks)]),
        )
        for task in tasks:
            self.model.add(variables.end[task] <= due + late)
        return late

    def _is_late(self, order: int, tasks: list[int]) -> LinearExpr:
        variables, goal = self.variables, self.variables.problem.goal
        due = int(goal.due[order])
        was_late = bool(goal.ended[order] > due)
        is_late = variables.boolean(lambda p: was_late or any(p.end[task] > due for task in tasks))
        # A constant in its place would be missing from the bound that CP-SAT reports.
        self.model.add(is_late >= was_late)
        for task in tasks:
            self.model.add(variables.end[task] <= due).only_enforce_if(~is_late)
        return is_late


def _horizon(problem: Problem, upper_bound: int | None, unrolled: int) -> int:
    horizon = problem.longest_useful
    if unrolled < horizon:
        horizon = min(horizon, max(unrolled, problem.last_event) + problem.serial_time(weeks=False))
    if upper_bound is not None and problem.goal.makespan_weight:
        left = int(upper_bound) - tardiness_bound(problem)
        horizon = min(horizon, left // problem.goal.makespan_weight)
    return horizon
