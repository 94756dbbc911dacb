"""`albp stream`."""

from typing import TYPE_CHECKING, Annotated

import typer

import albp_rllib
from albp_rllib.cli import disturbances, options
from albp_rllib.cli.comparing import SeedOption, comma_separated
from albp_rllib.cli.output import log, print_json, print_table, say

if TYPE_CHECKING:
    from albp_rllib.evaluation.streams.results import StreamComparison

BOOKS_HELP = "A line with orders, or a plant's past books with the newest last."
METHOD_HELP = (
    "rule (the best), policy, shipped, search, or one of fifo, spt, edd, wspt, atcs, covert, "
    "wcr+spt, 2pt+winq+npt and priority-index; several with commas."
)
USED_BY = {"policy": ["policy", "search"], "time_limit": ["search"]}


def stream(
    context: typer.Context,
    books: Annotated[list[str], typer.Argument(metavar="LINE...", help=BOOKS_HELP)],
    method: Annotated[
        list[str] | None, typer.Option(help=METHOD_HELP, show_default="rule,policy")
    ] = None,
    policy: Annotated[
        str | None,
        typer.Option(metavar="BUNDLE", help="A plant policy.", show_default="shipped-plant"),
    ] = None,
    load: Annotated[float, typer.Option(help="Of the busiest station or crew.")] = 0.85,
    orders: Annotated[int, typer.Option(help="Measured in each stream.")] = 400,
    warm_up: Annotated[
        int | None, typer.Option(help="Orders before those.", show_default="a quarter as many")
    ] = None,
    allowance: Annotated[float, typer.Option(help="Times the time until an order is due.")] = 1,
    vary: Annotated[bool, typer.Option(help="Draw orders like the books', or take theirs.")] = True,
    runs: Annotated[int, typer.Option(help="Streams for each method.")] = 20,
    seed: SeedOption = 0,
    tuning_seconds: Annotated[float, typer.Option(help="For the settings of each rule.")] = 0,
    time_limit: Annotated[float, typer.Option(help="Seconds of search for each shift.")] = 0.05,
    time_between_breakdowns: disturbances.TimeUpOption = None,
    repair_time: disturbances.RepairOption = None,
    duration_noise: disturbances.NoiseOption = None,
    workers: Annotated[
        int | None, typer.Option(help="Streams at once.", show_default="all cores")
    ] = None,
    mapping: options.MappingOption = None,
    as_json: options.JsonOption = False,
    tracking_uri: options.TrackingUri = None,
) -> None:
    """Methods side by side in a plant where orders keep arriving."""
    methods = comma_separated(method) or ["rule", "policy"]
    options.note_unused(context, USED_BY, methods)
    comparison = albp_rllib.simulate_stream(
        [albp_rllib.read_line(book, mapping=mapping) for book in books],
        method=methods,
        policy=albp_rllib.load_policy(policy, tracking_uri) if policy else None,
        load=load,
        orders=orders,
        warm_up=warm_up,
        allowance=allowance,
        vary=vary,
        runs=runs,
        seed=seed,
        tuning_seconds=tuning_seconds,
        time_limit=time_limit,
        time_between_breakdowns=time_between_breakdowns,
        repair_time=repair_time,
        duration_noise=duration_noise,
        workers=workers,
        report=log,
    )
    if as_json:
        print_json(comparison.to_dict())
    else:
        _print_comparison(comparison, runs)
    for note in comparison.notes:
        log(f"note: {note}")


def _print_comparison(comparison: "StreamComparison", runs: int) -> None:
    from albp_rllib.evaluation.streams.summary import figure_table

    headers, rows = figure_table(comparison.summaries(), comparison.unit)
    if ratios := comparison.ratios():
        rows.append(["cost over the first", "1", *(str(ratio or "-") for ratio in ratios.values())])
    print_table(headers, rows)
    streams = f"{runs} streams of {comparison.settings.orders} orders"
    say(f"{streams} at a load of {comparison.settings.load:.0%}, with {comparison.uncertainty}")
