"""Methods side by side over many disturbed runs, each run the same for all of them."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from albp_rllib.engine.support import suits_event_engine
from albp_rllib.evaluation.controllers import (
    by_policy,
    by_replanning,
    by_rule,
    by_shifting,
    reacting,
)
from albp_rllib.evaluation.intervals import Estimate
from albp_rllib.evaluation.shift import Controller, Shift, ShiftResult
from albp_rllib.evaluation.shift_summary import Summary, summarise
from albp_rllib.formats.documents import output_suffix
from albp_rllib.model.bounds import makespan_bound
from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.limits import MAX_NUMBER
from albp_rllib.model.lines.expansion import expand
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.states.purchases import as_if_ordered
from albp_rllib.model.states.situation import situation_of
from albp_rllib.model.uncertainty import uncertainty_in_words
from albp_rllib.policies.bundle import Policy, load_policy
from albp_rllib.solvers.first_plans import plan_of
from albp_rllib.solvers.result import uninterrupted
from albp_rllib.solvers.search.method import solve_by_search
from albp_rllib.solvers.solve import solve
from albp_rllib.solvers.warm_up import load_floor, load_kernels, load_walkers

if TYPE_CHECKING:
    import pandas as pd

METHODS = ("policy", "rule", "shifted", "replanned")
"""The methods that run by default."""
ALL_METHODS = (*METHODS, "search")


@dataclass(frozen=True)
class Options:
    policy: Policy | None = None
    samples: int = 1
    rule: str | None = None
    time_limit: float = 0.2
    """The seconds for each replan, and for each search."""
    plan_time_limit: float = 10.0
    """The seconds for the exact plan that is made before the runs."""

    def __post_init__(self) -> None:
        if not 0 < self.time_limit < np.inf:
            raise InputError(f"the time limit is {self.time_limit}; use seconds above 0")


@dataclass(frozen=True)
class Simulation:
    """The results of `simulate`: its simulated runs, which its fields call shifts."""

    line: str
    """The line's name."""
    disturbances: Disturbances
    """The `time_between_breakdowns`, `repair_time` and `duration_noise` that were used."""
    planned_makespan: float | None
    """The undisturbed makespan of the exact plan, or None if no method needed that plan."""
    outcomes: dict[str, list[ShiftResult]]
    """The results of each method's runs."""
    has_cost: bool = False
    """Whether the line is judged by a cost, and not by its makespan alone."""
    planned_cost: float | None = None
    """The undisturbed cost of the exact plan."""
    uncertainty: str = ""
    """What disturbed the runs, in words: `disturbances`, or what the line states."""

    def makespans(self, method: str) -> list[float]:
        """List the makespans of one method.

        Args:
            method: The method's name.

        Returns:
            The makespan of each run that ended.
        """
        return [shift.makespan for shift in self.outcomes[method] if shift.makespan is not None]

    def summaries(self) -> list[Summary]:
        """Sum up the runs of each method.

        Returns:
            Each has the `method`, its `shifts`, how many `ended`, and the mean `decision_ms`. Its
            `makespan`, `makespan_p95`, `difference` from the first method, `missed_deadlines`,
            `cost`, `cost_p95`, `cost_difference` and `tardiness` each have a `value` and the `low`
            and `high` ends of a 95% interval.
        """
        return summarise(self.outcomes)

    def to_dict(self) -> dict[str, Any]:
        """The `albp-simulation` document that `albp simulate --json` prints."""
        return {
            "format": "albp-simulation/2" if self.has_cost else "albp-simulation/1",
            "line": self.line,
            "disturbances": asdict(self.disturbances),
            "planned_makespan": self.planned_makespan,
            **({"planned_cost": self.planned_cost} if self.has_cost else {}),
            "methods": [self._describe(summary) for summary in self.summaries()],
        }

    def to_pandas(self) -> "pd.DataFrame":
        """A table with a row for each method and run.

        Returns:
            The columns are `method`, `shift`, `makespan` and `missed_deadlines` and, on a line
                with a cost, `cost` and `tardiness`. A run that never ended has no makespan.
        """
        import pandas as pd

        keys = ["makespan", "missed_deadlines", *["cost", "tardiness"] * self.has_cost]
        rows = [
            [method, number, *(getattr(shift, key) for key in keys)]
            for method, shifts in self.outcomes.items()
            for number, shift in enumerate(shifts)
        ]
        return pd.DataFrame(rows, columns=["method", "shift", *keys])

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
        """Draw the runs of each method, with their mean and 95th percentile.

        Args:
            path: The file, ending in .png or .svg.
        """
        from albp_rllib.plots.studies.disruption import Row, write_disruption_chart

        output_suffix(path, (".png", ".svg"))

        def row(summary: Summary) -> Row:
            if not self.has_cost:
                return Row(self.makespans(summary.method), summary.makespan, summary.makespan_p95)
            costs = [
                shift.cost for shift in self.outcomes[summary.method] if shift.cost is not None
            ]
            return Row(costs, summary.cost, summary.cost_p95)

        write_disruption_chart(
            f"{self.line} with {self.uncertainty or self.disturbances}",
            {summary.method: row(summary) for summary in self.summaries()},
            self.planned_cost if self.has_cost else self.planned_makespan,
            path,
            "cost" if self.has_cost else "makespan",
        )


def usual_disturbances(line: Line) -> Disturbances:
    """Default disturbances, scaled so that about one station in three breaks during the work."""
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
    expanded = expand(line)
    line = as_if_ordered(line, situation_of(None, None))
    makers, planned = _controller_makers(line, methods, options or Options(), seed)
    outcomes: dict[str, list[ShiftResult]] = {method: [] for method in methods}
    for run in range(runs):
        report(f"shift {run + 1}/{runs}")
        for method, shifts in outcomes.items():
            shifts.append(Shift(line, disturbances, [seed, run]).run(makers[method]()))
    costs, words = (expanded.has_cost, planned.cost), uncertainty_in_words(line, disturbances)
    return Simulation(line.name, disturbances, planned.makespan, outcomes, *costs, words)


def _shipped_for(line: Line) -> Policy:
    return load_policy(None if suits_event_engine(expand(line)) else "shipped-plant")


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
    load_floor()
    # Solving once refuses bad options, and keeps loading code out of the decision times.
    if "policy" in methods:
        policy, samples = options.policy or _shipped_for(line), options.samples
        solve(line, method="policy", policy=policy, samples=samples, seed=seed)
        makers["policy"] = partial(by_policy, line, policy, samples, seed)
    if "search" in methods:
        policy = options.policy or _shipped_for(line)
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
    makers["shifted"] = partial(by_shifting, line, plan)
    makers["replanned"] = partial(by_replanning, line, plan, options.time_limit, seed)
    return makers, schedule
