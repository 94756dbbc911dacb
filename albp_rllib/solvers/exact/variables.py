"""CP-SAT's variables for the tasks of a problem, each with its value in any plan."""

from collections.abc import Callable
from math import inf
from time import perf_counter
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, Domain, IntervalVar, IntVar, LinearExpr, LiteralT

from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.queries import worked_in

MOST_VARIABLES = 1_000_000

Value = Callable[[Plan], int]


class TooLargeError(Exception):
    """The model cannot be built in the time, or the memory, that there is for it."""


class Option(NamedTuple):
    """A task on one of its stations."""

    task: int
    duration: int
    present: IntVar
    interval: IntervalVar


class Variables:
    """The model and its variables, keyed by task. Done tasks have none."""

    def __init__(self, problem: Problem, horizon: int, stop: float = inf) -> None:
        self.problem, self.horizon, self.model = problem, horizon, CpModel()
        self.start: dict[int, IntVar] = {}
        self.end: dict[int, LinearExpr] = {}
        self.work_end: dict[int, LinearExpr] = {}
        """When its work ends, which is before `end` if it waits for the rest of its load."""
        self.length: dict[int, LinearExpr | int] = {}
        """From `start` to `end`."""
        self.first_transfer: dict[int, LinearExpr] = {}
        self.window: dict[int, tuple[int, int]] = {}
        """The earliest start and the latest end."""
        self.interval: dict[int, IntervalVar] = {}
        self.presence: dict[int, dict[int, IntVar]] = {}
        """The assignment literals, by task and then by station."""
        self.crew: dict[int, list[IntVar]] = {}
        """For each task that needs skills, a literal for each of its candidates."""
        self.options: list[list[Option]] = [[] for _ in problem.capacity]
        self.slot_options = self.options
        """The options that take a slot of the station. Of a load, only the leader's does."""
        self.crew_conditions: dict[int, list[list[LiteralT]]] = {}
        """For each set of hours that a task's crew may have, the literals that select it."""
        self._stop = stop
        self._values: dict[int, Value] = {}

    def integer(self, least: int, most: int, value: Value) -> IntVar:
        # CP-SAT calls an empty domain an invalid model, where it means an infeasible one.
        if least > most:
            self.model.add_bool_or([])
        return self.within(Domain(least, max(least, most)), value)

    def within(self, domain: Domain, value: Value) -> IntVar:
        self.watch_the_clock()
        variable = self.model.new_int_var_from_domain(domain, "")
        self._values[variable.index] = value
        return variable

    def boolean(self, value: Value) -> IntVar:
        self.watch_the_clock()
        variable = self.model.new_bool_var("")
        self._values[variable.index] = value
        return variable

    def value(self, variable: IntVar, plan: Plan) -> int:
        return 1 if variable.index == self.certain().index else self._values[variable.index](plan)

    def certain(self) -> IntVar:
        """The literal that is always true."""
        return self.model.new_constant(1)

    def confine(
        self, time: LinearExpr, allowed: Domain, task: int, conditions: list[LiteralT]
    ) -> None:
        """If all the literals hold, restrict a moment of the task to that domain."""
        self.watch_the_clock()
        allowed = allowed.intersection_with(Domain(*self.window[task]))
        self.model.add_linear_expression_in_domain(time, allowed).only_enforce_if(conditions)

    def work_end_in(self, plan: Plan, task: int) -> int:
        if not self.problem.batches.room[plan.station[task]]:
            return int(plan.end[task])
        return worked_in(self.problem, plan, task, self.problem.duration[task, plan.station[task]])

    def watch_the_clock(self) -> None:
        if perf_counter() > self._stop or len(self._values) > MOST_VARIABLES:
            raise TooLargeError

    def hint(self, plan: Plan) -> None:
        """Hint every variable with its value in the plan, so that CP-SAT adopts it at once."""
        listed = Plan(*(part.tolist() for part in plan))
        values = {index: int(value(listed)) for index, value in self._values.items()}
        values[self.certain().index] = 1
        self.model.clear_hints()
        self.model.proto.solution_hint.vars.extend(list(values))
        self.model.proto.solution_hint.values.extend(list(values.values()))
