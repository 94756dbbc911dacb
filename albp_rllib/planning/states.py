"""Where a line stands at some time, if it has followed a schedule until then."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from albp_rllib.model.checker import require_valid
from albp_rllib.model.dates import as_given, time_of
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.schedule import Schedule, ScheduledTask
from albp_rllib.model.states.state import State
from albp_rllib.model.timeline import Timeline
from albp_rllib.planning.carrying import carried_forward


def state_at(
    line: Line, schedule: Schedule, now: float | datetime | str, state: State | None = None
) -> State:
    """Return the state that a line reaches by following a schedule until `now`.

    A task that would start at `now` has not begun. Each set-up is made as late as it can be.

    Args:
        line: The line or plant.
        schedule: A schedule of that line.
        now: A time or, on a line with dates, a date such as "2027-03-02T10:00".
        state: The state from which the schedule was planned, if it was not from the start.

    Returns:
        The state, from which `solve` plans the rest. It keeps the scrap of `state`, and brings its
        stock counts up to date.

    Raises:
        InputError: The schedule is faulty, or `now` lies before its start.
    """
    require_valid(line, schedule, state)
    timeline, moment = Timeline(line, schedule, state), State.from_dict({"now": now}, line=line).now
    if (time := time_of(moment, line.clock)) < timeline.now:
        raise InputError(
            f"now: {as_given(moment)} lies before the schedule, which begins at "
            f"{timeline.words.moment(timeline.now)}; choose a later time"
        )
    begun = [e for e in timeline.entries if e.start < time or e.id in timeline.state.running]
    ended = [entry for entry in begun if entry.end <= time]
    running = [entry for entry in begun if entry.end > time]
    has_begun = {entry.id for entry in begun} | timeline.state.done.keys()
    earlier = (timeline.settled.state or State()).to_dict()
    last = {entry.station: entry for entry in begun if entry.end > entry.start}
    document = {
        "now": moment,
        "done": [*earlier.get("done", ()), *(_done(timeline, entry) for entry in ended)],
        "running": [_running(timeline, entry, time) for entry in running],
        "down": [
            {"station": station, "until": until}
            for station, until in timeline.state.down.items()
            if until is None or until > time
        ],
        "families": _families(timeline, last),
        "changeovers": list(_changeovers(timeline, last, time)),
        "pinned": [pin for pin in earlier.get("pinned", ()) if pin["id"] not in has_begun],
    }
    if state and state.has_reports:
        document = carried_forward(line, state, timeline.settled, document)
    return State.from_dict(document, "state", line)


def rest_of(line: Line, schedule: Schedule, state: State) -> Schedule:
    """The tasks that are not done, as a schedule from `state` without figures."""
    now, done = time_of(state.now, line.clock), set(state.done_ids)
    tasks = [
        ScheduledTask(
            id=entry.id,
            station=entry.station,
            start=max(now, entry.start),
            end=entry.end,
            crew=entry.crew,
        )
        for entry in schedule.tasks
        if entry.id not in done
    ]
    late = [task for task in schedule.late if task.id not in done]
    return Schedule(line=schedule.line, method=schedule.method, tasks=tasks, late=late)


def _done(timeline: Timeline, entry: ScheduledTask) -> str | dict[str, Any]:
    place = {"id": entry.id, "station": entry.station, "end": entry.end}
    return place if timeline.line.has_cost else entry.id


def _running(timeline: Timeline, entry: ScheduledTask, now: float) -> dict[str, Any]:
    remaining = timeline.work_left(entry, now)
    crew = timeline.case.crews.get(entry.id)
    return {"id": entry.id, "station": entry.station, "remaining": remaining, "crew": crew}


def _families(timeline: Timeline, last: dict[str, ScheduledTask]) -> dict[str, str | None]:
    stations = [station for station in timeline.line.stations if station.setup]
    at_first: dict[str, str | None] = {s.id: s.family for s in stations if s.family}
    since = {s.id: timeline.task(last[s.id]).family for s in stations if s.id in last}
    return at_first | timeline.state.families | since


def _changeovers(
    timeline: Timeline, last: dict[str, ScheduledTask], now: float
) -> Iterator[dict[str, Any]]:
    begun = {name: changeover.to_dict() for name, changeover in timeline.state.changeovers.items()}
    begun = {name: changeover for name, changeover in begun.items() if name not in last}
    for entry in timeline.entries:
        if (setup := timeline.setups.get(entry.id)) and setup.start < now <= entry.start:
            hours, end = timeline.hours(entry.station), to_milli(max(now, setup.end))
            begun[entry.station] = {
                "station": entry.station,
                "family": timeline.task(entry).family,
                "remaining": from_milli(hours.between(to_milli(now), end)),
            }
    yield from begun.values()
