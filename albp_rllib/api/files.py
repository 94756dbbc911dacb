"""Converts a line from one format to another, and saves how its tables are read."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from albp_rllib.formats.choices import Choices, Columns, Tables
from albp_rllib.formats.documents import write_line
from albp_rllib.formats.lines import (
    LineFiles,
    first_and_more,
    line_path,
    read_as_given,
    with_stations,
)
from albp_rllib.formats.mappings import with_mapping
from albp_rllib.formats.new_mappings import read_and_map
from albp_rllib.formats.outputs import require_outputs
from albp_rllib.model.lines.line import Line


def convert(
    source: LineFiles,
    target: str | Path,
    *,
    stations: int | None = None,
    sheet: str | None = None,
    column: Columns | None = None,
    ignore: Sequence[str] | None = None,
    table: Tables | None = None,
    start: str | date | None = None,
    unit: str | None = None,
    due_time: str | None = None,
    mapping: str | Path | None = None,
) -> Line:
    """Read a line in any format, and write it as JSON, YAML or a workbook.

    Args:
        source: A file or a name, as `read_line` takes it.
        target: A .json, .yaml or .xlsx file other than the source.
        stations: The number of identical stations, for a file that lists only tasks.
        sheet: The sheet of a workbook, or the file of a folder, that holds the tasks.
        column: A table's headers by role, as in `{"after": "Needs first"}`.
        ignore: Columns, sheets, files or sections not to read.
        table: The sheets or files of an export's tables, by role.
        start: The date at which the plan begins.
        unit: The unit of the times.
        due_time: The time of day of due dates that are given as a day.
        mapping: A file with such reading options, as `write_mapping` saves them.

    Returns:
        The line that was written.

    Raises:
        InputError: The source has faults, or the target cannot be written.
    """
    choices = with_mapping(Choices.of(sheet, column, ignore, table, start, unit, due_time), mapping)
    first, choices = first_and_more(source, choices)
    require_outputs([target], [mapping, *choices.files], line_path(first))
    line = with_stations(read_as_given(first, choices), stations, first)
    write_line(line, target)
    return line


def write_mapping(
    source: LineFiles,
    target: str | Path,
    *,
    sheet: str | None = None,
    column: Columns | None = None,
    ignore: Sequence[str] | None = None,
    table: Tables | None = None,
    start: str | date | None = None,
    unit: str | None = None,
    due_time: str | None = None,
    mapping: str | Path | None = None,
) -> None:
    """Read tables, and save how they were understood for `read_line(mapping=...)`.

    Args:
        source: A workbook, a folder, a zip file or a list of files.
        target: The .yaml file to write.
        sheet: The sheet of a workbook, or the file of a folder, that holds the tasks.
        column: A table's headers by role, as in `{"orders.rank": "Priority"}`.
        ignore: Columns, sheets or files not to read.
        table: The sheets or files of an export's tables, by role.
        start: The date at which the plan begins.
        unit: The unit of the times.
        due_time: The time of day of due dates that are given as a day.
        mapping: An earlier mapping whose options hold too. It may be the target.

    Raises:
        InputError: The source has faults, or the target cannot be written.
    """
    choices = with_mapping(Choices.of(sheet, column, ignore, table, start, unit, due_time), mapping)
    read_and_map(*first_and_more(source, choices), target)
