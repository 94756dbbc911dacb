"""Results as rows under a header, for files, reports and the terminal."""

from albp_rllib.model.balance import Balance
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.line import Line
from albp_rllib.model.schedule import Schedule

Rows = list[list[str | float | None]]


def schedule_rows(schedule: Schedule, line: Line) -> Rows:
    names = {task.id: task.name for task in line.tasks}
    rows: Rows = [["id", "name", "station", "start", "end"]]
    return rows + [[e.id, names.get(e.id), e.station, e.start, e.end] for e in schedule.tasks]


def station_rows(balance: Balance) -> Rows:
    rows: Rows = [["station", "load", "idle", "tasks"]]
    for station in balance.stations:
        idle = from_milli(to_milli(balance.cycle_time or 0) - to_milli(station.load))
        rows.append([station.id, station.load, idle, ", ".join(station.tasks)])
    return rows


def assignment_rows(balance: Balance, line: Line) -> Rows:
    tasks = {task.id: task for task in line.tasks}
    rows: Rows = [["station", "id", "name", "duration"]]
    return rows + [
        [station.id, name, tasks[name].name, tasks[name].duration_on(station.id)]
        for station in balance.stations
        for name in station.tasks
    ]
