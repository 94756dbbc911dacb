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
    """This reads a line in any format, and writes it as JSON, YAML or a workbook.

    Args:
        source: It is a file or a name, as `read_line` takes it.
        target: This file ends in .json, .yaml or .xlsx. It may not be the source.
        stations: A file that lists only tasks gets this many identical stations.
        sheet: This sheet of a workbook, or this file of a folder, holds the tasks.
        column: It maps roles to a table's headers, as in `{"after": "Needs first"}`.
        ignore: These columns, sheets, files or sections are not read.
        table: It maps the roles of an export's tables to their sheets or files.
        start: The plan begins at this date.
        unit: The times count in this unit.
        due_time: A due date that is given as a day falls at this time of it.
        mapping: This file has such choices, as `write_mapping` saves them.

    Returns:
        This is the line that was written.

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
    """This reads tables, and saves how they were understood for `read_line(mapping=...)`.

    Args:
        source: It is a workbook, a folder, a zip file or a list of files.
        target: This file ends in .yaml.
        sheet: This sheet of a workbook, or this file of a folder, holds the tasks.
        column: It maps roles to a table's headers, as in `{"orders.rank": "Priority"}`.
        ignore: These columns, sheets or files are not read.
        table: It maps the roles of an export's tables to their sheets or files.
        start: The plan begins at this date.
        unit: The times count in this unit.
        due_time: A due date that is given as a day falls at this time of it.
        mapping: The choices of this earlier mapping hold too. It may be the target.

    Raises:
        InputError: The source has faults, or the target cannot be written.
    """
    choices = with_mapping(Choices.of(sheet, column, ignore, table, start, unit, due_time), mapping)
    read_and_map(*first_and_more(source, choices), target)
