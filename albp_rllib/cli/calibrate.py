"""`albp calibrate`."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

import albp_rllib
from albp_rllib.cli import options
from albp_rllib.cli.output import files_first, log, log_written, print_json, print_table, say
from albp_rllib.cli.reading import DEFAULT_READING, Reading, with_reading_options
from albp_rllib.formats.documents import LINE_SUFFIXES, output_suffix
from albp_rllib.formats.lines import line_path
from albp_rllib.formats.outputs import require_outputs

if TYPE_CHECKING:
    from albp_rllib.planning.calibration.results import Calibration, Estimate, StepEstimate

ACTUALS_HELP = "Past actuals: CSV files, workbooks, a folder of CSV files, or states."
DOWN_HELP = "Past outages, with the columns station, from and until. Repeat it for more."


@with_reading_options
def calibrate(
    line: options.LineArgument,
    actuals: Annotated[list[str], typer.Argument(help=ACTUALS_HELP, show_default=False)],
    down: Annotated[list[str] | None, typer.Option(metavar="FILE", help=DOWN_HELP)] = None,
    out: Annotated[str | None, options.output_option("Save the calibrated copy.")] = None,
    as_json: options.JsonOption = False,
    reading: Reading = DEFAULT_READING,
) -> None:
    """Estimate real times, their variation and breakdowns from past actuals."""
    if out:
        output_suffix(out, LINE_SUFFIXES)
    require_outputs([out], [*actuals, *(down or ()), reading.mapping], line_path(line))
    document = reading.line(line)
    calibration = albp_rllib.calibrate(document, actuals, down=down)
    with files_first(
        partial(print_json, calibration.to_dict()) if as_json else partial(_show, calibration)
    ):
        if out:
            albp_rllib.write_line(calibration.line, out)
    log_written(line=out)
    if not (out or as_json):
        log("note: nothing is saved; give --out for the calibrated copy")


def _show(calibration: "Calibration") -> None:
    unit = f"Times are in {calibration.line.unit}. " if calibration.line.unit else ""
    say(f"{unit}Brackets hold 95% intervals, and * marks what the copy does not get.\n")
    headers = ["step", "station", "lots", "size", "planned", "real time", "change", "variation"]
    print_table(headers, (row for step in calibration.steps for row in _rows(step)))
    if pooled := calibration.variation:
        say(f"\nvariation of the line: {_text(pooled)} from {pooled.count:,} lots")
    if calibration.stations:
        say()
        print_table(
            ["station", "uptime", "failures", "breakdown every", "repair"],
            (
                [
                    station.station,
                    round(station.uptime),
                    station.every.count,
                    _text(station.every),
                    _text(station.repair),
                ]
                for station in calibration.stations
            ),
        )
    if calibration.left_out:
        say()
        left_out = (
            [len(omission.rows), omission.reason, omission.rows[0]]
            for omission in calibration.left_out
        )
        print_table(["rows", "left out because", "for example"], left_out)
    for note in calibration.notes:
        log(f"note: {note}")


def _rows(step: "StepEstimate") -> Iterator[list[object]]:
    name = f"{step.product}/{step.task}" if step.product else step.task
    station = step.stations[0] + f" +{len(step.stations) - 1}" * (len(step.stations) > 1)
    change = f"{step.time.value / step.planned - 1:+.0%}" if step.time and step.time.value else ""
    times = step.planned, _text(step.time), change, _text(step.variation)
    yield [name, station, step.lots, step.size, *times]
    for part, estimate in (("per lot", step.fixed), ("per unit", step.duration)):
        if estimate:
            yield [f"  {part}", None, None, None, None, _text(estimate), None, None]


def _text(estimate: "Estimate | None") -> str:
    if estimate is None:
        return ""
    mark = "" if estimate.written else " *"
    if estimate.value is None or estimate.high is None:
        return f"over {_number(estimate.low)}{mark}"
    return f"{_number(estimate.value)} ({_number(estimate.low)}-{_number(estimate.high)}){mark}"


def _number(value: float) -> str:
    return f"{round(float(f'{value:.3g}'), 3):g}"
