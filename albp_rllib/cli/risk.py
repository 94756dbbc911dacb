"""`albp risk`."""

from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

import albp_rllib
from albp_rllib.cli import disturbances, options, replanning
from albp_rllib.cli.output import files_first, log, log_written, print_json, print_table, say
from albp_rllib.cli.reading import DEFAULT_READING, Reading, with_reading_options
from albp_rllib.formats.documents import read_schedule
from albp_rllib.formats.lines import line_path
from albp_rllib.formats.outputs import require_outputs
from albp_rllib.model.wording import Wording
from albp_rllib.planning.risk.showing import moment_text, order_rows, station_rows
from albp_rllib.plots.views import picture_suffix

if TYPE_CHECKING:
    from albp_rllib.planning.risk.result import Risk

PLOT_HELP = "Draw it as .png or .svg, or with the plan's report as .html."


@with_reading_options
def risk(
    line: options.LineFilesArgument,
    start_from: replanning.PlanOption,
    state: options.StateOption = None,
    now: options.NowOption = None,
    runs: Annotated[int, typer.Option(help="How often the plan is run.")] = 200,
    seed: Annotated[int, typer.Option(help="Of the draws.")] = 0,
    time_between_breakdowns: disturbances.TimeUpOption = None,
    repair_time: disturbances.RepairOption = None,
    duration_noise: disturbances.NoiseOption = None,
    reading: Reading = DEFAULT_READING,
    plot: Annotated[str | None, options.output_option(PLOT_HELP)] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Give each order of a plan its chance of being on time."""
    if plot:
        picture_suffix(plot)
    require_outputs([plot], [start_from, state, reading.mapping, *line[1:]], line_path(line[0]))
    document = reading.line(line)
    result = albp_rllib.risk(
        document,
        read_schedule(start_from, document),
        state=options.state_given(state, now, document),
        runs=runs,
        seed=seed,
        time_between_breakdowns=time_between_breakdowns,
        repair_time=repair_time,
        duration_noise=duration_noise,
    )
    with files_first(partial(_show, result, as_json)):
        if plot:
            result.write_plot(plot)
    log_written(chart=plot)


def _show(result: "Risk", as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict())
    else:
        _print_risk(result)
    for note in result.notes:
        log(f"note: {note}")


def _print_risk(result: "Risk") -> None:
    for headers, *rows in filter(None, (order_rows(result), station_rows(result))):
        print_table([*map(str, headers)], rows)
        say()
    words = Wording.of(result.line)
    half, most = (moment_text(words, end) for end in (result.makespan_p50, result.makespan_p90))
    say(f"{result.runs} runs with {result.uncertainty}.")
    if chances := [order.on_time for order in result.orders if order.on_time is not None]:
        say(f"On average {len(chances) - sum(chances):.1f} of {len(chances)} orders are late.")
    say(f"All work has ended by {half} in half of the runs, and by {most} in nine of ten.")
