"""Faults in how the parts of a line fit together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING

from albp_rllib.model.errors import suggestion
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.limits import size_faults

if TYPE_CHECKING:
    from albp_rllib.model.line import Line, Station, Task

MOST_CYCLES_LISTED = 20


def line_faults(line: Line) -> list[str]:
    return size_faults(len(line.tasks), len(line.stations), len(line.resources)) or [
        *repeated_ids("task", (task.id for task in line.tasks)),
        *repeated_ids("station", (station.id for station in line.stations)),
        *repeated_ids("resource", (resource.id for resource in line.resources)),
        *_unknown_references(line),
        *_backward_spans(line),
        *_cycles(line),
        *_short_stock(line),
        *_tasks_without_station(line),
    ]


def repeated_ids(kind: str, ids: Iterable[str]) -> Iterator[str]:
    for name, count in Counter(ids).items():
        if count > 1:
            yield f"{kind} {name!r} is listed {count} times; list each id once"


def unknown_ids(
    place: str, kind: str, names: Iterable[str], known: Collection[str]
) -> Iterator[str]:
    for name in names:
        if name not in known:
            fix = suggestion(name, known, f"add it to the line's {kind}s, or remove it here")
            yield f"{place}: unknown {kind} {name!r}; {fix}"


def _unknown_references(line: Line) -> Iterator[str]:
    tasks = dict.fromkeys(task.id for task in line.tasks)
    stations = dict.fromkeys(station.id for station in line.stations)
    resources = dict.fromkeys(resource.id for resource in line.resources)
    for station in line.stations:
        place = f"station {station.id!r}: buffer"
        yield from unknown_ids(place, "resource", station.buffer, resources)
    for task in line.tasks:
        yield from unknown_ids(f"task {task.id!r}: after", "task", task.after, tasks)
        yield from unknown_ids(f"task {task.id!r}: needs", "resource", task.needs, resources)
        if isinstance(task.duration, dict):
            yield from unknown_ids(
                f"task {task.id!r}: duration", "station", task.duration, stations
            )


def _backward_spans(line: Line) -> Iterator[str]:
    for station in line.stations:
        for start, end in station.closed:
            if end is not None and end <= start:
                yield (
                    f"station {station.id!r}: closed: [{start}, {end}] does not end after it "
                    "starts; write [start, end], with null for never"
                )


def _cycles(line: Line) -> Iterator[str]:
    predecessors: dict[str, list[str]] = {}
    for task in line.tasks:
        predecessors.setdefault(task.id, []).extend(task.after)
    for _ in range(MOST_CYCLES_LISTED):
        try:
            TopologicalSorter(predecessors).prepare()
            return
        except CycleError as error:
            cycle = error.args[1]
        yield (
            f"precedence cycle: {' -> '.join(map(repr, cycle))}; remove one of these links from "
            "'after'"
        )
        predecessors[cycle[1]] = [name for name in predecessors[cycle[1]] if name != cycle[0]]


def _short_stock(line: Line) -> Iterator[str]:
    resources = {resource.id: resource for resource in line.resources}
    consumed: Counter[str] = Counter()
    for task in line.tasks:
        for name, amount in task.needs.items():
            resource = resources.get(name)
            if resource is None or (resource.kind == "reusable" and _can_be_milestone(task)):
                continue
            if amount > resource.stock:
                yield (
                    f"task {task.id!r}: needs {amount} of {name!r}, whose stock is "
                    f"{resource.stock}; raise the stock or lower the need"
                )
            elif resource.kind == "consumable":
                consumed[name] += to_milli(amount)
    for name, total in consumed.items():
        if total > to_milli(resources[name].stock):
            yield (
                f"resource {name!r}: the tasks consume {from_milli(total)} and the stock is "
                f"{resources[name].stock}; raise the stock, or set kind: reusable if it comes back"
            )


def _can_be_milestone(task: Task) -> bool:
    return 0 in task.duration.values() if isinstance(task.duration, dict) else task.duration == 0


def _tasks_without_station(line: Line) -> Iterator[str]:
    for task in line.tasks:
        if task.duration == {}:
            yield f"task {task.id!r}: duration names no station; name one that can do it"
        elif task.needs and not _can_be_milestone(task):
            able = [s for s in line.stations if task.duration_on(s.id) is not None]
            if able and all(_overflow(task, station) for station in able):
                reasons = ", ".join(str(_overflow(task, station)) for station in able[:5])
                yield (
                    f"task {task.id!r}: its needs fit no station's buffer ({reasons}); raise a "
                    "buffer or lower the need"
                )


def _overflow(task: Task, station: Station) -> str | None:
    for name, amount in task.needs.items():
        if amount > station.buffer.get(name, amount):
            return f"needs {amount} of {name!r} and {station.id!r} holds {station.buffer[name]}"
    return None
