"""Converts a line from one format to another."""

from collections.abc import Sequence
from pathlib import Path

from albp_rllib.formats.choices import Columns
from albp_rllib.formats.documents import write_line
from albp_rllib.formats.lines import line_path, read_line
from albp_rllib.formats.outputs import require_outputs
from albp_rllib.model.line import Line


def convert(
    source: str | Path,
    target: str | Path,
    *,
    stations: int | None = None,
    sheet: str | None = None,
    column: Columns | None = None,
    ignore: Sequence[str] | None = None,
) -> Line:
    """This reads a line in any format, and writes it as JSON, YAML or a workbook.

    Args:
        source: It is a file or a name, as `read_line` takes it.
        target: This file ends in .json, .yaml or .xlsx. It may not be the source.
        stations: A file that lists only tasks gets this many identical stations.
        sheet: This sheet of a workbook, or this file of a folder, holds the tasks.
        column: It maps roles to a table's headers, as in `{"after": "Needs first"}`.
        ignore: These columns, sheets, files or sections are not read.

    Returns:
        This is the line that was written.

    Raises:
        InputError: The source has faults, or the target cannot be written.
    """
    require_outputs([target], line=line_path(source))
    line = read_line(source, stations=stations, sheet=sheet, column=column, ignore=ignore)
    write_line(line, target)
    return line
