"""The `hybrid` method: local search, with CP-SAT for bounds, small lines and time windows."""

from functools import partial
from time import perf_counter

import numpy as np

from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.timing.plans import Plan
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.exact.conflict import explain
from albp_rllib.solvers.exact.model import ExactModel
from albp_rllib.solvers.exact.search import CpSat, CpSatResult
from albp_rllib.solvers.exact.solve import REFUSED, UNDECIDED, improve
from albp_rllib.solvers.exact.window import Window
from albp_rllib.solvers.options import DEFAULT_TIME_LIMITS
from albp_rllib.solvers.result import no_schedule
from albp_rllib.solvers.search.method import result_of, run_with
from albp_rllib.solvers.search.progress import NO_HOOKS, Hooks, hooked
from albp_rllib.solvers.search.race import Race

SMALL_LINE = 35
"""Up to this many tasks, CP-SAT usually proves the optimum at once."""
LEAST_SHARE, MOST_SHARE = 0.04, 0.9
FIRST_TURN_SECONDS = 0.1
FIRST_WINDOW = 25
LONG_BOOK, START_SHARE_ON_A_BOOK = 120, 0.9
"""On a book of over `LONG_BOOK` tasks, CP-SAT only solves windows, from this share of the time."""


def solve_hybrid(
    problem: Problem,
    policy: Policy | None,
    samples: int | None,
    time_limit: float | None,
    seed: int,
    workers: int | None = None,
    hooks: Hooks = NO_HOOKS,
) -> Schedule:
    race = Race(problem, perf_counter() + (time_limit or DEFAULT_TIME_LIMITS["hybrid"]))
    partner = ExactPartner(race, seed)
    with hooked(race, "hybrid", hooks):
        run_with(race, policy, samples, seed, workers, partner)
    if race.bound == NEVER:
        tasks, note = explain(problem, CpSat(race.stop, seed, workers), perf_counter() - race.began)
        return no_schedule(
            problem, "hybrid", perf_counter() - race.began, "infeasible", note, tasks
        )
    return result_of(race, "hybrid", REFUSED if partner.was_refused else UNDECIDED)


class ExactPartner:
    """CP-SAT's turns on one worker. It gets more while it improves and the local search stalls."""

    def __init__(self, race: Race, seed: int) -> None:
        self._race, self._rng = race, np.random.default_rng(seed)
        self._spent, self._gained, self.was_refused = 0.0, False, False
        self._whole_seconds, self._window_seconds = FIRST_TURN_SECONDS, FIRST_TURN_SECONDS
        self._window, self._on_windows = float(FIRST_WINDOW), 0.0
        self._is_book = race.problem.goal.has_due_dates and len(race.problem.order) > LONG_BOOK

    def __call__(self) -> bool:
        race, began = self._race, perf_counter()
        is_too_soon = self._is_book and race.on_time and race.progress < START_SHARE_ON_A_BOOK
        # A window ignores locks and change costs, and a long plan is too large to solve whole.
        is_long_repair = race.problem.stability and len(race.problem.order) > 2 * FIRST_WINDOW
        if is_too_soon or self.was_refused or (is_long_repair and race.on_time):
            return False
        # A quarter of its time goes to windows, and all of it while they gain.
        by_window = race.on_time is not None and len(race.problem.order) > 2 * FIRST_WINDOW
        by_window &= self._on_windows > 0 if self._gained else 4 * self._on_windows < self._spent
        by_window |= self._is_book and race.on_time is not None
        seconds = self._window_seconds if by_window else self._whole_seconds
        if race.best is None:
            seconds = race.stop - began
        elif self._spent + seconds / 2 > self._share() * (
            began - race.began + self._initial_allowance()
        ):
            return False
        seed = int(self._rng.integers(2**31))
        search = CpSat(min(race.stop, began + seconds), seed, 1, lambda: race.is_over)
        if fits := (by_window and self._is_book) or search.can_model(race.problem):
            self._gained = self.free_a_window(search) if by_window else self._solve_whole(search)
        self._spent += (taken := perf_counter() - began)
        self._on_windows += by_window * taken
        if not by_window:
            self._whole_seconds *= 2
        elif not fits:
            self._window_seconds *= 2
        return fits

    def _initial_allowance(self) -> float:
        """CP-SAT's initial time allowance."""
        return FIRST_TURN_SECONDS if len(self._race.problem.order) <= SMALL_LINE else 0

    def _share(self) -> float:
        race, now = self._race, perf_counter()
        if self._is_book and race.on_time and not self._gained:
            return LEAST_SHARE / 2
        if self._gained or len(race.problem.order) <= SMALL_LINE:
            return MOST_SHARE
        stalled = (now - race.gained_at) / (now - race.began)
        return max(LEAST_SHARE if race.on_time else 0.5, MOST_SHARE * stalled**6)

    def _solve_whole(self, search: CpSat) -> bool:
        race, bound, cost = self._race, self._race.bound, self._race.standing.cost
        result = improve(race.problem, search, CpSatResult(race.on_time, bound, proven=False))
        self.was_refused = result.was_refused
        gained = result.plan is not None and race.offer(result.plan)
        race.bound = NEVER if result.proven and result.plan is None else result.bound
        return gained or 2 * (race.bound - bound) > cost - bound

    def free_a_window(self, search: CpSat) -> bool:
        """Reoptimise a random window of the best plan's tasks. Those before it stay fixed."""
        race, problem, (plan, cost) = self._race, self._race.problem, self._race.best_and_cost()
        by_start = [
            j for j in np.argsort(plan.start, kind="stable").tolist() if not problem.done[j]
        ]
        first = int(self._rng.integers(max(1, len(by_start) - int(self._window) + 1)))
        last = first + int(self._window)
        if problem.goal.has_due_dates:
            result = Window(problem, plan, by_start[first:last]).improve(search)
        else:
            model = partial(_model_holding, problem, cost, plan, by_start[:first], by_start[last:])
            result = search.settle(problem, model, plan)
        self._window = max(10, self._window * (1.2 if result.proven else 0.8))
        return result.plan is not None and race.offer(result.plan)


def _model_holding(
    problem: Problem,
    cost: int,
    plan: Plan,
    before: list[int],
    after: list[int],
    unrolled: int,
    stop: float,
) -> ExactModel:
    """The whole model, in which the tasks after the window can only move earlier as one."""
    exact = ExactModel(problem, cost, unrolled=unrolled, stop=stop)
    variables = exact.variables
    earlier = variables.integer(0, variables.horizon, lambda _: 0)
    for tasks, shift in ((before, 0), (after, earlier)):
        for task in tasks:
            exact.model.add(variables.presence[task][int(plan.station[task])] == 1)
            exact.model.add(variables.start[task] == int(plan.start[task]) // exact.step - shift)
    exact.hint(plan)
    return exact
