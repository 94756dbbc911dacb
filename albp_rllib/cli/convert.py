"""`albp convert`."""

from typing import Annotated

import typer

import albp_rllib
from albp_rllib.cli.options import (
    LineFilesArgument,
)
from albp_rllib.cli.output import say
from albp_rllib.cli.reading import DEFAULT_READING, Reading, with_reading_options


@with_reading_options
def convert(
    source: LineFilesArgument,
    target: Annotated[str, typer.Argument(help="A .json, .yaml or .xlsx file to write.")],
    reading: Reading = DEFAULT_READING,
) -> None:
    """Write any readable line as JSON, YAML or a workbook."""
    line = albp_rllib.convert(
        source,
        target,
        **reading._asdict(),
    )
    say(f"wrote {target}: {line.task_count} tasks, {len(line.stations)} stations")
