"""`albp evaluate`."""

from collections import Counter
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import albp_rllib
from albp_rllib.cli.comparing import SeedOption, comma_separated
from albp_rllib.cli.options import (
    POLICY_HELP,
    ColumnOption,
    IgnoreOption,
    JsonOption,
    MappingOption,
    SheetOption,
    StationsOption,
    TrackingUri,
    note_unused,
    output_option,
)
from albp_rllib.cli.output import files_first, log, log_written, print_json, print_table, say
from albp_rllib.model.errors import InputError
from albp_rllib.policies.stored import is_stored
from albp_rllib.tracker.uris import store_uri

if TYPE_CHECKING:
    from albp_rllib.evaluation.comparison import Comparison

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
        list[str] | None,
        typer.Option(metavar="BUNDLE", help=f"{POLICY_HELP} Repeat it to compare policies."),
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
    mapping: MappingOption = None,
    csv: Annotated[str | None, output_option("Save every run as a row.")] = None,
    mlflow: Annotated[bool, typer.Option("--mlflow", help="Log the results to MLflow.")] = False,
    tracking_uri: TrackingUri = None,
    as_json: JsonOption = False,
) -> None:
    """Gaps and times of methods side by side, against a bounds.csv or the exact solver."""
    from albp_rllib.formats.documents import output_suffix
    from albp_rllib.formats.lines import line_path
    from albp_rllib.formats.outputs import require_outputs

    if csv:
        output_suffix(csv, (".csv",))
    inputs = [path for path in map(line_path, sources) if path]
    bounds = [path.parent / "bounds.csv" for path in inputs]
    require_outputs([csv], [*inputs, *bounds, mapping, *(policy or ())])
    counts, names = _sample_counts(samples), comma_separated(method) or ["policy", "rule"]
    # A store that is named for the sake of a policy in it is only read.
    if is_tracked := bool(mlflow or (tracking_uri and not any(map(is_stored, policy or ())))):
        from albp_rllib.experiments.store import open_store

        open_store(store_uri(tracking_uri), create=True)  # A bad store is refused before the work.
    bundles = [
        albp_rllib.load_policy(name, tracking_uri) if is_stored(name) else Path(name)
        for name in policy or ()
    ]
    comparison = albp_rllib.evaluate(
        sources,
        method=names,
        samples=counts,
        policy=bundles or None,
        time_limit=time_limit,
        seeds=seeds,
        seed=seed,
        count=count,
        stations=stations,
        sheet=sheet,
        column=column,
        ignore=ignore,
        mapping=mapping,
        report=log,
    )
    note_unused(context, USED_BY, [*names, *(run.method for run in comparison.runs)])
    with files_first(partial(_print_comparison, comparison, as_json)):
        if csv:
            comparison.write_csv(csv)
    log_written(runs=csv)
    if is_tracked:
        lines = " ".join(Path(source).name for source in sources)
        settings = {"lines": lines, "seeds": seeds, "seed": seed, "time_limit": time_limit}
        albp_rllib.log_comparison(comparison, tracking_uri, parameters=settings, report=log)
    if all(run.makespan is None for run in comparison.runs):
        raise typer.Exit(1)


def _sample_counts(values: list[str] | None) -> list[int]:
    entries = comma_separated(values) or ["1", "100"]
    try:
        return [int(entry) for entry in entries]
    except ValueError:
        fault = f"--samples: {','.join(entries)!r} is not whole numbers; write them as in 1,100"
        raise InputError(fault) from None


def _print_comparison(comparison: "Comparison", as_json: bool) -> None:
    if as_json:
        print_json(comparison.to_dict())
        return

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
    for pair in comparison.pairs:
        say(f"\n{pair}")
