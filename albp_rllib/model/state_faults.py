"""What makes a state impossible on its line."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from albp_rllib.model.errors import listing
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.line import Line, Task
from albp_rllib.model.line_faults import repeated_ids, unknown_ids

if TYPE_CHECKING:
    from albp_rllib.model.state import State


def state_faults(line: Line, state: State) -> list[str]:
    tasks = {task.id: task for task in line.tasks}
    stations = dict.fromkeys(station.id for station in line.stations)
    running = [entry.id for entry in state.running]
    down = [entry.station for entry in state.down]
    return [
        *unknown_ids("done", "task", state.done, tasks),
        *unknown_ids("running", "task", running, tasks),
        *unknown_ids("running", "station", (entry.station for entry in state.running), stations),
        *unknown_ids("down", "station", down, stations),
        *repeated_ids("done or running task", [*state.done, *running]),
        *repeated_ids("down station", down),
        *_started_too_soon(tasks, state),
        *_overloads(line, tasks, state),
    ]


def _started_too_soon(tasks: dict[str, Task], state: State) -> Iterator[str]:
    done = set(state.done)
    started = [(name, "done") for name in state.done] + [(r.id, "running") for r in state.running]
    for name, status in started:
        if name not in tasks:
            continue
        if waiting := [before for before in tasks[name].after if before not in done]:
            yield (
                f"task {name!r} is {status} before its predecessor {listing(waiting)} is done; "
                f"add the predecessor to 'done', or take {name!r} out of {status!r}"
            )
        if tasks[name].release > state.now:
            yield (
                f"task {name!r} is {status} at {state.now}, before its release at "
                f"{tasks[name].release}; correct 'now' or the release"
            )


def _overloads(line: Line, tasks: dict[str, Task], state: State) -> Iterator[str]:
    at_station: dict[str, list[Task]] = defaultdict(list)
    for entry in state.running:
        if entry.id in tasks and entry.remaining > 0:
            at_station[entry.station].append(tasks[entry.id])
    stations = {station.id: station for station in line.stations}
    for entry in state.running:
        known = entry.id in tasks and entry.station in stations
        if known and tasks[entry.id].duration_on(entry.station) is None:
            yield (
                f"running task {entry.id!r}: station {entry.station!r} cannot do it; name a "
                "station from its durations"
            )
    for station in line.stations:
        here = at_station[station.id]
        if len(here) > station.capacity:
            yield (
                f"station {station.id!r} runs {len(here)} tasks ({listing(t.id for t in here)}), "
                f"over its capacity of {station.capacity}; correct 'running'"
            )
        for name, limit in station.buffer.items():
            yield from _over_limit(here, name, limit, f"the buffer of station {station.id!r}")
    everywhere = [task for here in at_station.values() for task in here]
    for resource in line.resources:
        if resource.kind == "reusable":
            yield from _over_limit(everywhere, resource.id, resource.stock, "the stock")


def _over_limit(running: list[Task], resource: str, limit: float, what: str) -> Iterator[str]:
    holders = [task for task in running if task.needs.get(resource)]
    held = sum(to_milli(task.needs[resource]) for task in holders)
    if held > to_milli(limit):
        yield (
            f"running tasks {listing(task.id for task in holders)} hold {from_milli(held)} of "
            f"{resource!r} and {what} is {limit}; correct 'running'"
        )
