"""Methods side by side over many disturbed shifts, each shift the same for all of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from albp_rllib.evaluation.controllers import Replanning, Shifting, by_policy, by_rule, reacting
from albp_rllib.evaluation.intervals import Estimate, mean, percentile_95
from albp_rllib.evaluation.shift import Controller, Shift, ShiftResult
from albp_rllib.model.bounds import makespan_bound
from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.expansion import expand
from albp_rllib.model.limits import MAX_NUMBER
from albp_rllib.model.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedule import Schedule
from albp_rllib.policies.bundle import Policy, load_policy
from albp_rllib.solvers.exact_start import plan_of
from albp_rllib.solvers.result import uninterrupted
from albp_rllib.solvers.search.method import solve_by_search
from albp_rllib.solvers.solve import solve
from albp_rllib.solvers.warm_up import load_kernels, load_walkers

METHODS = ("policy", "rule", "shifted", "replanned")
"""Those that run by default."""
ALL_METHODS = (*METHODS, "search")


@dataclass(frozen=True)
class Options:
    policy: Policy | None = None
    samples: int = 1
    rule: str | None = None
    time_limit: float = 0.2
    """For each replanning, and each search."""
    plan_time_limit: float = 10.0
    """For the exact plan made before the shift."""

    def __post_init__(self) -> None:
        if not 0 < self.time_limit < np.inf:
            raise InputError(f"the time limit is {self.time_limit}; use seconds above 0")


class Summary(NamedTuple):
    """The makespans are None unless every shift ended: without the others they would flatter."""

    method: str
    shifts: int
    ended: int
    makespan: Estimate | None
    makespan_p95: Estimate | None
    difference: Estimate | None
    """From the first method's makespan, shift by shift."""
    missed_deadlines: Estimate
    decision_ms: float
    """The mean."""
    # On a line with a cost:
    cost: Estimate | None = None
    cost_p95: Estimate | None = None
    cost_difference: Estimate | None = None
    tardiness: Estimate | None = None


@dataclass(frozen=True)
class Simulation:
    line: str
    disturbances: Disturbances
    planned_makespan: float | None
    outcomes: dict[str, list[ShiftResult]]
    has_cost: bool = False
    planned_cost: float | None = None

    def makespans(self, method: str) -> list[float]:
        return [shift.makespan for shift in self.outcomes[method] if shift.makespan is not None]

    def summaries(self) -> list[Summary]:
        return summarise(self.outcomes)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": "albp-simulation/2" if self.has_cost else "albp-simulation/1",
            "line": self.line,
            "disturbances": asdict(self.disturbances),
            "planned_makespan": self.planned_makespan,
            **({"planned_cost": self.planned_cost} if self.has_cost else {}),
            "methods": [self._describe(summary) for summary in self.summaries()],
        }

    def _describe(self, summary: Summary) -> dict[str, Any]:
        shifts = self.outcomes[summary.method]
        entry = {
            key: value._asdict() if isinstance(value, Estimate) else value
            for key, value in summary._asdict().items()
            if self.has_cost or key not in Summary._field_defaults
        }
        entry["makespans"] = [shift.makespan for shift in shifts]
        return entry | ({"costs": [shift.cost for shift in shifts]} if self.has_cost else {})

    def write_plot(self, path: str | Path) -> None:
        from albp_rllib.plots.disruption import Row, write_disruption_chart

        def row(own: Summary) -> Row:
            if not self.has_cost:
                return Row(self.makespans(own.method), own.makespan, own.makespan_p95)
            costs = [shift.cost for shift in self.outcomes[own.method] if shift.cost is not None]
            return Row(costs, own.cost, own.cost_p95)

        write_disruption_chart(
            f"{self.line} with {self.disturbances}",
            {summary.method: row(summary) for summary in self.summaries()},
            self.planned_cost if self.has_cost else self.planned_makespan,
            path,
            "cost" if self.has_cost else "makespan",
        )


def summarise(outcomes: Mapping[str, list[ShiftResult]]) -> list[Summary]:
    first = next(iter(outcomes.values()))
    return [
        _summary(method, shifts, first if number else [])
        for number, (method, shifts) in enumerate(outcomes.items())
    ]


def _of_all(shifts: list[ShiftResult], figure: str) -> list[float]:
    """Empty unless every shift has that figure."""
    values = [getattr(shift, figure) for shift in shifts]
    return [] if None in values else values


def _estimates(
    shifts: list[ShiftResult], baseline: list[ShiftResult], figure: str
) -> tuple[Estimate | None, ...]:
    """The mean, the 95th percentile and the mean difference from the baseline."""
    own, other = _of_all(shifts, figure), _of_all(baseline, figure)
    if not own:
        return None, None, None
    return mean(own), percentile_95(own), mean(np.subtract(own, other)) if other else None


def _summary(method: str, shifts: list[ShiftResult], baseline: list[ShiftResult]) -> Summary:
    seconds = [time for shift in shifts for time in shift.decision_seconds]
    makespan, makespan_p95, difference = _estimates(shifts, baseline, "makespan")
    cost, cost_p95, cost_difference = _estimates(shifts, baseline, "cost")
    return Summary(
        method=method,
        shifts=len(shifts),
        ended=sum(shift.makespan is not None for shift in shifts),
        makespan=makespan,
        makespan_p95=makespan_p95,
        difference=difference,
        missed_deadlines=mean([shift.missed_deadlines for shift in shifts]),
        decision_ms=1000 * float(np.mean(seconds or [0])),
        cost=cost,
        cost_p95=cost_p95,
        cost_difference=cost_difference,
        tardiness=mean(_of_all(shifts, "tardiness")) if cost else None,
    )


def usual_disturbances(line: Line) -> Disturbances:
    """Scaled to the line: about one station in three breaks during the work."""
    problem = Problem.of(line)
    length = min(problem.to_time(makespan_bound(problem)) or 1, MAX_NUMBER)
    return Disturbances(round(3 * length, 3), round(length / 5, 3), duration_noise=0.2)


def simulate(
    line: Line,
    disturbances: Disturbances,
    *,
    methods: Sequence[str] = METHODS,
    runs: int = 30,
    seed: int = 0,
    options: Options | None = None,
    report: Callable[[str], None] = lambda _: None,
) -> Simulation:
    disturbances.check()
    if unknown := [name for name in methods if name not in ALL_METHODS]:
        raise InputError(
            f"unknown method {name!r}; {suggestion(name, ALL_METHODS)}" for name in unknown
        )
    makers, planned = _controller_makers(line, methods, options or Options(), seed)
    outcomes: dict[str, list[ShiftResult]] = {method: [] for method in methods}
    for run in range(runs):
        report(f"shift {run + 1}/{runs}")
        for method, shifts in outcomes.items():
            shifts.append(Shift(line, disturbances, [seed, run]).run(makers[method]()))
    has_cost = expand(line).has_cost
    return Simulation(line.name, disturbances, planned.makespan, outcomes, has_cost, planned.cost)


def _search(policy: Policy, options: Options, seed: int, problem: Problem) -> Schedule:
    schedule = solve_by_search(
        problem, policy, samples=options.samples, time_limit=options.time_limit, seed=seed
    )
    return uninterrupted(schedule)


def _controller_makers(
    line: Line, methods: Sequence[str], options: Options, seed: int
) -> tuple[dict[str, Callable[[], Controller]], Schedule]:
    """A way to get a fresh controller for each method, and the exact plan if one is needed."""
    makers: dict[str, Callable[[], Controller]] = {}
    # Solving once refuses bad options, and keeps loading code out of the decision times.
    if "policy" in methods:
        policy, samples = options.policy or load_policy(), options.samples
        solve(line, method="policy", policy=policy, samples=samples, seed=seed)
        makers["policy"] = partial(by_policy, line, policy, samples, seed)
    if "search" in methods:
        policy = options.policy or load_policy()
        load_kernels(with_policy=True)
        load_walkers()
        makers["search"] = partial(reacting, line, partial(_search, policy, options, seed))
    if "rule" in methods:
        solve(line, method="rule", rule=options.rule)
        makers["rule"] = partial(by_rule, line, options.rule)
    if not {"shifted", "replanned"} & set(methods):
        return makers, Schedule()
    limit = options.plan_time_limit
    schedule = solve(line, method="exact", time_limit=limit, seed=seed, allow_late=True)
    if not schedule.found:
        raise InputError(f"there is no plan even without disturbances: {schedule.notes[0]}")
    plan = plan_of(Problem.of(line), schedule)
    makers["shifted"] = partial(Shifting, line, plan)
    makers["replanned"] = partial(Replanning, line, plan, options.time_limit, seed)
    return makers, schedule
