"""What makes a state impossible on its line."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from albp_rllib.model.dates import SECONDS, WallClock
from albp_rllib.model.errors import listing, repeated_ids, unknown_ids
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.expansion import ExpandedLine, ExpandedStation, ExpandedTask, expand
from albp_rllib.model.lines.faults.plant import moment_faults
from albp_rllib.model.lines.line import Line
from albp_rllib.model.lines.skills import crew_faults
from albp_rllib.model.states.fields import StateFields
from albp_rllib.model.states.purchases import with_purchases
from albp_rllib.model.states.situation import Situation, situation_of

Tasks = dict[str, ExpandedTask]


def state_faults(line: Line | ExpandedLine, state: StateFields) -> list[str]:
    line = expand(line)
    faults, tasks = reference_faults(line, state), {task.id: task for task in line.tasks}
    if any(date_faults(line.clock, state)):
        return faults
    situation = situation_of(state, line.clock)
    manned = line.with_crews({name: run.crew for name, run in situation.running.items()})
    return [
        *faults,
        *repeated_ids("done or running task", [*state.done_ids, *(r.id for r in state.running)]),
        *repeated_ids("down station", (entry.station for entry in state.down)),
        *repeated_ids("changeover", (entry.station for entry in state.changeovers)),
        *repeated_ids("pinned task", (pin.id for pin in state.pinned)),
        *_started_too_soon(line, tasks, situation),
        *_wrong_places(line, tasks, situation),
        *_wrong_crews(line, tasks, situation),
        *_overloads(line, tasks if manned is line else {t.id: t for t in manned.tasks}, situation),
        *_undelivered(with_purchases(line, situation), tasks, situation),
        *_impossible_changeovers(line, situation),
    ]


def reference_faults(line: ExpandedLine, state: StateFields) -> list[str]:
    """Ids and dates that mean nothing on this line."""
    tasks = dict.fromkeys(task.id for task in line.tasks)
    stations = dict.fromkeys(station.id for station in line.stations)
    places = {
        "done": [entry.station for entry in state.done if not isinstance(entry, str)],
        "running": [entry.station for entry in state.running],
        "down": [entry.station for entry in state.down],
        "families": list(state.families),
        "changeovers": [entry.station for entry in state.changeovers],
        "pinned": [pin.station for pin in state.pinned],
    }
    return [
        *unknown_ids("done", "task", state.done_ids, tasks),
        *unknown_ids("running", "task", (entry.id for entry in state.running), tasks),
        *unknown_ids("pinned", "task", (pin.id for pin in state.pinned), tasks),
        *(f for key, names in places.items() for f in unknown_ids(key, "station", names, stations)),
        *date_faults(line.clock, state),
    ]


def date_faults(clock: WallClock | None, state: StateFields) -> Iterator[str]:
    yield from moment_faults("now", state.now, clock)
    for outage in state.down:
        yield from moment_faults(f"down station {outage.station!r}: until", outage.until, clock)
    for pin in state.pinned:
        yield from moment_faults(f"pinned task {pin.id!r}: start", pin.start, clock)
    for entry in state.done:
        if not isinstance(entry, str):
            yield from moment_faults(f"done task {entry.id!r}: end", entry.end, clock)
    for row in state.actuals:
        for key, moment in (("start", row.start), ("end", row.end)):
            yield from moment_faults(f"actual of {row.task_id!r}: {key}", moment, clock)


def _started_too_soon(line: ExpandedLine, tasks: Tasks, state: Situation) -> Iterator[str]:
    started = dict.fromkeys(state.done, "done") | dict.fromkeys(state.running, "running")
    for name, status in started.items():
        if name not in tasks:
            continue
        waiting = [before for before in tasks[name].after if before not in state.done]
        if name in state.running and state.running[name].remaining:
            overlapped = {before for before in waiting if tasks[before].passes_on_to(tasks[name])}
            waiting = [
                before
                for before in waiting
                if before not in overlapped or before not in state.running
            ]
        if waiting:
            yield (
                f"task {name!r} is {status} before its predecessor {listing(waiting)} is done; "
                f"add the predecessor to 'done', or take {name!r} out of {status!r}"
            )
        if tasks[name].release > state.now:
            yield (
                f"task {name!r} is {status} at {state.now}, before its release at "
                f"{tasks[name].release}; correct 'now' or the release"
                + _clock_advice(line, tasks[name].release - state.now)
            )
        if (ending := state.done.get(name)) and ending.end > state.now:
            yield (
                f"done task {name!r} ends at {ending.end}, after the state's time {state.now}; "
                "correct one of the two, or list it as running"
                + _clock_advice(line, ending.end - state.now)
            )


def _clock_advice(line: ExpandedLine, too_late_by: float) -> str:
    if line.clock is None or too_late_by * SECONDS[line.clock.unit] > SECONDS["hours"]:
        return ""
    return (
        ". If the clocks have just gone back, keep sending the moment at which they did as 'now' "
        "(03:00, say), until the wall clock reaches it again"
    )


def _wrong_places(line: ExpandedLine, tasks: Tasks, state: Situation) -> Iterator[str]:
    stations = {station.id for station in line.stations}
    places = [("running", name, run.station) for name, run in state.running.items()]
    places += [("done", name, ending.station) for name, ending in state.done.items() if ending]
    for status, name, station in places:
        if name in tasks and station in stations and tasks[name].duration_on(station) is None:
            yield (
                f"{status} task {name!r}: station {station!r} cannot do it; name a station from "
                "its durations"
            )


def _wrong_crews(line: ExpandedLine, tasks: Tasks, state: Situation) -> Iterator[str]:
    skills_of = {resource.id: resource.skills for resource in line.resources}
    for name, run in state.running.items():
        if name in tasks and (run.remaining or run.crew):
            faults = crew_faults(tasks[name].skills, run.crew, skills_of)
            yield from (f"running task {name!r}: {fault}" for fault in faults)


def _overloads(line: ExpandedLine, tasks: Tasks, state: Situation) -> Iterator[str]:
    at_station: dict[str, list[ExpandedTask]] = defaultdict(list)
    for entry in state.running.values():
        if entry.id in tasks and entry.remaining > 0:
            at_station[entry.station].append(tasks[entry.id])
    for station in line.stations:
        here = at_station[station.id]
        if station.batch:
            yield from _no_load(station, here)
        elif len(here) > station.capacity:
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


def _no_load(station: ExpandedStation, running: list[ExpandedTask]) -> Iterator[str]:
    place = f"station {station.id!r} runs {listing(task.id for task in running)} as one load"
    if len(families := dict.fromkeys(task.family for task in running)) > 1:
        mixed = " and ".join(map(repr, families))
        yield f"{place}, which mixes the families {mixed}; correct 'running'"
    if (units := sum(task.quantity or 1 for task in running)) > (station.batch or units):
        yield f"{place} of {units} units, over its batch of {station.batch}; correct 'running'"


def _undelivered(line: ExpandedLine, tasks: Tasks, state: Situation) -> Iterator[str]:
    delivered = [resource for resource in line.resources if resource.deliveries]
    taken: Counter[str] = Counter()
    for name in (*state.done, *state.running) if delivered else ():
        if name in tasks:
            taken.update({key: to_milli(amount) for key, amount in tasks[name].needs.items()})
    for resource in delivered:
        arrived = (amount for time, amount in resource.deliveries if time <= state.now)
        if taken[resource.id] > (supply := sum(map(to_milli, (resource.stock, *arrived)))):
            yield (
                f"done and running tasks have taken {from_milli(taken[resource.id])} of "
                f"{resource.id!r}, and by {state.now} its stock and deliveries come to "
                f"{from_milli(supply)}; correct the state, or the time of a delivery"
            )


def _impossible_changeovers(line: ExpandedLine, state: Situation) -> Iterator[str]:
    busy = {run.station for run in state.running.values() if run.remaining}
    for station in (station for station in line.stations if station.id in state.changeovers):
        if not station.setup or station.id in busy:
            why = "runs a task" if station.setup else "has no set-ups"
            yield f"changeover {station.id!r}: the station {why}; take it out of 'changeovers'"


def _over_limit(
    running: list[ExpandedTask], resource: str, limit: float, what: str
) -> Iterator[str]:
    holders = [task for task in running if task.needs.get(resource)]
    held = sum(to_milli(task.needs[resource]) for task in holders)
    if held > to_milli(limit):
        yield (
            f"running tasks {listing(task.id for task in holders)} hold {from_milli(held)} of "
            f"{resource!r} and {what} is {limit}; correct 'running'"
        )
