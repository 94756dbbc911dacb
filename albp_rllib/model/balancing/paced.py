"""A paced line in the ordinary model: station i is open only during the i-th cycle."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import exact_number, from_milli, to_milli
from albp_rllib.model.limits import MAX_STATIONS
from albp_rllib.model.lines.expansion import ExpandedTask, expand
from albp_rllib.model.lines.line import Line, Task

Span = tuple[float, float | None]


def identical_stations(count: int) -> list[dict[str, Any]]:
    if not 1 <= count <= MAX_STATIONS:
        raise InputError(f"the number of stations is {count}; use 1 to {MAX_STATIONS:,}")
    return [{"id": f"s{i + 1}"} for i in range(count)]


def with_identical_stations(line: Line, count: int) -> Line:
    return Line.from_dict(line.to_dict() | {"stations": identical_stations(count)})


def shortest_duration(task: Task | ExpandedTask) -> float:
    times = task.lot_duration() if isinstance(task, Task) else task.duration
    return min(times.values()) if isinstance(times, dict) else times


def valid_cycle_time(line: Line, cycle_time: float) -> float:
    """The cycle time as an exact number, once every task is known to fit in it."""
    try:
        cycle_time = exact_number(cycle_time)
    except ValueError as error:
        raise InputError(f"cycle time: {error}") from None
    if cycle_time == 0:
        raise InputError("the cycle time is 0; use one above 0")
    if faults := list(_too_long(line, cycle_time)):
        raise InputError(faults)
    return cycle_time


def _too_long(line: Line, cycle_time: float) -> Iterator[str]:
    for task in expand(line).tasks:
        if (duration := shortest_duration(task)) > cycle_time:
            label = f"{task.id!r} ({task.name})" if task.name else repr(task.id)
            yield (
                f"task {label} takes {duration}, longer than the cycle time of {cycle_time}; "
                "split the task or lengthen the cycle"
            )


def enough_stations(line: Line, cycle_time: float) -> int:
    """An upper bound on the stations needed: two full neighbours hold over one cycle of work."""
    work = sum(to_milli(shortest_duration(task)) for task in expand(line).tasks)
    return min(line.task_count, 2 * work // to_milli(cycle_time) + 1)


def paced(line: Line, cycle_time: float) -> Line:
    """`line` with one product passing its stations in order, one cycle at each."""
    cycle_time = valid_cycle_time(line, cycle_time)
    repaced = cycle_time_of(line) is not None
    document = line.to_dict()
    for position, station in enumerate(document["stations"]):
        kept = [] if repaced else station.get("closed", [])
        station["closed"] = [*kept, *_other_cycles(position, cycle_time)]
    return Line.from_dict(document)


def cycle_time_of(line: Line) -> float | None:
    """The cycle time, if the line's closed spans are those of a paced line and no others."""
    if len(line.stations[0].closed) != 1:
        return None
    cycle_time = line.stations[0].closed[0][0]
    if isinstance(cycle_time, datetime):
        return None
    is_paced = all(s.closed == _other_cycles(i, cycle_time) for i, s in enumerate(line.stations))
    return cycle_time if is_paced and cycle_time > 0 else None


def _other_cycles(position: int, cycle_time: float) -> list[Span]:
    opens, closes = (from_milli(to_milli(cycle_time) * i) for i in (position, position + 1))
    return [(0, opens), (closes, None)] if position else [(closes, None)]
