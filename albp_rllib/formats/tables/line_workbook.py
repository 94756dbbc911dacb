"""Writes a line as the workbook that `line_tables` reads."""

from pathlib import Path

from albp_rllib.formats.atomic import atomic_path
from albp_rllib.formats.notices import faults_of
from albp_rllib.formats.tables.line_tables import read_line_tables
from albp_rllib.formats.tables.references import join_ids
from albp_rllib.formats.tables.rows import Rows
from albp_rllib.formats.tables.workbooks import save_workbook
from albp_rllib.model.errors import InputError
from albp_rllib.model.line import Line


def write_line_workbook(line: Line, path: Path) -> None:
    sheets: dict[str, Rows] = {
        "tasks": _task_rows(line),
        "stations": _station_rows(line),
        "resources": _resource_rows(line),
        "line": [["format", "name", "horizon"], [line.format, line.name, line.horizon]],
    }
    with faults_of(path), atomic_path(path) as draft:
        save_workbook(draft, sheets)
        _require_same_line(line, draft)


def _task_rows(line: Line) -> Rows:
    maps = [task.duration for task in line.tasks if isinstance(task.duration, dict)]
    stations = [station.id for station in line.stations if maps]
    shared = len(maps) < len(line.tasks)
    resources = [resource.id for resource in line.resources]
    rows: Rows = [
        [
            *("id", "name", *["duration"] * shared, *(f"duration:{name}" for name in stations)),
            *("after", "release", "deadline", *(f"needs:{name}" for name in resources)),
        ]
    ]
    for task in line.tasks:
        by_station = task.duration if isinstance(task.duration, dict) else {}
        everywhere = None if isinstance(task.duration, dict) else task.duration
        rows.append(
            [
                *(task.id, task.name, *[everywhere] * shared, *map(by_station.get, stations)),
                *(join_ids(task.after) or None, task.release or None, task.deadline),
                *map(task.needs.get, resources),
            ]
        )
    return rows


def _station_rows(line: Line) -> Rows:
    resources = [resource.id for resource in line.resources]
    rows: Rows = [["id", "capacity", "closed", *(f"buffer:{name}" for name in resources)]]
    for station in line.stations:
        spans = (f"{start}-{'' if end is None else end}" for start, end in station.closed)
        closed = "; ".join(spans) or None
        rows.append([station.id, station.capacity, closed, *map(station.buffer.get, resources)])
    return rows


def _resource_rows(line: Line) -> Rows:
    rows: Rows = [["id", "kind", "stock"]]
    return rows + [[resource.id, resource.kind, resource.stock] for resource in line.resources]


def _require_same_line(line: Line, workbook: Path) -> None:
    """Cells lose their outer spaces, which may change an id. Names are only captions."""

    def essence(line: Line) -> object:
        return line.model_dump(exclude={"name": True, "tasks": {"__all__": {"name"}}})

    fix = "write JSON or YAML instead"
    try:
        is_same = essence(Line.from_dict(read_line_tables(workbook).document)) == essence(line)
    except InputError as error:
        raise InputError(f"the workbook would not read back ({error.faults[0]}); {fix}") from None
    if not is_same:
        raise InputError(f"a workbook cannot hold this line's ids as they are; {fix}")
