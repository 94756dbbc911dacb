"""Writes a line as a workbook, and makes sure that it reads back the same."""

import warnings
from pathlib import Path

from albp_rllib.formats.atomic import atomic_path
from albp_rllib.formats.notices import InputWarning, faults_of
from albp_rllib.formats.tables.files.workbook_writer import workbook_bytes
from albp_rllib.formats.tables.line_tables import read_line_tables
from albp_rllib.formats.tables.results.line_rows import line_sheets
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.line import Line


def write_line_workbook(line: Line, path: Path) -> None:
    with faults_of(path), atomic_path(path) as draft:
        draft.write_bytes(workbook_bytes(line_sheets(line)))
        _require_same_line(line, draft)


def _require_same_line(line: Line, workbook: Path) -> None:
    """Raise unless the workbook reads back as the same line, apart from its names.

    Cells lose their outer spaces, which may change an id.
    """

    def essence(line: Line) -> object:
        tasks = {"tasks": {"__all__": {"name"}}}
        captions: dict = {"name": True, "products": {"__all__": tasks}, **tasks}
        return line.model_dump(exclude=captions)

    fix = "write JSON or YAML instead"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            is_same = essence(Line.from_dict(read_line_tables(workbook).document)) == essence(line)
    except InputError as error:
        raise InputError(f"the workbook would not read back ({error.faults[0]}); {fix}") from None
    if not is_same:
        raise InputError(f"a workbook cannot hold this line's ids as they are; {fix}")
