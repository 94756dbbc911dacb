"""Schedules and balances as a CSV file or a workbook."""

from pathlib import Path
from typing import Any

from albp_rllib.formats.atomic import atomic_path
from albp_rllib.formats.notices import faults_of
from albp_rllib.formats.tables.csv_files import read_csv, write_csv
from albp_rllib.formats.tables.headers import SCHEDULE
from albp_rllib.formats.tables.quantities import Quantities
from albp_rllib.formats.tables.rows import Rows, assignment_rows, schedule_rows, station_rows
from albp_rllib.formats.tables.sheet import Sheet
from albp_rllib.formats.tables.table import Table
from albp_rllib.model.balance import Balance
from albp_rllib.model.errors import InputError
from albp_rllib.model.line import Line
from albp_rllib.model.schedule import Schedule


def write_schedule_table(schedule: Schedule, path: Path, line: Line) -> None:
    _write(path, {"schedule": schedule_rows(schedule, line), "summary": _summary(schedule)})


def write_balance_table(balance: Balance, path: Path, line: Line) -> None:
    sheets = {"balance": assignment_rows(balance, line), "loads": station_rows(balance)}
    _write(path, sheets | {"summary": _summary(balance)})


def read_schedule_table(path: Path) -> dict[str, Any]:
    """The entries alone: a table that was edited no longer has its old makespan or status."""
    table = Table(_first_sheet(path), SCHEDULE)
    time = Quantities([table]).time
    entries = []
    for row in table.rows:
        for role in SCHEDULE.required:
            table.require(row, role)
        names = {role: table.text(row, role) for role in ("id", "station")}
        entries.append(
            names | {r: table.read(row, table.column(r), time) for r in ("start", "end")}
        )
    if table.faults:
        raise InputError(table.faults)
    return {"tasks": entries}


def _first_sheet(path: Path) -> Sheet:
    if path.suffix.lower() == ".csv":
        return read_csv(path, SCHEDULE)
    from albp_rllib.formats.tables.workbooks import read_workbook

    sheets = read_workbook(path)
    return sheets.get("schedule") or next(iter(sheets.values()), Sheet("", []))


def _summary(result: Schedule | Balance) -> Rows:
    facts = [[key, value] for key, value in result.to_dict().items() if not isinstance(value, list)]
    return [["fact", "value"], *facts, *(["note", note] for note in result.notes)]


def _write(path: Path, sheets: dict[str, Rows]) -> None:
    """A CSV file takes only the first sheet."""
    if path.suffix.lower() == ".csv":
        write_csv(path, next(iter(sheets.values())))
        return
    from albp_rllib.formats.tables.workbooks import save_workbook

    with faults_of(path), atomic_path(path) as draft:
        save_workbook(draft, sheets)
