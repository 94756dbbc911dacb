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
    """Run several methods on several lines, and measure their gaps and times.

    A gap is measured against the `bounds.csv` beside a file. If a line has none, the exact solver
    joins the comparison, and the least cost of any method is the reference. Two policies are
    instead compared with each other, line by line, and the exact solver runs only if it is named.

    Args:
        lines: One or more of: a `Line`, a file, a folder of lines, a shipped line, or a family such
            as "10x15".
        method: One or more of: "policy", "search", "hybrid", "exact", "rule", "rule:NAME", or a
            `Method` of your own.
        samples: The numbers of passes. The policy runs once with each.
        policy: The policies to compare, or names that `load_policy` takes. By default the shipped
            one.
        time_limit: The seconds per line for the search, the hybrid and the exact solver.
        seeds: The number of runs per line of a method that depends on a seed.
        seed: The first seed, from which the others count up.
        count: The number of lines to generate of a family.
        stations: The number of identical stations, for a file that lists only tasks.
        sheet: The sheet of a workbook, or the file of a folder, that holds the tasks.
        column: A table's headers by role, as in `{"after": "Needs first"}`.
        ignore: Columns, sheets, files or sections not to read.
        mapping: A file with such reading options, as `write_mapping` saves them.
        report: A function, such as `print`, that gets a message as each line begins.

    Returns:
        Every run, and a summary by method.

    Raises:
        InputError: A line has faults, a method is unknown, or an option is out of range.
    """
    _require_at_least(1, seeds=seeds, count=count)
    _require_at_least(0, seed=seed)
    sources = _as_list("lines", lines, str, os.PathLike, Line)
    reading = {
        "stations": stations,
        "sheet": sheet,
        "column": column,
        "ignore": ignore,
        "mapping": mapping,
    }
    cases = find_cases(
        [source for source in sources if not isinstance(source, Line)], count=count, **reading
    )
    cases += _cases_of_lines([source for source in sources if isinstance(source, Line)], cases)
    bundles = _as_list("policy", policy, str, os.PathLike, Policy) if policy else [None]
    # An alias is looked up once, since it may move.
    policies = [load_policy(bundle) if is_stored(bundle) else bundle for bundle in bundles]
    chosen, counts = _as_list("method", method, str, Method), _as_list("samples", samples, Integral)
    names = _names(choice for choice in chosen if isinstance(choice, str))
    methods = parse_methods(names, samples=counts, bundles=policies, time_limit=time_limit)
    rivals = rivals_of(names, counts, *policies) if len(policies) == 2 else []
    methods += [choice for choice in chosen if isinstance(choice, Method)]
    if faults := list(repeated_ids("method", (choice.name for choice in methods))):
        raise InputError(faults)
    all_seeds = range(seed, seed + seeds)
    return compare(
        cases,
        methods,
        seeds=all_seeds,
        time_limit=time_limit,
        report=report or _ignore,
        rivals=rivals,
    )


def log_comparison(
    comparison: Comparison,
    tracking_uri: str | None = None,
    *,
    parameters: Mapping[str, Any] | None = None,
    report: Callable[[str], None] | None = None,
) -> str:
    """Log a comparison to MLflow, as a run with a child for each method.

    Args:
        comparison: What `evaluate` returned.
        tracking_uri: The store whose experiment `albp-evaluate` gets the run. By default
            `MLFLOW_TRACKING_URI`, or else `./albp-runs`.
        parameters: The parameters to log with the runs. The one called "lines" names the run.
        report: A function that gets a message saying where the run went.

    Returns:
        The id of the parent run.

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
    (report or _ignore)(f"logged as run {run_id} of the experiment {name}")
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
    """Simulate a line many times under breakdowns and varying durations, with several methods.

    Args:
        line: The line. Each simulated run does all of its work.
        method: One or more of "policy", "rule", "shifted", "replanned" and "search". All of them
            meet the same random draws.
        runs: The number of simulated runs for each method, at least 2.
        seed: The seed of the draws and the methods.
        time_between_breakdowns: A station's mean time to failure, or `math.inf` for none. By
            default the stations have the line's own `breakdowns` or, if it states nothing
            uncertain, it is three times the lower bound on the makespan.
        repair_time: The mean time to repair. By default it is a fifth of that bound.
        duration_noise: The coefficient of variation of the durations. By default it is the line's
            own `variation` or, if it states nothing uncertain, 0.2.
        policy: The policy of the methods "policy" and "search", or a name that `load_policy` takes.
            By default the shipped one.
        samples: The number of passes that the policy makes at each event.
        rule: The rule of the method "rule". By default the best at each event.
        time_limit: The seconds for each replan of "replanned" and "search".
        plan_time_limit: The seconds for the first plan of "shifted" and "replanned".
        report: A function, such as `print`, that gets a message as each run begins.

    Returns:
        Every simulated run, and a summary by method with 95% intervals.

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
        methods=_names(_as_list("method", method, str)),
        runs=runs,
        seed=seed,
        options=simulation.Options(bundle, samples, rule, time_limit, plan_time_limit),
        report=report or _ignore,
    )


def _ignore(_: str) -> None:
    pass


def _as_list(name: str, argument: Any, *types: type) -> list[Any]:
    """One value or several as a list. Raise if it is empty or holds another type."""
    values = [argument] if isinstance(argument, types) else list(argument)
    if not values:
        raise InputError(f"{name} is empty; give at least one")
    for value in (value for value in values if not isinstance(value, types)):
        wanted = " or ".join(kind.__name__ for kind in types)
        raise InputError(f"{name} holds {reprlib.repr(value)}; give each as {wanted}")
    return values


def _names(texts: Iterable[str]) -> list[str]:
    return [name.strip() for text in texts for name in text.split(",")]


def _cases_of_lines(lines: list[Line], others: list[Case]) -> list[Case]:
    """Cases with unique names, since runs are grouped by name and built lines often share one."""
    names = [line.name for line in lines] + [case.name for case in others]
    return [
        Case(line.name if names.count(line.name) == 1 else f"{line.name} #{number}", line)
        for number, line in enumerate(lines, 1)
    ]


def _require_at_least(least: int, **counts: int) -> None:
    if faults := [f"{key} is {n}; use {least} or more" for key, n in counts.items() if n < least]:
        raise InputError(faults)
