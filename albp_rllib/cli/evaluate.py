"""`albp evaluate`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from albp_rllib.cli.comparing import SeedOption, comma_separated
from albp_rllib.cli.options import (
    ColumnOption,
    IgnoreOption,
    JsonOption,
    SheetOption,
    StationsOption,
    note_unused,
)
from albp_rllib.cli.output import log, print_json, print_table, say
from albp_rllib.cli.training import TrackingUri, store_uri
from albp_rllib.model.errors import InputError

if TYPE_CHECKING:
    from mlflow import MlflowClient

    from albp_rllib.evaluation.comparison import Comparison

EXPERIMENT = "albp-evaluate"
SOURCES_HELP = "Files, folders of them, shipped lines, or generated families such as 10x15."
METHOD_HELP = "policy, rule, rule:NAME, search, hybrid or exact; several with commas."
REFERENCES = {
    "bounds.csv": "against bounds.csv",
    "optimal": "against the proven optimum",
    "best found": "against the best result found, which is not proven optimal",
    "infeasible": "left out as infeasible",
    "not_found": "left out as no method found a schedule",
}


USED_BY = {
    "samples": ["policy"],
    "policy": ["policy", "search", "hybrid"],
    "time_limit": ["search", "hybrid", "exact"],
}


def evaluate(
    context: typer.Context,
    sources: Annotated[list[str], typer.Argument(metavar="FILE_OR_FOLDER...", help=SOURCES_HELP)],
    method: Annotated[
        list[str] | None, typer.Option(help=METHOD_HELP, show_default="policy,rule")
    ] = None,
    samples: Annotated[
        list[str] | None, typer.Option(help="Passes of the policy.", show_default="1,100")
    ] = None,
    policy: Annotated[
        list[Path] | None, typer.Option(metavar="BUNDLE", help="Repeat it to compare bundles.")
    ] = None,
    time_limit: Annotated[
        float, typer.Option(help="Seconds a line for search, hybrid and exact.")
    ] = 10,
    seeds: Annotated[int, typer.Option(min=1, max=1000, help="Runs of a seeded method.")] = 3,
    seed: SeedOption = 0,
    count: Annotated[int, typer.Option(min=1, max=100_000, help="Lines of each family.")] = 10,
    stations: StationsOption = None,
    sheet: SheetOption = None,
    column: ColumnOption = None,
    ignore: IgnoreOption = None,
    csv: Annotated[Path | None, typer.Option(help="Save every run as a row.")] = None,
    mlflow: Annotated[bool, typer.Option("--mlflow", help="Log the results to MLflow.")] = False,
    tracking_uri: TrackingUri = None,
    as_json: JsonOption = False,
) -> None:
    """Gaps and times of methods side by side, against a bounds.csv or the exact solver."""
    from albp_rllib.evaluation.cases import find_cases
    from albp_rllib.evaluation.comparison import compare
    from albp_rllib.evaluation.methods import parse_methods
    from albp_rllib.formats.documents import output_suffix

    if csv:
        output_suffix(csv, (".csv",))
    counts, bundles = _sample_counts(samples), policy or (None,)
    cases = find_cases(
        sources, count=count, stations=stations, sheet=sheet, column=column, ignore=ignore
    )
    names = comma_separated(method) or ["policy", "rule"]
    reference = ["exact"] if any(case.best_known is None for case in cases) else []
    note_unused(context, USED_BY, names + reference)
    methods = parse_methods(names, samples=counts, bundles=bundles, time_limit=time_limit)
    client = _open_tracker(tracking_uri) if mlflow or tracking_uri else None
    all_seeds = range(seed, seed + seeds)
    comparison = compare(cases, methods, seeds=all_seeds, time_limit=time_limit, report=log)
    if as_json:
        print_json(comparison.to_dict())
    else:
        _print_comparison(comparison)
    if csv:
        _write_runs(comparison, csv)
    if client:
        lines = " ".join(Path(source).name for source in sources)
        settings = {"lines": lines, "seeds": seeds, "seed": seed, "time_limit": time_limit}
        _log(client, comparison, settings)
    if all(run.makespan is None for run in comparison.runs):
        raise typer.Exit(1)


def _sample_counts(given: list[str] | None) -> list[int]:
    entries = comma_separated(given) or ["1", "100"]
    try:
        return [int(entry) for entry in entries]
    except ValueError:
        fault = f"--samples: {','.join(entries)!r} is not whole numbers; write them as in 1,100"
        raise InputError(fault) from None


def _print_comparison(comparison: "Comparison") -> None:
    def percent(value: float | None) -> str:
        return "-" if value is None else f"{value:.2f}"

    summaries = comparison.summaries()
    headers = ["method", "solved", "at reference", "gap %", "spread", "seconds"]
    rows = [
        [
            *(s.method, f"{s.solved}/{s.runs}", f"{s.at_reference}/{s.runs}"),
            *(percent(s.gap), percent(s.gap_spread), f"{s.seconds:.3f}", percent(s.common_gap)),
        ]
        for s in summaries
    ]
    if any(summary.solved < summary.runs for summary in summaries):
        headers.append("gap % where all solved")
    print_table(headers, (row[: len(headers)] for row in rows))
    kinds = Counter({run.line: run.reference_kind for run in comparison.runs}.values())
    for kind, lines in kinds.items():
        say(f"{lines} line{'s' * (lines > 1)} {REFERENCES[kind]}")


def _write_runs(comparison: "Comparison", path: Path) -> None:
    from albp_rllib.formats.tables.csv_files import write_csv

    runs = comparison.to_dict()["runs"]
    write_csv(path, [list(runs[0]), *(list(run.values()) for run in runs)])
    log(f"runs written to {path}")


def _open_tracker(tracking_uri: str | None) -> "MlflowClient":
    from albp_rllib.experiments.store import open_store

    return open_store(store_uri(tracking_uri), create=True)


def _log(client: "MlflowClient", comparison: "Comparison", settings: dict[str, Any]) -> None:
    from albp_rllib.evaluation.tracking import log_comparison
    from albp_rllib.experiments.config.compose import build_config
    from albp_rllib.experiments.running.launch import storage_of
    from albp_rllib.experiments.tracking.client import tracker_faults
    from albp_rllib.experiments.tracking.experiment_names import experiment_id

    config = build_config({})
    config.tracking.uri = client.tracking_uri
    with tracker_faults(client.tracking_uri, "logging the comparison"):
        experiment = experiment_id(client, EXPERIMENT, storage_of(config), is_chosen=False)
        run_id = log_comparison(client, experiment, comparison, settings)
        log(f"logged as run {run_id} of the experiment {client.get_experiment(experiment).name}")
