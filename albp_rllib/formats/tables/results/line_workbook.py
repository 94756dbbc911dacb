"""Writes a line as a workbook, and makes sure that it reads back the same."""

import logging
import warnings
from functools import partial
from pathlib import Path

from albp_rllib.formats.atomic import atomic_path
from albp_rllib.formats.notices import InputWarning, faults_of
from albp_rllib.formats.tables.files.workbook_writer import workbook_bytes
from albp_rllib.formats.tables.line_tables import read_line_tables
from albp_rllib.formats.tables.results.line_rows import line_sheets
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.fields import LineFields
from albp_rllib.model.lines.line import Line
from albp_rllib.model.parsing import parse_document

_TASKS_WORTH_PROGRESS = 5000


def write_line_workbook(line: Line, path: Path) -> None:
    is_long = len(line.tasks) >= _TASKS_WORTH_PROGRESS
    report = partial(logging.getLogger(__name__).log, logging.INFO if is_long else logging.DEBUG)
    with faults_of(path), atomic_path(path) as draft:
        report(f"1 of 2: writing {len(line.tasks):,} tasks")
        draft.write_bytes(workbook_bytes(line_sheets(line)))
        report("2 of 2: checking that the workbook reads back the same")
        _require_same_line(line, draft)


def _require_same_line(line: Line, workbook: Path) -> None:
    """Raise unless the workbook reads back as the same line, apart from its names.

    Cells lose their outer spaces, which may change an id.
    """

    def essence(line: LineFields) -> object:
        names_in_products = {"__all__": {"tasks": {"__all__": {"name"}}}}
        left_out: dict = {"name": True, "products": names_in_products, "tasks": True}
        # A task's fields are plain values, and on a long line dumping them would be slow.
        return line.model_dump(exclude=left_out), [vars(t) | {"name": None} for t in line.tasks]

    fix = "write JSON or YAML instead"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            # The line's parts fit together, so those of an equal one need no check.
            copy = parse_document(LineFields, read_line_tables(workbook).document)
            is_same = essence(copy) == essence(line)
    except InputError as error:
        raise InputError(f"the workbook would not read back ({error.faults[0]}); {fix}") from None
    if not is_same:
        raise InputError(f"a workbook cannot hold this line's ids as they are; {fix}")
