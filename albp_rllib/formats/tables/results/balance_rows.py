"""A balance as rows under a header, for files, reports and the terminal."""

import json
from collections.abc import Iterator

from albp_rllib.formats.tables.results.rows import Cell, Rows
from albp_rllib.model.balancing.balance import Balance, BalanceRange, StationLoad
from albp_rllib.model.balancing.timing import Timing, time_of
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.balance_rules import Restrictions
from albp_rllib.model.lines.line import Line


def station_rows(balance: Balance) -> Rows:
    """A row for each station, with operators, waiting and models if the balance has them."""
    stations = balance.stations
    columns: list[tuple[str, list[Cell]]] = [("station", [s.id for s in stations])]
    if balance.parallel > 1 or balance.headcount > len(stations):
        columns.append(("operators", [s.operators for s in stations]))
    columns.append(("load", [s.load for s in stations]))
    if balance.layout == "two-sided":
        columns.append(("with waiting", [s.finish for s in stations]))
    idle = (round(balance.exact_cycle * s.operators) - to_milli(s.load) for s in stations)
    columns.append(("idle", [from_milli(time) for time in idle]))
    columns += [(model, [s.models.get(model) for s in stations]) for model in balance.models]
    out = ([name for name in s.tasks if name not in (s.back or ())] for s in stations)
    columns.append(("tasks", [", ".join(names) for names in out]))
    if balance.layout == "u":
        columns.append(("on the way back", [", ".join(s.back or ()) for s in stations]))
    return [list(row) for row in zip(*([title, *cells] for title, cells in columns), strict=True)]


def assignment_rows(balance: Balance, line: Line) -> Rows:
    """The table that a planner edits, with a row for each task and for each empty station."""
    tasks, models = {task.id: task for task in line.tasks}, list(balance.models)
    has_crews, is_u = balance.parallel > 1, balance.layout == "u"
    times = [f"duration:{model}" for model in models] or ["duration"]
    rows: Rows = [["station", "id", "name", *times, *["operators"] * has_crews, *["leg"] * is_u]]
    for station in balance.stations:
        for name in station.tasks:
            row: list[Cell] = [station.id, name, tasks[name].name]
            row += [time_of(tasks[name], station.id, model) for model in models or [""]]
            rows.append([*row, *[station.operators] * has_crews, *[_leg(station, name)] * is_u])
        if not station.tasks:
            rows.append([station.id, *[None] * (len(rows[0]) - 1)])
    return rows


def operator_rows(balance: Balance, line: Line, restrictions: Restrictions) -> Iterator[Rows]:
    """The work instructions: one table for each operator along the line."""
    timing = Timing(line, balance)
    for index, station in enumerate(balance.stations):
        names = station.tasks
        machines = [", ".join(restrictions[n].machine) if n in restrictions else "" for n in names]
        columns: dict[str, list[Cell]] = {
            "station": [*[station.id] * len(names), "work", "time allowed"],
            "id": [*names, None, None],
            "name": [*(timing.tasks[name].name for name in names), None, None],
        }
        if any(machines):
            columns["machine"] = [*machines, None, None]
        if balance.layout == "u":
            columns["leg"] = [*(_leg(station, name) for name in names), None, None]
        allowed = from_milli(int(balance.exact_cycle * station.operators))
        for model, spans in timing.spans[index].items():
            suffix, work = f":{model}" * bool(model), from_milli(timing.work(index)[model])
            columns[f"duration{suffix}"] = [
                *(from_milli(s.end - s.start) for s in spans),
                work,
                allowed,
            ]
            columns[f"start{suffix}"] = [*(from_milli(s.start) for s in spans), None, None]
            columns[f"end{suffix}"] = [*(from_milli(s.end) for s in spans), None, None]
        for turn in range(1, station.operators + 1):
            if station.operators > 1:
                units = ", ".join(str(turn + k * station.operators) for k in range(3)) + ", ..."
                columns["units"] = [*[units] * len(names), None, None]
            yield [list(columns), *map(list, zip(*columns.values(), strict=True))]


def range_rows(balances: BalanceRange, in_percent: bool = False) -> Rows:
    """A row for each balance of the range. Files keep the efficiency as a number."""
    rows: Rows = [["operators", "cycle time", "lower bound", "efficiency", "status"]]
    for balance in balances.balances:
        efficiency = f"{balance.efficiency:.1%}" if in_percent else balance.efficiency
        rows.append(
            [balance.headcount, balance.cycle_time, balance.lower_bound, efficiency, balance.status]
        )
    return rows


def models_text(models: dict[str, float | None]) -> str:
    """The models as `--models` takes them or, if a name would confuse that, as JSON."""
    if any(mark in name for name in models for mark in ",={"):
        return json.dumps(models, ensure_ascii=False)
    return ",".join(
        name if demand is None else f"{name}={demand}" for name, demand in models.items()
    )


def _leg(station: StationLoad, task: str) -> str:
    return "back" if task in (station.back or ()) else "out"
