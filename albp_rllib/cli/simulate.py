"""`albp simulate`."""

from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

import albp_rllib
from albp_rllib.cli.comparing import SeedOption, comma_separated
from albp_rllib.cli.options import (
    ColumnOption,
    IgnoreOption,
    JsonOption,
    LineArgument,
    MappingOption,
    PolicyOption,
    SheetOption,
    StationsOption,
    TrackingUri,
    note_unused,
    output_option,
)
from albp_rllib.cli.output import files_first, log, log_written, print_json, print_table, say

if TYPE_CHECKING:
    from albp_rllib.evaluation.simulation import Simulation, Summary

METHOD_HELP = "policy, rule, shifted, replanned or search; several with commas."
BETWEEN_HELP = "The mean time that a station stays up; inf for no breakdowns."
NOISE_HELP = "A duration's standard deviation, as a share of it."


USED_BY = {
    "policy": ["policy", "search"],
    "samples": ["policy", "search"],
    "rule": ["rule"],
    "time_limit": ["replanned", "search"],
    "plan_time_limit": ["shifted", "replanned"],
}


def simulate(
    context: typer.Context,
    line: LineArgument,
    method: Annotated[
        list[str] | None, typer.Option(help=METHOD_HELP, show_default="all but search")
    ] = None,
    runs: Annotated[int, typer.Option(min=2, max=10_000, help="Shifts for each method.")] = 30,
    seed: SeedOption = 0,
    time_between_breakdowns: Annotated[
        float | None,
        typer.Option(help=BETWEEN_HELP, show_default="the line's own, or else 3 x its lower bound"),
    ] = None,
    repair_time: Annotated[
        float | None, typer.Option(help="The mean.", show_default="a fifth of the lower bound")
    ] = None,
    duration_noise: Annotated[
        float | None, typer.Option(help=NOISE_HELP, show_default="the line's own, or else 0.2")
    ] = None,
    policy: PolicyOption = None,
    samples: Annotated[int, typer.Option(help="Passes of the policy at each event.")] = 1,
    rule: Annotated[str | None, typer.Option(help="By default the best at each event.")] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds for each replanning or search.")] = 0.2,
    plan_time_limit: Annotated[float, typer.Option(help="Seconds for the first plan.")] = 10,
    stations: StationsOption = None,
    sheet: SheetOption = None,
    column: ColumnOption = None,
    ignore: IgnoreOption = None,
    mapping: MappingOption = None,
    plot: Annotated[str | None, output_option("Draw the results as .png or .svg.")] = None,
    as_json: JsonOption = False,
    tracking_uri: TrackingUri = None,
) -> None:
    """Methods side by side under breakdowns and varying durations."""
    from albp_rllib.evaluation.simulation import METHODS
    from albp_rllib.formats.documents import output_suffix
    from albp_rllib.formats.outputs import require_outputs

    if plot:
        output_suffix(plot, (".png", ".svg"))
    require_outputs([plot], [line, mapping])
    methods = comma_separated(method) or METHODS
    note_unused(context, USED_BY, methods)
    result = albp_rllib.simulate(
        albp_rllib.read_line(
            line, stations=stations, sheet=sheet, column=column, ignore=ignore, mapping=mapping
        ),
        method=methods,
        runs=runs,
        seed=seed,
        time_between_breakdowns=time_between_breakdowns,
        repair_time=repair_time,
        duration_noise=duration_noise,
        policy=albp_rllib.load_policy(policy, tracking_uri) if policy else None,
        samples=samples,
        rule=rule,
        time_limit=time_limit,
        plan_time_limit=plan_time_limit,
        report=log,
    )
    with files_first(partial(_print_simulation, result, runs, as_json)):
        if plot:
            result.write_plot(plot)
    log_written(chart=plot)
    if not any(map(result.makespans, result.outcomes)):
        log("no shift ended: a task that cannot pause starts again after a breakdown; try fewer")
        raise typer.Exit(1)


def _print_simulation(result: "Simulation", runs: int, as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict())
        return
    print_summaries(result.summaries())
    say(f"95% intervals over {runs} shifts, with {result.uncertainty}")
    if result.planned_makespan is not None:
        cost = f" and costs {result.planned_cost}" if result.has_cost else ""
        say(f"undisturbed, the exact plan takes {result.planned_makespan}{cost}")


def print_summaries(summaries: list["Summary"]) -> None:
    by_cost = any(summary.cost for summary in summaries)
    headers = ["method", "ended", f"mean {'cost' if by_cost else 'makespan'}", "95th percentile"]
    headers += [f"minus {summaries[0].method}", *["tardiness", "makespan"] * by_cost]

    def row(s: "Summary") -> list[object]:
        estimates = [s.makespan, s.makespan_p95, s.difference]
        if by_cost:
            estimates = [s.cost, s.cost_p95, s.cost_difference, s.tardiness, s.makespan]
        cells = [s.method, f"{s.ended}/{s.shifts}", *(estimate or "-" for estimate in estimates)]
        return [*cells, s.missed_deadlines, round(s.decision_ms, 2)]

    print_table([*headers, "missed deadlines", "ms a decision"], map(row, summaries))
