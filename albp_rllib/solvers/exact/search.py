"""Running CP-SAT against a clock."""

from bisect import bisect
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from time import perf_counter
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from albp_rllib.formats.notices import warn
from albp_rllib.model.bounds import makespan_bound
from albp_rllib.model.problem import NEVER, UNABLE, Problem
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.cores import cores
from albp_rllib.solvers.exact.model import ExactModel
from albp_rllib.solvers.exact.variables import TooLargeError
from albp_rllib.solvers.first_plans import first_plan, shifted_plan
from albp_rllib.solvers.stopping import stop_event

# About what building takes for each part of a model, such as a task on a station.
SECONDS_PER_PART = 4e-5
MOST_PARTS = 500_000
SPANS_PER_PART = 10
BUILDING_SHARE = 0.5
MOST_OVER_THE_BOUND = 4
OVERRUN = 0.7
"""The time that CP-SAT takes to load and unload a model, as a share of its building time.

It does not check its time limit meanwhile.
"""

ModelMaker = Callable[[int, float], ExactModel]
"""A function that builds a model from `unrolled` and `stop`."""


class CpSatResult(NamedTuple):
    plan: Plan | None
    bound: int
    """A lower bound on the objective."""
    proven: bool
    """Whether the plan is proven optimal or, without a plan, the problem infeasible."""
    was_refused: bool = False
    """Whether CP-SAT rejected the model, which more time would not change."""


class CpSat(NamedTuple):
    stop: float
    """When to give up, by `perf_counter`."""
    seed: int = 0
    workers: int | None = None
    is_over: Callable[[], bool] = lambda: False
    """A run ends early once this returns true."""

    @property
    def seconds_left(self) -> float:
        return 0.0 if stop_event().is_set() else max(0.0, self.stop - perf_counter())

    def within(self, seconds: float) -> "CpSat":
        return self._replace(stop=min(self.stop, perf_counter() + seconds))

    def can_model(self, problem: Problem, until: int | None = None) -> bool:
        """Whether the model can be built in time. `until` is about when the work ends."""
        parts = _parts(problem, until or makespan_bound(problem))
        return parts <= MOST_PARTS and parts * SECONDS_PER_PART < BUILDING_SHARE * self.seconds_left

    def settle(
        self, problem: Problem, model: ModelMaker, plan: Plan | None, effort: float | None = None
    ) -> CpSatResult:
        """Build a model and run it, with more weeks unrolled if its answer lies beyond them.

        `plan` tells how long the work takes. An unproven plan may miss deadlines.
        """
        unrolled, outcome = _time_needed(problem, plan), CpSatResult(None, 0, proven=False)
        while self.can_model(problem, unrolled):
            began = perf_counter()
            try:
                exact = model(unrolled, began + BUILDING_SHARE * self.seconds_left)
            except TooLargeError:
                break
            overrun = OVERRUN * (perf_counter() - began)
            earlier, outcome = outcome, self._replace(stop=self.stop - overrun).run(exact, effort)
            if outcome.plan is None or not problem.expanded.has_cost:
                return earlier if earlier.plan and not outcome.proven else outcome
            # A cost need not change when a task waits for no reason, so left-shift the plan.
            is_real, was_proven = outcome.plan.end.max() <= exact.unrolled, outcome.proven
            outcome = CpSatResult(
                shifted_plan(problem, outcome.plan), outcome.bound, was_proven and is_real
            )
            if is_real or not was_proven:
                break
            unrolled += unrolled - problem.now
        return outcome

    def run(self, exact: ExactModel, effort: float | None = None) -> CpSatResult:
        """Solve the model. `effort` is a limit in CP-SAT's deterministic seconds."""
        if not self.seconds_left:
            return CpSatResult(None, 0, proven=False)
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = self.seconds_left
        solver.parameters.random_seed = self.seed % 2**31
        solver.parameters.num_workers = self.workers or cores()
        # Probing takes most of a short time limit on a flexible line, and removes little.
        solver.parameters.cp_model_probing_level = 0
        if effort is not None:
            solver.parameters.max_deterministic_time = effort
        status = solve_interruptibly(solver, exact.model, self.is_over)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            is_refused = status == cp_model.MODEL_INVALID
            return CpSatResult(None, 0, status == cp_model.INFEASIBLE, is_refused)
        bound = solver.response_proto.inner_objective_lower_bound  # exact, unlike the float
        return CpSatResult(exact.plan(solver), exact.step * bound, status == cp_model.OPTIMAL)


def solve_interruptibly(
    solver: cp_model.CpSolver, model: cp_model.CpModel, is_over: Callable[[], bool] = lambda: False
) -> object:
    """Solve in a thread, so that Ctrl-C and `is_over` can stop the search.

    Left to itself, CP-SAT swallows Ctrl-C, and a comparison would go on with a cut-off run.
    """
    solver.parameters.catch_sigint_signal = False
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(solver.solve, model)
        try:
            while not (wait([solving], timeout=0.02).done or is_over() or stop_event().is_set()):
                pass
        finally:
            while not solving.done():
                solver.stop_search()
                wait([solving], timeout=0.05)
    if solving.result() == cp_model.MODEL_INVALID:
        reason = solver.solution_info().partition("\n")[0][:100]
        warn("CP-SAT", f"it refused the model ({reason}), so it proves and improves nothing here")
    return solving.result()


def _time_needed(problem: Problem, plan: Plan | None) -> int:
    """Return the time, well past the end of the work, up to which calendars are first unrolled."""
    plan = plan or first_plan(problem)
    day = max(hours.week for hours in problem.shifts.hours) // 7
    least = makespan_bound(problem) - problem.now
    length = int(plan.end.max()) - problem.now if plan else least
    # A first plan with a forbidden changeover is far too long to be a guide.
    length = min(length, MOST_OVER_THE_BOUND * least + 14 * day)
    return -(-(problem.now + length + max(length // 4, day, 1)) // problem.grain) * problem.grain


def _parts(problem: Problem, unrolled: int) -> int:
    """An estimate of the model's size, in the unit of `SECONDS_PER_PART`."""
    shifts, options = problem.shifts, problem.duration > 0
    parts = option_count(problem) + sum(map(len, problem.predecessors)) // 4
    parts += sum(int(options[:, station].sum()) ** 2 // 3 for station in problem.setups.tables)
    parts += sum(
        len(demand.candidates) for task in problem.order if (demand := problem.crews.of_task(task))
    )
    if problem.stability and problem.stability.price:
        parts += int((options.sum(axis=0) ** 2).sum()) // 2
    if len(shifts.hours) == 1:
        return parts
    weeks = [
        (unrolled - problem.now) // hours.week + 1 if hours.week else 0 for hours in shifts.hours
    ]
    spans = (
        np.array(
            [
                min(n * len(hours.weekly), NEVER) + bisect(hours.closed, (unrolled,))
                for n, hours in zip(weeks, shifts.hours, strict=True)
            ],
            dtype=float,
        )[shifts.together[shifts.crews]]
        * options
    )
    has_clock = shifts.pausable | options[:, list(problem.setups.tables)].any(axis=1)
    return parts + int(spans.sum() / SPANS_PER_PART + spans[has_clock].max(axis=1).sum())


def option_count(problem: Problem) -> int:
    return int(np.count_nonzero(problem.duration != UNABLE))
