"""CP-SAT's variables for the tasks of a problem, each with its value in any plan."""

from collections.abc import Callable
from math import inf
from time import perf_counter
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, Domain, IntervalVar, IntVar, LinearExpr

from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.plans import Plan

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
    """They are keyed by task, and leave out the done ones."""

    def __init__(self, problem: Problem, horizon: int, stop: float = inf) -> None:
        self.problem, self.horizon, self.model = problem, horizon, CpModel()
        self.start: dict[int, IntVar] = {}
        self.end: dict[int, LinearExpr] = {}
        self.window: dict[int, tuple[int, int]] = {}
        """The earliest start and the latest end."""
        self.interval: dict[int, IntervalVar] = {}
        self.presence: dict[int, dict[int, IntVar]] = {}
        """The literals are keyed by task, then by station."""
        self.crew: dict[int, list[IntVar]] = {}
        """For each task that needs skills, a literal for each of its candidates."""
        self.options: list[list[Option]] = [[] for _ in problem.capacity]
        self._stop = stop
        self._values: list[tuple[IntVar, Value]] = []

    def integer(self, least: int, most: int, value: Value) -> IntVar:
        # CP-SAT calls an empty domain an invalid model, where it means an infeasible one.
        if least > most:
            self.model.add_bool_or([])
        return self.within(Domain(least, max(least, most)), value)

    def within(self, domain: Domain, value: Value) -> IntVar:
        self.watch_the_clock()
        self._values.append((self.model.new_int_var_from_domain(domain, ""), value))
        return self._values[-1][0]

    def boolean(self, value: Value) -> IntVar:
        self.watch_the_clock()
        self._values.append((self.model.new_bool_var(""), value))
        return self._values[-1][0]

    def certain(self) -> IntVar:
        """The literal that is always true."""
        return self.model.new_constant(1)

    def watch_the_clock(self) -> None:
        if perf_counter() > self._stop or len(self._values) > MOST_VARIABLES:
            raise TooLargeError

    def hint(self, plan: Plan) -> None:
        """Every variable gets a value, so CP-SAT takes the plan up at once."""
        listed = Plan(*(part.tolist() for part in plan))
        values = {variable.index: int(value(listed)) for variable, value in self._values}
        values[self.certain().index] = 1
        self.model.clear_hints()
        self.model.proto.solution_hint.vars.extend(list(values))
        self.model.proto.solution_hint.values.extend(list(values.values()))
