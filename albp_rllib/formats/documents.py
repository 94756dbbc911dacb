"""Reads and writes lines, states, schedules and balances in the format that the suffix names."""

from collections.abc import Collection
from datetime import date, datetime
from pathlib import Path
from typing import Any

from albp_rllib.formats.atomic import write_text
from albp_rllib.formats.json_text import format_json, read_json
from albp_rllib.formats.notices import faults_of
from albp_rllib.formats.outputs import require_file_name
from albp_rllib.formats.yaml_text import read_yaml
from albp_rllib.formats.yaml_writer import format_yaml
from albp_rllib.model.balancing.balance import Balance, BalanceRange
from albp_rllib.model.balancing.models import joint_line
from albp_rllib.model.dates import number_or_text, parse_date
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import exact_number
from albp_rllib.model.lines.balance_rules import Restrictions, parse_restrictions
from albp_rllib.model.lines.faults.plant import moment_faults
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.result import Origin, known_origin, require_known
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.states.state import State

_YAML = (".yaml", ".yml")
TABLE_SUFFIXES = (".csv", ".xlsx")
_STATE_TABLES = (*TABLE_SUFFIXES, ".tsv", ".xlsm")
LINE_SUFFIXES = (".json", *_YAML, ".xlsx")
RESULT_SUFFIXES = (".json", *_YAML, *TABLE_SUFFIXES)


def read_document(path: str | Path) -> Any:
    """Plain data from a YAML file or, with any other suffix, a JSON file."""
    with faults_of(path):
        return (read_yaml if Path(path).suffix.lower() in _YAML else read_json)(Path(path))


def write_document(document: dict[str, Any], path: str | Path) -> None:
    write_text(path, (format_yaml if Path(path).suffix.lower() in _YAML else format_json)(document))


def output_suffix(path: str | Path, known: Collection[str] = RESULT_SUFFIXES) -> str:
    """The suffix of the format to write. Call it before long work, to fail early."""
    require_file_name(path)
    # A device such as /dev/stdout has no suffix.
    suffix = Path(path).suffix.lower() or ".json"
    if suffix not in known:
        raise InputError(f"cannot be written in this format; end it in {', '.join(known)}", path)
    return suffix


def read_state(
    path: str | Path, line: Line | None = None, *, now: float | datetime | str | None = None
) -> State:
    """Read a state from a JSON or YAML file, or from a table of actuals.

    Args:
        path: The file. A CSV file holds actuals, and a workbook may also have the sheets
            `down`, `stock` and `pinned`.
        line: If given, the line on which the state must be possible. A table needs it.
        now: The time of the state: a number, a date, or "now" for the computer's clock. By
            default that is the document's own time, or the latest that a table reports.

    Returns:
        The state, from which `solve` can plan the rest.

    Raises:
        InputError: The file cannot be read, or the state has faults.
    """
    moment = None if now is None else moment_of_now(now, line)
    if Path(path).suffix.lower() not in _STATE_TABLES:
        document = read_document(path)
        if moment is not None and isinstance(document, dict):
            document |= {"now": moment}
        return State.from_dict(document, path, line)
    if line is None:
        raise InputError("a table gives a state only together with its line; pass that too", path)
    from albp_rllib.formats.tables.states.reading import read_state_tables

    with faults_of(path):
        return State.from_dict(read_state_tables(Path(path), line, moment), path, line)


def moment_of_now(now: float | datetime | str, line: Line | None) -> float | datetime:
    """The point in time that `--now` stands for. A date may have any form that tables allow."""
    from albp_rllib.formats.tables.cells.date_cells import Dates

    moment = number_or_text(now.strip()) if isinstance(now, str) else now
    try:
        if isinstance(moment, str):
            this_minute = datetime.now().replace(second=0, microsecond=0)
            moment = this_minute if moment.casefold() == "now" else Dates([moment]).required(moment)
        moment = parse_date(moment) if isinstance(moment, date) else exact_number(moment)
    except ValueError as error:
        raise InputError(f"--now: {error}") from None
    if line and (faults := list(moment_faults("--now", moment, line.clock))):
        raise InputError(faults)
    return moment


def read_schedule(
    path: str | Path, line: Line | None = None, state: State | None = None
) -> Schedule:
    """Read a schedule, as it was written or as a planner edited it.

    Args:
        path: A JSON, YAML or CSV file, or a workbook. Of a table only the tasks are read.
        line: The line that it is meant for. With it a table may have dates in place of
            numbers, and the schedule can be drawn.
        state: The state that it starts from, which its charts then show.

    Returns:
        The schedule, not checked against the line. `check` and `review_schedule` do that.

    Raises:
        InputError: The file cannot be read, or holds no schedule.
    """
    if Path(path).suffix.lower() not in TABLE_SUFFIXES:
        schedule = Schedule.from_dict(read_document(path), path)
    else:
        from albp_rllib.formats.tables.results.schedule_table import read_schedule_table

        with faults_of(path):
            schedule = Schedule.from_dict(read_schedule_table(Path(path), line))
    return schedule.with_line(line, state) if line else schedule


def read_balance(path: str | Path, line: Line | None = None) -> Balance:
    """Read a balance from a JSON or YAML file. `review_balance` also reads tables.

    Args:
        path: A JSON or YAML file.
        line: The line that it was made for. With it the balance can be drawn.

    Returns:
        The balance with the figures that the file states, not checked against the line.

    Raises:
        InputError: The file is a table, cannot be read, or holds no balance.
    """
    if Path(path).suffix.lower() in TABLE_SUFFIXES:
        fix = "take review_balance(line, path).balance"
        raise InputError(f"a table gives a balance only together with its line; {fix}", path)
    balance = Balance.from_dict(read_document(path), path)
    return balance.with_line(line) if line else balance


def write_line(line: Line, path: str | Path) -> None:
    """Write a line, so that `read_line` gives it back.

    Args:
        line: The line, which is written whole or not at all.
        path: A file that ends in .json, .yaml or .xlsx.

    Raises:
        InputError: The file cannot be written, or a workbook's cells cannot hold the line.
    """
    if output_suffix(path, LINE_SUFFIXES) == ".xlsx":
        from albp_rllib.formats.tables.results.line_workbook import write_line_workbook

        write_line_workbook(line, Path(path))
    else:
        write_document(named_document(line), path)


def named_document(line: Line) -> dict[str, Any]:
    """The line's document with its name, without which it would take the file's when read again."""
    return {"format": line.format, "name": line.name} | line.to_dict()


def write_state(state: State, path: str | Path) -> None:
    """Write a state, so that `read_state` and `--state` take it.

    Args:
        state: The state, which is written whole or not at all.
        path: A file that ends in .json or .yaml.

    Raises:
        InputError: The file cannot be written.
    """
    output_suffix(path, (".json", *_YAML))
    write_document(state.to_dict(), path)


def write_schedule(schedule: Schedule, path: str | Path, line: Line | None = None) -> None:
    """Write a schedule as a document or as tables.

    Args:
        schedule: The schedule, which is written whole or not at all.
        path: A file that ends in .json, .yaml, .csv or .xlsx.
        line: The line that gives a table its names and orders, by default the schedule's own.

    Raises:
        InputError: The file cannot be written, or it is a table and the line is not known.
    """
    if output_suffix(path) in TABLE_SUFFIXES:
        from albp_rllib.formats.tables.results.writing import write_schedule_table

        line = line or known_origin(schedule, "for a table").line
        write_schedule_table(schedule, Path(path), line)
    else:
        write_document(schedule.to_dict(), path)


def write_balance(
    balance: Balance | BalanceRange,
    path: str | Path,
    line: Line | None = None,
    restrictions: Restrictions | None = None,
) -> None:
    """Write a balance or a range of them, as a document or as tables.

    Args:
        balance: The balance or range, which is written whole or not at all.
        path: A file that ends in .json, .yaml, .csv or .xlsx. A workbook has a sheet for each
            operator.
        line: The line that gives a table its names and times, by default the balance's own.
        restrictions: The source of the machines on the operators' sheets, by default those that
            the balance was made under.

    Raises:
        InputError: The file cannot be written, or it is a table and the line is not known.
    """
    if output_suffix(path) in TABLE_SUFFIXES:
        from albp_rllib.formats.tables.results.writing import write_balance_table

        origin = Origin(line) if line else known_origin(balance, "for a table")
        if isinstance(balance, Balance):
            line_of_tasks(balance, origin.line)
        kept = parse_restrictions(restrictions) or origin.restrictions
        write_balance_table(balance, Path(path), origin.line, kept)
    else:
        write_document(balance.to_dict(), path)


def line_of_tasks(balance: Balance, line: Line) -> Line:
    """The line with its models joined, as the balance sees it. Raises if a task is unknown."""
    line = joint_line(line, list(balance.models))
    require_known(
        "task", (name for station in balance.stations for name in station.tasks), line.tasks
    )
    return line
