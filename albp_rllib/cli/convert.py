"""`albp convert`."""

from typing import Annotated

import typer

import albp_rllib
from albp_rllib.cli.options import (
    ColumnOption,
    IgnoreOption,
    LineArgument,
    SheetOption,
    StationsOption,
)
from albp_rllib.cli.output import say


def convert(
    source: LineArgument,
    target: Annotated[str, typer.Argument(help="A .json, .yaml or .xlsx file to write.")],
    stations: StationsOption = None,
    sheet: SheetOption = None,
    column: ColumnOption = None,
    ignore: IgnoreOption = None,
) -> None:
    """Write any readable line as JSON, YAML or a workbook."""
    line = albp_rllib.convert(
        source, target, stations=stations, sheet=sheet, column=column, ignore=ignore
    )
    say(f"wrote {target}: {line.task_count} tasks, {len(line.stations)} stations")
