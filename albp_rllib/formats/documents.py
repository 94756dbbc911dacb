"""Reads and writes lines, states, schedules and balances in the format that the suffix names."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from albp_rllib.formats.atomic import write_text
from albp_rllib.formats.json_text import format_json, read_json
from albp_rllib.formats.notices import faults_of
from albp_rllib.formats.yaml_text import read_yaml
from albp_rllib.formats.yaml_writer import format_yaml
from albp_rllib.model.balance import Balance, BalanceRange
from albp_rllib.model.balance_rules import Restrictions
from albp_rllib.model.errors import InputError
from albp_rllib.model.line import Line
from albp_rllib.model.schedule import Schedule
from albp_rllib.model.state import State

_YAML = (".yaml", ".yml")
TABLE_SUFFIXES = (".csv", ".xlsx")
LINE_SUFFIXES = (".json", *_YAML, ".xlsx")
RESULT_SUFFIXES = (".json", *_YAML, *TABLE_SUFFIXES)


def read_document(path: str | Path) -> Any:
    """Plain data from a YAML file or, with any other suffix, a JSON file."""
    with faults_of(path):
        return (read_yaml if Path(path).suffix.lower() in _YAML else read_json)(Path(path))


def write_document(document: dict[str, Any], path: str | Path) -> None:
    write_text(path, (format_yaml if Path(path).suffix.lower() in _YAML else format_json)(document))


def output_suffix(path: str | Path, known: Collection[str] = RESULT_SUFFIXES) -> str:
    """The format to write. Call it before long work, so that a wrong path costs nothing."""
    if Path(path).is_dir():
        raise InputError(f"this is a folder; name a file ending in {', '.join(known)}", path)
    # A device such as /dev/stdout has no suffix.
    suffix = Path(path).suffix.lower() or ".json"
    if suffix not in known:
        raise InputError(f"cannot be written in this format; end it in {', '.join(known)}", path)
    return suffix


def read_state(path: str | Path, line: Line) -> State:
    return State.from_dict(read_document(path), path, line)


def read_schedule(path: str | Path, line: Line | None = None) -> Schedule:
    """Given its `line`, a table may have dates in place of numbers."""
    if Path(path).suffix.lower() not in TABLE_SUFFIXES:
        return Schedule.from_dict(read_document(path), path)
    from albp_rllib.formats.tables.schedule_table import read_schedule_table

    with faults_of(path):
        return Schedule.from_dict(read_schedule_table(Path(path), line))


def write_schedule(schedule: Schedule, path: str | Path, line: Line) -> None:
    if output_suffix(path) in TABLE_SUFFIXES:
        from albp_rllib.formats.tables.results import write_schedule_table

        write_schedule_table(schedule, Path(path), line)
    else:
        write_document(schedule.to_dict(), path)


def write_line(line: Line, path: str | Path) -> None:
    if output_suffix(path, LINE_SUFFIXES) == ".xlsx":
        from albp_rllib.formats.tables.line_workbook import write_line_workbook

        write_line_workbook(line, Path(path))
    else:
        # Without its name, the line would take the file's when it is read again.
        write_document({"format": line.format, "name": line.name} | line.to_dict(), path)


def write_balance(
    balance: Balance | BalanceRange,
    path: str | Path,
    line: Line,
    restrictions: Restrictions | None = None,
) -> None:
    """With `restrictions`, the operators' sheets of a workbook name the machines."""
    if output_suffix(path) in TABLE_SUFFIXES:
        from albp_rllib.formats.tables.results import write_balance_table

        write_balance_table(balance, Path(path), line, restrictions or {})
    else:
        write_document(balance.to_dict(), path)
