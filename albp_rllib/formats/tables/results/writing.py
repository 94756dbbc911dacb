"""Writes schedules and balances as a CSV file or a workbook."""

from pathlib import Path

from albp_rllib.formats.atomic import write_bytes
from albp_rllib.formats.tables.files.csv_files import write_csv
from albp_rllib.formats.tables.results.balance_rows import (
    assignment_rows,
    models_text,
    operator_rows,
    range_rows,
    station_rows,
)
from albp_rllib.formats.tables.results.rows import (
    Rows,
    change_rows,
    order_rows,
    purchase_rows,
    schedule_rows,
)
from albp_rllib.model.balancing.balance import Balance, BalanceRange
from albp_rllib.model.balancing.models import joint_line
from albp_rllib.model.lines.balance_rules import Restrictions
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.schedule import Schedule


def write_schedule_table(schedule: Schedule, path: Path, line: Line) -> None:
    sheets = {"schedule": schedule_rows(schedule, line)}
    if schedule.orders or schedule.due_tasks:
        sheets["orders"] = order_rows(schedule, line)
    if schedule.purchases:
        sheets["purchases"] = purchase_rows(schedule, line)
    if schedule.changes:
        sheets["changes by station"] = change_rows(schedule)
    if any(change.order for change in schedule.changes):
        sheets["changes by order"] = change_rows(schedule, by_order=True)
    clock: Rows = [[key, value] for key in ("start", "unit") if (value := getattr(line, key))]
    _write(path, sheets | {"summary": _summary(schedule) + clock})


def write_balance_table(
    balance: Balance | BalanceRange, path: Path, line: Line, restrictions: Restrictions
) -> None:
    if isinstance(balance, BalanceRange):
        sheets = {
            f"{member.headcount} operators": station_rows(member) for member in balance.balances
        }
        _write(path, {"range": range_rows(balance)} | sheets)
        return
    line = joint_line(line, list(balance.models))
    sheets = {"balance": assignment_rows(balance, line), "loads": station_rows(balance)}
    kept: Rows = [["restrictions", ", ".join(balance.restrictions)]] if balance.restrictions else []
    sheets["summary"] = _summary(balance) + kept
    instructions = enumerate(operator_rows(balance, line, restrictions), start=1)
    _write(path, sheets | {f"operator {number}": rows for number, rows in instructions})


def _summary(result: Schedule | Balance) -> Rows:
    facts = [
        [key, models_text(value) if key == "models" else value]
        for key, value in result.to_dict().items()
        if not isinstance(value, list)
    ]
    return [["fact", "value"], *facts, *(["note", note] for note in result.notes)]


def _write(path: Path, sheets: dict[str, Rows]) -> None:
    """Write the sheets as a workbook, or only the first as a CSV file."""
    if path.suffix.lower() == ".csv":
        write_csv(path, next(iter(sheets.values())))
        return
    from albp_rllib.formats.tables.files.workbook_writer import workbook_bytes

    write_bytes(path, workbook_bytes(sheets))
