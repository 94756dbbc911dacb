"""`albp balance`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from albp_rllib.cli.options import ColumnOption, IgnoreOption, JsonOption, LineArgument, SheetOption
from albp_rllib.cli.output import log, print_json, print_table, say
from albp_rllib.model.balance import Balance
from albp_rllib.model.errors import InputError
from albp_rllib.model.paced import cycle_time_of
from albp_rllib.plots.views import BalanceView, picture_suffix

if TYPE_CHECKING:
    from albp_rllib.formats.lines import Reading


def balance(
    line: LineArgument,
    cycle_time: Annotated[
        float | None, typer.Option(help="Find the fewest stations for this cycle time.")
    ] = None,
    stations: Annotated[
        int | None, typer.Option(min=1, help="Find the shortest cycle time for this many stations.")
    ] = None,
    any_order: Annotated[
        bool, typer.Option("--any-order", help="Stations are workers, who may stand in any order.")
    ] = False,
    time_limit: Annotated[float, typer.Option(help="Seconds to search for.")] = 10,
    seed: Annotated[int, typer.Option(min=0, help="Seeds the search.")] = 0,
    out: Annotated[Path | None, typer.Option(help="Write .json, .yaml, .csv or .xlsx.")] = None,
    chart: Annotated[Path | None, typer.Option(help="Draw .png, .svg or an .html report.")] = None,
    view: Annotated[BalanceView, typer.Option(help="What a .png or .svg --chart shows.")] = "loads",
    sheet: SheetOption = None,
    column: ColumnOption = None,
    ignore: IgnoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Balance a paced line: the fewest stations, or the shortest cycle time."""
    from albp_rllib.formats.choices import Choices
    from albp_rllib.formats.documents import output_suffix, write_balance
    from albp_rllib.formats.lines import read_as_given, refuse_to_overwrite
    from albp_rllib.formats.notices import faults_of
    from albp_rllib.solvers.balancing.solve import balance_line

    if out:
        output_suffix(out)
        refuse_to_overwrite(line, out)
    if chart:
        picture_suffix(chart)
    if view != "loads" and not (chart and picture_suffix(chart) != ".html"):
        log("note: --view is not used without --chart FILE.png or FILE.svg")
    choices = Choices.of(sheet, column, ignore)
    if choices.headers("station", "machine"):
        raise InputError(
            "--column: a balance keeps to no fixed stations or kinds of machine; use --ignore to "
            "balance without them, or `albp solve` to run each task on its own"
        )
    reading = read_as_given(line, choices)
    with faults_of(line):
        if cycle_time is None and stations is None:
            cycle_time, stations = _own_question(reading)
        result = balance_line(
            reading.line,
            cycle_time=cycle_time,
            stations=stations,
            any_order=any_order or reading.any_order,
            time_limit=time_limit,
            seed=seed,
        )
    for note in result.notes:
        log(f"note: {note}")
    if as_json:
        print_json(result.to_dict())
    else:
        _show(result)
    if not result.found:
        raise typer.Exit(1)
    if out:
        write_balance(result, out, reading.line)
        log(f"balance written to {out}")
    if chart:
        from albp_rllib.plots.balance import write_balance_chart

        write_balance_chart(reading.line, result, chart, view)
        log(f"chart written to {chart}")


def _own_question(reading: Reading) -> tuple[float | None, int | None]:
    """The file's cycle time, or else its number of stations."""
    cycle_time = cycle_time_of(reading.line) if reading.cycle_time is None else reading.cycle_time
    if cycle_time is not None:
        return cycle_time, None
    if reading.has_stations:
        return None, len(reading.line.stations)
    raise InputError(
        "the file has no cycle time and no stations; give --cycle-time C for the fewest stations, "
        "or --stations M for the shortest cycle"
    )


def _show(result: Balance) -> None:
    from albp_rllib.formats.tables.rows import station_rows

    if not result.found:
        say(f"{result.line}: {result.status}")
        return
    headers, *rows = station_rows(result)
    print_table([str(header) for header in headers], rows)
    bounded = "stations" if result.objective == "stations" else "for the cycle time"
    say(
        f"\n{result.line}: {len(result.stations)} stations, cycle time {result.cycle_time} "
        f"({result.status}; lower bound {result.lower_bound} {bounded}) in {result.seconds:.2f} s"
    )
    say(
        f"efficiency {result.efficiency:.1%}, idle time {result.idle_time}, "
        f"smoothness {result.smoothness:g}"
    )
