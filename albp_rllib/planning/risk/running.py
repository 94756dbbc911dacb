"""Running a plan many times."""

from math import ceil
from time import perf_counter

import numpy as np

from albp_rllib.engine.floor.delays import BREAKDOWNS
from albp_rllib.engine.floor.runs.building import for_the_floor
from albp_rllib.engine.floor.runs.planned import PlannedFloor, PlanRuns
from albp_rllib.model.checker import check
from albp_rllib.model.dates import time_of
from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import NEVER, Integers, Problem
from albp_rllib.model.schedules.baseline import on_the_clock_of
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.states.state import State
from albp_rllib.model.uncertainty import (
    disturbed,
    has_breakdowns,
    has_variation,
    uncertainty_in_words,
)
from albp_rllib.planning.risk.result import OrderRisk, Risk, StationRisk
from albp_rllib.solvers.first_plans import holds_locks, plan_of
from albp_rllib.solvers.late import with_late_listed
from albp_rllib.solvers.options import check_options
from albp_rllib.solvers.replanning.earlier import in_earlier_sequence, mismatch_notes
from albp_rllib.solvers.replanning.request import replanning_problem

MOST_RUNS = 100_000
NOTHING_UNCERTAIN = (
    "the line states no `breakdowns` and no `variation`, so every run is the plan itself; "
    "albp calibrate estimates them"
)


def risk(
    line: Line,
    start_from: Schedule,
    *,
    state: State | None = None,
    runs: int = 200,
    seed: int = 0,
    time_between_breakdowns: float | None = None,
    repair_time: float | None = None,
    duration_noise: float | None = None,
) -> Risk:
    """Simulate a plan many times, with the line's breakdowns and variation.

    Each station keeps its sequence, and nobody replans. So the chances are those of the plan as it
    stands.

    Args:
        line: The plant.
        start_from: The plan. If it no longer fits the line or the state, its sequences are kept
            and its times move.
        state: Where the plant stands. By default nothing has begun.
        runs: The number of simulated runs.
        seed: The seed of the random draws.
        time_between_breakdowns: The mean time to failure. With `repair_time`, it replaces the
            breakdowns of every station as in `simulate`. `math.inf` means none.
        repair_time: The mean time to repair such a breakdown.
        duration_noise: A coefficient of variation that replaces that of every task.

    Returns:
        Each order's chance of being on time and its likely ends, and the stations behind the delay.

    Raises:
        InputError: An option is out of range, or the plan cannot go on from the state.
    """
    check_options(seed=seed)
    require_runs(runs)
    disturbed_line, disturbances = disturbed(
        line, time_between_breakdowns, repair_time, duration_noise
    )
    start_from = on_the_clock_of(line.clock, start_from)
    problem, schedule, notes = _fitted(disturbed_line, start_from, state)
    results = runs_of(problem, schedule, runs, seed, disturbances)
    if not (disturbances.active or has_breakdowns(disturbed_line) or has_variation(disturbed_line)):
        notes.append(NOTHING_UNCERTAIN)
    if unended := int((results.makespans >= NEVER).sum()):
        notes.append(
            f"in {unended} of {runs} runs the work never ended: a station or a crew closed for "
            "good, or breakdowns kept a task that cannot pause from ending"
        )
    return Risk(
        runs=runs,
        orders=_orders(problem, schedule, results),
        stations=_stations(problem, results),
        makespan_p50=end_quantile(0.5, results.makespans),
        makespan_p90=end_quantile(0.9, results.makespans),
        uncertainty=uncertainty_in_words(disturbed_line, disturbances),
        notes=notes,
        line=line,
        schedule=schedule,
        state=state,
    )


def require_runs(runs: int) -> None:
    if not 1 <= runs <= MOST_RUNS:
        raise InputError(f"runs is {runs}; use 1 to {MOST_RUNS:,}")


def runs_of(
    problem: Problem,
    schedule: Schedule,
    runs: int,
    seed: int,
    disturbances: Disturbances | None = None,
) -> PlanRuns:
    fine = for_the_floor(problem)
    return PlannedFloor(fine, problem.tick, plan_of(fine, schedule), disturbances).runs(runs, seed)


def end_quantile(share: float, ends: Integers) -> float | None:
    """A quantile of the ends: the first that a further run meets with at least that probability."""
    end = np.sort(ends)[min(len(ends), ceil(share * (len(ends) + 1) - 1e-9)) - 1]
    return from_milli(end) if end < NEVER else None


def _fitted(
    line: Line, schedule: Schedule, state: State | None
) -> tuple[Problem, Schedule, list[str]]:
    if not check(line, schedule, state, allow_late=True):
        problem = Problem.of(line, state)
        return problem, schedule, problem.state_notes
    began, problem = perf_counter(), replanning_problem(line, state, schedule)
    plan = in_earlier_sequence(problem, schedule)
    if (
        plan is None
        or not holds_locks(problem, plan)
        or plan.setup.max() >= problem.setups.forbidden
    ):
        cause = "a pin, a forbidden changeover or a station that is closed for good is in its way"
        raise InputError(f"the plan cannot go on as it is: {cause}; replan first")
    moved = "the plan does not fit the line or its state as it is, so its times were moved"
    notes = [moved, *mismatch_notes(problem, schedule), *problem.state_notes]
    return problem, with_late_listed(problem, plan, "shifted", perf_counter() - began), notes


def _orders(problem: Problem, schedule: Schedule, results: PlanRuns) -> list[OrderRisk]:
    line, planned_ends = problem.line, dict[int, float]()
    places = {task.id: task.order for task in problem.expanded.tasks}
    for entry in schedule.tasks:
        if (place := places[entry.id]) is not None:
            planned_ends[place] = max(planned_ends.get(place, 0), entry.end)
    deadlines = [order.deadline for order in line.orders]
    orders = []
    for place in sorted(planned_ends):
        order, ends = problem.expanded.orders[place], results.order_ends[:, place]
        due = order.due
        if due is None and (deadline := deadlines[place]) is not None:
            due = time_of(deadline, line.clock)
        on_time = None if due is None else float(np.mean(ends <= to_milli(due)))
        likely = (end_quantile(share, ends) for share in (0.1, 0.5, 0.9))
        orders.append(OrderRisk(order.id, due, on_time, planned_ends[place], *likely))
    return orders


def _stations(problem: Problem, results: PlanRuns) -> list[StationRisk]:
    shares = results.delay_shares / (results.delay_shares.sum() or 1)
    stations = [
        StationRisk(
            station.id, round(float(by_cause.sum()), 4), round(float(by_cause[BREAKDOWNS]), 4)
        )
        for station, by_cause in zip(problem.expanded.stations, shares, strict=True)
    ]
    return sorted(
        (station for station in stations if station.share), key=lambda station: -station.share
    )
