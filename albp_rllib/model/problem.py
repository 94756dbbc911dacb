"""A line and its state as arrays of whole ticks: the input of every solver."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from itertools import chain
from math import gcd
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.arrays.task_table import TaskTable, milli_or_never
from albp_rllib.model.arrays.ticks import NONE, UNABLE, Integers, common_divisor, divided
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import MILLI, from_milli, quotient, to_milli
from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.expansion import ExpandedLine, expand
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem_fields import ProblemFields
from albp_rllib.model.states.actuals.settling import settle
from albp_rllib.model.states.faults import state_faults
from albp_rllib.model.states.state import State
from albp_rllib.model.states.warnings import state_warnings

__all__ = ["NEVER", "UNABLE", "Integers", "Problem", "per_problem"]

AT_THE_START = State()


@dataclass(frozen=True, eq=False)
class Problem(ProblemFields):
    """The arrays of `ProblemFields`, with cached properties derived from them."""

    original: "Problem | None" = None  # set on a time-reversed problem: the one it mirrors
    reported_state: State | None = None  # with the actuals and stock that `state` is settled from
    report_notes: tuple[str, ...] = ()  # contradictions in those reports, and missing pieces

    @classmethod
    def of(
        cls, line: Line, state: State | None = None, *, expanded: ExpandedLine | None = None
    ) -> "Problem":
        """Build the problem of a line and its state.

        `expanded` stands for the line's expansion, where that is at hand or was changed.

        A state with actuals or stock is settled first, which expands the line afresh.
        """
        if state is not None and state.has_reports:
            settled = settle(line, state)
            problem = cls.from_table(line, TaskTable.of(settled.line), settled.state)
            # In place, since a copy would lose what is cached.
            problem.__dict__.update(reported_state=state, report_notes=settled.notes)
            return problem
        return cls.from_table(line, TaskTable.of(expanded or expand(line)), state)

    @classmethod
    def from_table(cls, line: Line, table: TaskTable, state: State | None) -> "Problem":
        if state is not None and state.has_reports:
            return cls.of(line, state)
        if state is not None and (faults := state_faults(table.line, state)):
            raise InputError(faults, "state")
        exact = cls.compiled(line, state or AT_THE_START, table)
        divisor = _divisor(exact)
        problem = exact.divided(gcd(_longest_tick(table), divisor))
        problem.__dict__["grain"] = _grain(problem, divisor // problem.tick)
        if table.line.has_cost:
            refuse_overflow(problem)
        return _with_forbidden_changes_late(problem) if problem.setups.restricted else problem

    def in_thousandths(self) -> "Problem":
        """The problem with the finest tick, for times that do not come from the line."""
        return self.compiled(self.line, self.state, TaskTable.of(self.expanded))

    @property
    def given_state(self) -> State:
        """The state as the caller gave it. It goes with `line`, and `state` with `expanded`."""
        return self.reported_state or self.state

    @property
    def state_notes(self) -> list[str]:
        """Every warning about the state."""
        return [*self.report_notes, *state_warnings(self.expanded, self.situation)]

    def with_ancestors(self, tasks: list[int] | np.ndarray) -> np.ndarray:
        """A mask of these tasks, given by indices or a mask, and of all that must precede one."""
        marked = np.zeros(len(self.done), bool)
        marked[tasks] = True
        for task in reversed(self.order):
            if marked[task]:
                marked[self.predecessors[task]] = True
        return marked

    def with_deadlines(self, deadline: Integers | int) -> "Problem":
        """A copy with other deadlines. A forbidden changeover still makes a plan late."""
        if self.setups.forbidden < NEVER:
            deadline = np.minimum(deadline, self.longest_useful)
        return replace(self, deadline=np.broadcast_to(deadline, self.deadline.shape).copy())

    @cached_property
    def stated_deadline(self) -> Integers:
        """`deadline`, without the artificial one that rules out forbidden changeovers."""
        if self.setups.forbidden == NEVER:
            return self.deadline
        return np.where(self.deadline < self.longest_useful, self.deadline, NEVER)

    @property
    def has_stated_deadlines(self) -> bool:
        return bool((self.stated_deadline < NEVER).any())

    @cached_property
    def urgency(self) -> list[float]:
        """Each order's cost per tick of tardiness, as heuristics estimate it.

        The fixed penalty for being late is spread over the work of an average order.
        """
        if not any(self.goal.penalty):
            return list(self.goal.weight)
        work = max(1.0, float(self.shortest.sum()) / len(self.goal.penalty))
        pairs = zip(self.goal.weight, self.goal.penalty, strict=True)
        return [weight + penalty / work for weight, penalty in pairs]

    def to_time(self, ticks: int | np.integer) -> float:
        return from_milli(int(ticks) * self.tick)

    def to_ticks(self, time: float) -> int:
        return to_milli(time) // self.tick

    def to_cost(self, cost: int | np.integer) -> float:
        """Convert a solver's integer cost to the user's units."""
        return quotient(int(cost) * self.goal.unit * self.tick, MILLI**3)

    def divided(self, step: int) -> "Problem":
        """The problem in ticks that are `step` times as long. `step` must divide `grain`."""
        if step == 1:
            return self
        return replace(
            self,
            tick=self.tick * step,
            now=self.now // step,
            duration=self.duration // step,
            release=self.release // step,
            deadline=divided(self.deadline, step),
            available=divided(self.available, step),
            deliveries=[
                delivery._replace(time=delivery.time // step) for delivery in self.deliveries
            ],
            shifts=self.shifts.divided(step),
            delays=self.delays.divided(step),
            setups=self.setups.divided(step),
            goal=self.goal.divided(step),
            transfers=self.transfers.divided(step),
            stability=self.stability and self.stability.divided(step),
        )

    @cached_property
    def grain(self) -> int:
        """A step that divides every start, every end and the cost of some optimal plan."""
        return _grain(self, _divisor(self))

    @cached_property
    def order(self) -> list[int]:
        """The tasks that are not done, in topological order."""
        waiting, successors = list(map(len, self.predecessors)), self.successors
        mentioned = []
        for task in np.flatnonzero(~self.done).tolist():
            mentioned += self.predecessors[task] or [task]
        order = list(dict.fromkeys([task for task in mentioned if not waiting[task]]))
        for task in order:
            for later in successors[task]:
                waiting[later] -= 1
                if not waiting[later]:
                    order.append(later)
        return order

    @cached_property
    def position(self) -> Integers:
        """Where each task stands in `order`."""
        position = np.zeros(len(self.done), dtype=np.int64)
        position[self.order] = np.arange(len(self.order))
        return position

    @cached_property
    def successors(self) -> list[list[int]]:
        successors: list[list[int]] = [[] for _ in self.predecessors]
        for task, predecessors in enumerate(self.predecessors):
            for before in predecessors:
                successors[before].append(task)
        return successors

    @cached_property
    def links(self) -> tuple[Integers, Integers]:
        """The predecessor and the successor of each precedence, in the order of `predecessors`."""
        counts = np.fromiter(map(len, self.predecessors), np.int64, len(self.done))
        before = np.fromiter(chain.from_iterable(self.predecessors), np.int64)
        return before, np.arange(len(counts)).repeat(counts)

    @cached_property
    def linked_group(self) -> Integers:
        """For each task, the first task of its connected component: its lot or its job."""
        group = [NONE] * len(self.done)
        for first in self.order:
            members = [first] if group[first] == NONE else []
            for task in members:
                if group[task] == NONE:
                    group[task] = first
                    members += self.predecessors[task] + self.successors[task]
        return np.array(group, np.int64)

    @cached_property
    def shortest(self) -> Integers:
        """Each task's duration on its fastest station; 0 where no station is left for it."""
        fastest = np.where(self.duration == UNABLE, NEVER, self.duration).min(axis=1)
        return np.where(fastest == NEVER, 0, fastest)

    @cached_property
    def can_be_loaded(self) -> NDArray[np.bool_]:
        """For each task, whether it takes time on a batch station."""
        return np.asarray((self.duration[:, self.batches.room > 0] > 0).any(axis=1))

    @cached_property
    def last_event(self) -> int:
        """The last dated event, after which only the weekly calendars change anything."""
        events = [self.now, self.release.max(), *self.available, *self.shifts.reopenings]
        events += [self.delays.arrival.max(), *(delivery.time for delivery in self.deliveries)]
        events += [self.transfers.times[row].max() for row in self.transfers.least_end.values()]
        return int(max(time for time in events if time < NEVER))

    @cached_property
    def longest_useful(self) -> int:
        """A time horizon: if there is a plan, an optimal one ends by then."""
        return self.last_event + self.serial_time(weeks=True)

    @property
    def max_cost(self) -> int:
        """An upper bound on the cost of any plan that ends by `longest_useful`."""
        goal, setups = self.goal, self.goal.setup_weight * len(self.setups.tables)
        longest = self.longest_useful - int(goal.due.min(initial=0))
        once = sum(goal.penalty) + (self.stability.price * len(self.done) if self.stability else 0)
        return longest * (goal.makespan_weight + setups + sum(goal.weight)) + once

    def serial_time(self, weeks: bool) -> int:
        """An upper bound on the time of all tasks in series, with weekly calendars if `weeks`."""
        shifts, delays = self.shifts, self.delays
        work = self.duration.clip(min=0)
        for station in self.setups.tables:
            work[work[:, station] > 0, station] += self.setups.longest(station)
        if week := weeks * max(hours.week for hours in shifts.hours):
            a_week = np.array([hours.open_a_week or NEVER for hours in shifts.hours])
            # The set-up and the work may each wait for up to a week, and end in a partial one.
            a_week = a_week[shifts.together[shifts.crews]]
            if (pauses := shifts.pausable & (self.crews.demand != NONE)).any():
                people = [
                    r for r, resource in enumerate(self.expanded.resources) if resource.skills
                ]
                shared = shifts.least_shared_a_week(people)[shifts.together[shifts.crews]]
                a_week = np.where(pauses[:, None], shared, a_week)
            taken = work // a_week + 3
            stretched = np.minimum(taken, NEVER // week) * week
            work = np.where(work > 0, np.maximum(work, stretched), 0)
        lags = dict.fromkeys(self.order, 0)
        for (_, task), lag in delays.lag.items():
            lags[task] = max(lags[task], lag)
        between = sum(lags.values()) + len(self.order) * int(delays.transport.max())
        return sum(work.max(axis=1).tolist()) + between


Derived = TypeVar("Derived")


def per_problem(derive: Callable[[Problem], Derived]) -> Callable[[Problem], Derived]:
    """Cache a function's result on each problem, for as long as the problem lives."""
    key = f"{derive.__module__}.{derive.__name__}"

    @wraps(derive)
    def cached(problem: Problem) -> Derived:
        if key not in problem.__dict__:
            problem.__dict__[key] = derive(problem)
        return problem.__dict__[key]

    return cached


def _with_forbidden_changes_late(problem: Problem) -> Problem:
    """Give forbidden changeovers a time beyond `longest_useful`, and make that a deadline.

    Every method then avoids them as it avoids missed deadlines, and a search can count how many are
    left.
    """
    ticks = (problem.longest_useful // problem.grain + 1) * problem.grain
    priced = replace(problem, setups=problem.setups.with_forbidden_taking(ticks))
    return priced.with_deadlines(problem.deadline)


def _longest_tick(table: TaskTable) -> int:
    """The greatest common divisor of the line's durations, deadlines, horizon and unit.

    Those of done tasks still count, so that the tick never grows from one replan to the next.
    """
    limits = [MILLI, milli_or_never(table.line.horizon)]
    return common_divisor(
        np.concatenate([table.duration[table.duration > 0], table.deadline, limits])
    )


def _grain(problem: Problem, divisor: int) -> int:
    if _may_end_just_after_a_break(problem):
        return 1
    return divisor or MILLI // gcd(MILLI, problem.tick)


def _divisor(problem: Problem) -> int:
    """The greatest common divisor of the times that make up starts, ends and costs.

    Deadlines are not among them.
    """
    arrays = (problem.duration[problem.duration > 0], problem.release, problem.available)
    parts = (problem.shifts, problem.delays, problem.setups, problem.goal, problem.transfers)
    return gcd(
        problem.now,
        common_divisor(np.concatenate(arrays)),
        *(delivery.time for delivery in problem.deliveries),
        *(part.divisor for part in parts),
        problem.stability.divisor if problem.stability else 0,
    )


def _may_end_just_after_a_break(problem: Problem) -> bool:
    """Whether a pausable task may get its last pieces in a break, and so end one tick after it."""
    transfers = problem.transfers
    if not transfers.exist or len(problem.shifts.hours) == 1:
        return False
    tasks = [*transfers.least_end, *(task for _, task in transfers.last_work)]
    return bool(problem.shifts.pausable[tasks].any())


def refuse_overflow(problem: Problem) -> None:
    clock, name = problem.expanded.clock, f"line {problem.line.name!r}"
    if clock and problem.to_time(problem.longest_useful) > clock.last_time:
        fix = f"check that its times are in {clock.unit}, that its calendars open often enough, "
        fix += "and that a set-up which means never is written as never"
        raise InputError(f"the work may run past the year 9999; {fix}", name)
    if problem.max_cost + problem.goal.setup_weight > NEVER // 2:
        fix = "use smaller weights, fewer decimals in weights and times, or a larger unit"
        raise InputError(f"its costs have too many digits to be compared exactly; {fix}", name)
