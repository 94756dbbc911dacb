"""Methods side by side: on many lines, or on one line under disturbances."""

import os
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

from albp_rllib.evaluation import simulation
from albp_rllib.evaluation.cases import Case, find_cases
from albp_rllib.evaluation.comparison import Comparison, compare
from albp_rllib.evaluation.methods import Method, parse_methods, rivals_of
from albp_rllib.evaluation.simulation import Simulation
from albp_rllib.formats.choices import Columns
from albp_rllib.model.errors import InputError, repeated_ids
from albp_rllib.model.lines.line import Line
from albp_rllib.model.uncertainty import disturbed, has_breakdowns, has_variation
from albp_rllib.policies.bundle import Policy, load_policy
from albp_rllib.policies.stored import is_stored

EXPERIMENT = "albp-evaluate"


def evaluate(
    lines: str | Path | Line | Sequence[str | Path | Line],
    *,
    method: str | Method | Sequence[str | Method] = ("policy", "rule"),
    samples: int | Sequence[int] = (1, 100),
    policy: str | Path | Policy | Sequence[str | Path | Policy] | None = None,
    time_limit: float = 10,
    seeds: int = 3,
    seed: int = 0,
    count: int = 10,
    stations: int | None = None,
    sheet: str | None = None,
    column: Columns | None = None,
    ignore: Sequence[str] | None = None,
    mapping: str | Path | None = None,
    report: Callable[[str], None] | None = None,
) -> Comparison:
    """This runs several methods on several lines, and measures their gaps and times.

    A gap is measured against the `bounds.csv` beside a file. If a line has none, the exact solver
    joins the comparison, and the least cost of any method is the reference. Two policies are
    instead compared with each other, line by line, and the exact solver runs only if it is named.

    Args:
        lines: Each is a `Line`, a file, a folder of lines, a shipped line, or a family such as
            "10x15".
        method: Each is "policy", "search", "hybrid", "exact", "rule", "rule:NAME", or a `Method`
            of your own.
        samples: The policy runs once with each of these numbers of passes.
        policy: These policies, or names that `load_policy` takes, are compared. By default the
            shipped policy is used.
        time_limit: The search, the hybrid and the exact solver get this many seconds a line.
        seeds: A method that depends on a seed runs this many times on each line.
        seed: The seeds count up from this one.
        count: A family gives this many lines.
        stations: A file that lists only tasks gets this many identical stations.
        sheet: This sheet of a workbook, or this file of a folder, holds the tasks.
        column: It maps roles to a table's headers, as in `{"after": "Needs first"}`.
        ignore: These columns, sheets, files or sections are not read.
        mapping: This file has such choices, as `write_mapping` saves them.
        report: This function, such as `print`, is given a text as each line begins.

    Returns:
        The comparison holds every run, and sums them up by method.

    Raises:
        InputError: A line has faults, a method is unknown, or an option is out of range.
    """
    _require_at_least(1, seeds=seeds, count=count)
    _require_at_least(0, seed=seed)
    given = _several("lines", lines, str, os.PathLike, Line)
    reading = {
        "stations": stations,
        "sheet": sheet,
        "column": column,
        "ignore": ignore,
        "mapping": mapping,
    }
    cases = find_cases([own for own in given if not isinstance(own, Line)], count=count, **reading)
    cases += _own_cases([own for own in given if isinstance(own, Line)], cases)
    bundles = _several("policy", policy, str, os.PathLike, Policy) if policy else [None]
    # An alias is looked up once, since it may move.
    policies = [load_policy(own) if is_stored(own) else own for own in bundles]
    chosen, counts = _several("method", method, str, Method), _several("samples", samples, Integral)
    names = _names(own for own in chosen if isinstance(own, str))
    methods = parse_methods(names, samples=counts, bundles=policies, time_limit=time_limit)
    rivals = rivals_of(names, counts, *policies) if len(policies) == 2 else []
    methods += [own for own in chosen if isinstance(own, Method)]
    if faults := list(repeated_ids("method", (own.name for own in methods))):
        raise InputError(faults)
    all_seeds = range(seed, seed + seeds)
    return compare(
        cases,
        methods,
        seeds=all_seeds,
        time_limit=time_limit,
        report=report or _hush,
        rivals=rivals,
    )


def log_comparison(
    comparison: Comparison,
    tracking_uri: str | None = None,
    *,
    parameters: Mapping[str, Any] | None = None,
    report: Callable[[str], None] | None = None,
) -> str:
    """This logs a comparison to MLflow, as a run with a child for each method.

    Args:
        comparison: `evaluate` returned it.
        tracking_uri: The run goes to the experiment `albp-evaluate` of this store. By default that
            is `MLFLOW_TRACKING_URI`, or else `./albp-runs`.
        parameters: The runs get these as their parameters. The one called "lines" names the run.
        report: This function is given a text that says where the run went.

    Returns:
        This is the id of the parent run.

    Raises:
        InputError: The store cannot be reached or written.
    """
    from albp_rllib.evaluation import tracking
    from albp_rllib.experiments.store import open_store, store_uri
    from albp_rllib.experiments.tracking.experiment_names import default_experiment_id
    from albp_rllib.tracker.client import tracker_faults

    client = open_store(store_uri(tracking_uri), create=True)
    with tracker_faults(client.tracking_uri, "logging the comparison"):
        experiment = default_experiment_id(client, EXPERIMENT)
        run_id = tracking.log_comparison(client, experiment, comparison, dict(parameters or {}))
        name = client.get_experiment(experiment).name
    (report or _hush)(f"logged as run {run_id} of the experiment {name}")
    return run_id


def simulate(
    line: Line,
    *,
    method: str | Sequence[str] = simulation.METHODS,
    runs: int = 30,
    seed: int = 0,
    time_between_breakdowns: float | None = None,
    repair_time: float | None = None,
    duration_noise: float | None = None,
    policy: str | Path | Policy | None = None,
    samples: int = 1,
    rule: str | None = None,
    time_limit: float = 0.2,
    plan_time_limit: float = 10,
    report: Callable[[str], None] | None = None,
) -> Simulation:
    """This runs a line many times under breakdowns and varying durations, with several methods.

    Args:
        line: Each shift does all the work of this line.
        method: Each is "policy", "rule", "shifted", "replanned" or "search". All of them meet the
            same draws.
        runs: Each method runs this many shifts, at least 2.
        seed: It seeds the draws and the methods.
        time_between_breakdowns: A station stays up this long on average, or with `math.inf` for
            ever. By default the stations have the line's own `breakdowns` or, if it states
            nothing uncertain, it is three times the lower bound on the makespan.
        repair_time: A repair takes this long on average. By default it is a fifth of that bound.
        duration_noise: A duration's standard deviation is this share of it. By default that is
            the line's own `variation` or, if it states nothing uncertain, 0.2.
        policy: The methods "policy" and "search" use this one, or one that `load_policy` takes by
            name. By default it is the shipped one.
        samples: The policy makes this many passes at each event.
        rule: The method "rule" uses this one, or by default the best at each event.
        time_limit: "replanned" and "search" get this many seconds each time that they replan.
        plan_time_limit: "shifted" and "replanned" get this many seconds for their first plan.
        report: This function, such as `print`, is given a text as each shift begins.

    Returns:
        The simulation holds every shift, and sums them up by method with 95% intervals.

    Raises:
        InputError: A method is unknown, an option is out of range, or the line has no plan even
            without disturbances.
    """
    _require_at_least(2, runs=runs)
    _require_at_least(0, seed=seed)
    between, usual = time_between_breakdowns, simulation.usual_disturbances(line)
    is_certain = not (has_breakdowns(line) or has_variation(line))
    if is_certain or between is not None or repair_time is not None:
        between = usual.time_between_breakdowns if between is None else between
        repair_time = usual.repair_time if repair_time is None else repair_time
    if is_certain and duration_noise is None:
        duration_noise = usual.duration_noise
    line, disturbances = disturbed(line, between, repair_time, duration_noise)
    bundle = policy if policy is None or isinstance(policy, Policy) else load_policy(policy)
    return simulation.simulate(
        line,
        disturbances,
        methods=_names(_several("method", method, str)),
        runs=runs,
        seed=seed,
        options=simulation.Options(bundle, samples, rule, time_limit, plan_time_limit),
        report=report or _hush,
    )


def _hush(_: str) -> None:
    pass


def _several(name: str, given: Any, *kinds: type) -> list[Any]:
    """This takes one value as a list of one."""
    values = [given] if isinstance(given, kinds) else list(given)
    if not values:
        raise InputError(f"{name} is empty; give at least one")
    for value in (value for value in values if not isinstance(value, kinds)):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise InputError(f"{name} holds {reprlib.repr(value)}; give each as {wanted}")
    return values


def _names(texts: Iterable[str]) -> list[str]:
    return [name.strip() for text in texts for name in text.split(",")]


def _own_cases(lines: list[Line], others: list[Case]) -> list[Case]:
    """Runs are grouped by the line's name, and lines that were built in code often share one."""
    names = [line.name for line in lines] + [case.name for case in others]
    return [
        Case(line.name if names.count(line.name) == 1 else f"{line.name} #{number}", line)
        for number, line in enumerate(lines, 1)
    ]


def _require_at_least(least: int, **counts: int) -> None:
    if faults := [f"{key} is {n}; use {least} or more" for key, n in counts.items() if n < least]:
        raise InputError(faults)
