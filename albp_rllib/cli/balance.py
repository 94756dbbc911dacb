"""`albp balance`."""

import re
from functools import partial
from typing import Annotated, Any

import typer

import albp_rllib
from albp_rllib.cli.balance_options import (
    AnyOrderOption,
    AvailableOption,
    DemandOption,
    LayoutOption,
    MachinesOption,
    ModelsOption,
    ParallelOption,
    PeakOption,
    show_balance,
)
from albp_rllib.cli.options import (
    ColumnOption,
    IgnoreOption,
    JsonOption,
    LineArgument,
    MappingOption,
    SheetOption,
    output_option,
)
from albp_rllib.cli.output import files_first, log, log_written, print_json, print_table, say
from albp_rllib.model.balancing.balance import Balance, BalanceRange
from albp_rllib.model.errors import InputError
from albp_rllib.plots.views import BalanceView, picture_suffix


def balance(
    line: LineArgument,
    cycle_time: Annotated[
        float | None, typer.Option(help="Find the fewest operators for this cycle time.")
    ] = None,
    stations: Annotated[
        int | None,
        typer.Option(
            "--stations",
            "--operators",
            min=1,
            help="Find the shortest cycle for this many operators.",
        ),
    ] = None,
    cycle_times: Annotated[
        str | None,
        typer.Option(
            "--range", metavar="FROM-TO", help="List operators against these cycle times."
        ),
    ] = None,
    demand: DemandOption = None,
    available: AvailableOption = None,
    parallel: ParallelOption = None,
    models: ModelsOption = None,
    peak: PeakOption = None,
    layout: LayoutOption = None,
    machines: MachinesOption = None,
    any_order: AnyOrderOption = False,
    time_limit: Annotated[float, typer.Option(help="Seconds to search for.")] = 10,
    seed: Annotated[int, typer.Option(min=0, help="Seeds the search.")] = 0,
    out: Annotated[str | None, output_option("Write .json, .yaml, .csv or .xlsx.")] = None,
    chart: Annotated[str | None, output_option("Draw .png, .svg or an .html report.")] = None,
    view: Annotated[BalanceView, typer.Option(help="What a .png or .svg --chart shows.")] = "loads",
    sheet: SheetOption = None,
    column: ColumnOption = None,
    ignore: IgnoreOption = None,
    mapping: MappingOption = None,
    as_json: JsonOption = False,
) -> None:
    """Balance a paced line: the fewest operators, or the shortest cycle time."""
    from albp_rllib.formats.documents import output_suffix
    from albp_rllib.formats.lines import line_path
    from albp_rllib.formats.outputs import require_outputs

    if out:
        output_suffix(out)
    if chart:
        picture_suffix(chart)
    require_outputs([out, chart], [mapping], line_path(line))
    if view != "loads" and (cycle_times or not (chart and picture_suffix(chart) != ".html")):
        log("note: --view is not used without --chart FILE.png or FILE.svg, nor with --range")
    if cycle_times is not None and (cycle_time is not None or stations is not None):
        raise InputError("give --range, --cycle-time or --stations, but only one of them")
    if cycle_times is not None and (demand is not None or available is not None):
        raise InputError("give a range of cycle times, or --demand with --available, but not both")
    options: dict[str, Any] = {
        "parallel": parallel,
        "models": models,
        "peak": peak,
        "layout": layout,
    }
    options |= {
        "machines": machines,
        "any_order": any_order,
        "time_limit": time_limit,
        "seed": seed,
    }
    options |= {"sheet": sheet, "column": column, "ignore": ignore, "mapping": mapping}
    result: Balance | BalanceRange
    if cycle_times is None:
        options |= {"cycle_time": cycle_time, "stations": stations}
        result = albp_rllib.balance(line, demand=demand, available=available, **options)
    else:
        result = albp_rllib.balance_range(line, _ends(cycle_times), **options)
    with files_first(partial(_report, result, as_json)):
        if not result.found:
            raise typer.Exit(1)
        if out:
            albp_rllib.write_balance(result, out)
        if chart:
            albp_rllib.draw(result, chart, view=view)
    log_written(balance=out, chart=chart)


def _report(result: Balance | BalanceRange, as_json: bool) -> None:
    first = result if isinstance(result, Balance) else result.balances[0]
    for note in first.notes:
        log(f"note: {note}")
    if as_json:
        print_json(result.to_dict())
    elif not result.found:
        say(f"{result.line}: {first.status}")
    else:
        _show(result)


def _ends(text: str) -> tuple[float, float]:
    number = r"\s*(\d{1,12}(?:\.\d+)?)\s*"
    if not (parts := re.fullmatch(rf"{number}(?:-|:|\.\.){number}", text, re.ASCII)):
        raise InputError(f"--range: {text[:40]!r} is not two cycle times; write it as in 60-120")
    return float(parts[1]), float(parts[2])


def _show(result: Balance | BalanceRange) -> None:
    from albp_rllib.formats.tables.results.balance_rows import range_rows

    if isinstance(result, BalanceRange):
        headers, *rows = range_rows(result, in_percent=True)
        print_table([str(header) for header in headers], rows)
        return
    counted = "stations" if result.operators is None else "operators"
    bounded = counted if result.objective == "stations" else "for the cycle time"
    show_balance(
        result,
        f"{result.line}: {result.size_in_words}, cycle time {result.cycle_time} "
        f"({result.status}; lower bound {result.lower_bound} {bounded}) in {result.seconds:.2f} s",
    )
