"""`albp convert`."""

from typing import Annotated

import typer

import albp_rllib
from albp_rllib.cli.options import (
    ColumnOption,
    DueTimeOption,
    IgnoreOption,
    LineFilesArgument,
    MappingOption,
    SheetOption,
    StartOption,
    StationsOption,
    TableOption,
    UnitOption,
)
from albp_rllib.cli.output import say


def convert(
    source: LineFilesArgument,
    target: Annotated[str, typer.Argument(help="A .json, .yaml or .xlsx file to write.")],
    stations: StationsOption = None,
    sheet: SheetOption = None,
    column: ColumnOption = None,
    ignore: IgnoreOption = None,
    table: TableOption = None,
    start: StartOption = None,
    unit: UnitOption = None,
    due_time: DueTimeOption = None,
    mapping: MappingOption = None,
) -> None:
    """Write any readable line as JSON, YAML or a workbook."""
    line = albp_rllib.convert(
        source,
        target,
        stations=stations,
        sheet=sheet,
        column=column,
        ignore=ignore,
        table=table,
        start=start,
        unit=unit,
        due_time=due_time,
        mapping=mapping,
    )
    say(f"wrote {target}: {line.task_count} tasks, {len(line.stations)} stations")
