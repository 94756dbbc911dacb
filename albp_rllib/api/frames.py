"""Schedules and balances as pandas tables, with the columns of their workbooks."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from albp_rllib.api.reviewing import with_figures
from albp_rllib.formats.documents import line_of_tasks
from albp_rllib.formats.tables.results.balance_rows import assignment_rows, range_rows, station_rows
from albp_rllib.formats.tables.results.rows import Rows, order_rows, schedule_rows
from albp_rllib.model.balancing.balance import Balance, BalanceRange
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.fields import Document
from albp_rllib.model.schedules.result import origin_of, require_known
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.states.actuals.settling import settle

_TEXTS = ("id", "name", "order", "product", "station")
_COUNTS = ("lot", "quantity", "load")
_TIMES = ("start", "end", "setup", "due", "tardiness", "weight")
_DATES = ("start_at", "end_at", "due_at")


def frame_of(result: Schedule | Balance | BalanceRange, table: str) -> pd.DataFrame:
    tables: dict[str, Any]
    if isinstance(result, Schedule):
        tables = {"tasks": _tasks, "orders": _orders}
    elif isinstance(result, Balance):
        tables = {"tasks": _assignments, "stations": lambda balance: _frame(station_rows(balance))}
    else:
        tables = {"balances": lambda balances: _frame(range_rows(balances))}
    if table not in list(tables):
        raise InputError(
            f"to_pandas: there is no table {table!r}; {suggestion(str(table), tables)}"
        )
    return tables[table](result)


def _tasks(schedule: Schedule) -> pd.DataFrame:
    if not (origin := origin_of(schedule)):
        optional = "quantity setup load start_at end_at"
        return _typed(_stated(schedule.tasks, "id station start end", optional))
    expanded = settle(origin.line, origin.state).line
    frame = _frame(schedule_rows(schedule, origin.line, expanded))
    if origin.line.orders:
        lots = {task.id: task.lot for task in expanded.tasks}
        frame.insert(frame.columns.get_loc("product"), "lot", [*map(lots.get, frame["id"])])
    return _typed(frame)


def _orders(schedule: Schedule) -> pd.DataFrame:
    if not (origin := origin_of(schedule)):
        entries = [*schedule.orders, *schedule.due_tasks]
        return _typed(_stated(entries, "id end due tardiness", "end_at due_at"))
    line, expanded = origin.line, settle(origin.line, origin.state).line
    require_known("task", (entry.id for entry in schedule.tasks), expanded.tasks)
    if schedule.found:
        # A table that was read back states no orders, and an edited copy states stale ones.
        schedule = with_figures(line, schedule, origin.state)
    frame = _frame(order_rows(schedule, line))
    weights = [order.weight for order in expanded.orders]
    frame.insert(3, "weight", weights if schedule.found else [])
    return _typed(frame)


def _assignments(balance: Balance) -> pd.DataFrame:
    if origin := origin_of(balance):
        frame = _frame(assignment_rows(balance, line_of_tasks(balance, origin.line)))
        return _typed(frame.dropna(subset="id").reset_index(drop=True))
    rows = [(station.id, task) for station in balance.stations for task in station.tasks]
    return _typed(pd.DataFrame(rows, columns=["station", "id"]))


def _frame(rows: Rows) -> pd.DataFrame:
    return pd.DataFrame(rows[1:], columns=rows[0])


def _stated(entries: Sequence[Document], always: str, if_given: str) -> pd.DataFrame:
    filled = [key for key in if_given.split() if any(getattr(entry, key) for entry in entries)]
    keys = [*always.split(), *filled]
    return pd.DataFrame([[getattr(entry, key) for key in keys] for entry in entries], columns=keys)


def _typed(frame: pd.DataFrame) -> pd.DataFrame:
    """Set the column types, which pandas cannot infer for a column that is empty or has gaps."""
    types = dict.fromkeys(_TEXTS, "string") | dict.fromkeys(_COUNTS, "Int64")
    types |= dict.fromkeys(_TIMES, "float64") | dict.fromkeys(_DATES, "datetime64[us]")
    frame = frame.astype({key: kind for key, kind in types.items() if key in frame})
    return frame.fillna({"setup": 0}) if "setup" in frame else frame
