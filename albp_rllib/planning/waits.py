"""What an order waits for, along the chain of tasks that leads to its last one."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from albp_rllib.model.checker import require_valid
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.expansion import ExpandedResource
from albp_rllib.model.lines.hours import Spans, merged, without
from albp_rllib.model.lines.line import Line
from albp_rllib.model.lines.open_time import gaps
from albp_rllib.model.lines.staffing import Step
from albp_rllib.model.schedules.schedule import Schedule, ScheduledTask
from albp_rllib.model.states.state import State
from albp_rllib.model.timeline import Timeline

Cause = Literal[
    "work", "release", "lag", "down", "closed", "busy", "setup",
    "off_shift", "resource", "buffer", "parts", "load", "break", "sequence",
]  # fmt: skip
_Suspect = tuple[Cause, str, Iterable[tuple[int, int]], list[ScheduledTask]]
"""A cause, its station or resource, when it holds, and the tasks that may be to blame."""


class Delay(NamedTuple):
    """The time that one task of the chain spends on one cause."""

    task: str
    """The id of the task."""
    cause: Cause
    """One of "work", "release", "lag" (with transport), "down", "closed", "busy", "setup",
    "off_shift", "resource", "buffer", "parts", "load" (the rest of its load has not arrived),
    "break" (it would not end before one) and "sequence" (the plan keeps the station free for other
    work)."""
    subject: str
    """The station or the resource."""
    time: float
    """The length of all its spans."""
    spans: list[tuple[float, float]]
    """When it happens."""
    behind: list[str]
    """The tasks that hold the station or the resource meanwhile."""


def delays_of(
    line: Line, schedule: Schedule, order: str, state: State | None = None
) -> list[Delay]:
    """Account for all the time from the start of a schedule to the end of one order.

    It follows the order's last task back through the predecessors that arrive last. Where two
    causes hold at once, the earlier one in the list of `Delay.cause` gets the time.

    Args:
        line: The line or plant.
        schedule: A schedule of that line.
        order: The id of an order, or of a one-off task that has a due date.
        state: The state from which the schedule was planned, if it was not from the start.

    Returns:
        The work and the waits of each task of the chain, from its first task on.

    Raises:
        InputError: The line has no such order, or the schedule is faulty.
    """
    require_valid(line, schedule, state)
    timeline = Timeline(line, schedule, state)
    names = [known.id for known in timeline.line.orders]
    if order not in names:
        fix = suggestion(order, names) if names else "the line has no orders and no due dates"
        raise InputError(f"unknown order {order!r}; {fix}")
    return delays_along(timeline, names.index(order))


def delays_along(timeline: Timeline, order: int) -> list[Delay]:
    """The delays along an order's chain of tasks. `order` indexes the expanded line's orders."""
    entries = (entry for entry in timeline.entries if timeline.task(entry).order == order)
    entry, steps = max(entries, key=lambda entry: (entry.end, entry.start), default=None), []
    until = NEVER
    while entry is not None:
        arrival, before = _last_arrival(timeline, entry)
        since = max(to_milli(timeline.now), timeline.passed_on(before, entry) if before else 0)
        steps.append([*_waits(timeline, entry, since, arrival), *_work(timeline, entry, until)])
        entry, until = before, since
    return [delay for step in reversed(steps) for delay in step]


def _last_arrival(timeline: Timeline, entry: ScheduledTask) -> tuple[int, ScheduledTask | None]:
    """When the last part arrives, and its task unless that was done before the schedule."""
    task, entries, arrivals = timeline.task(entry), timeline.case.by_id, []
    for name in task.after if entry.id not in timeline.state.running else ():
        before = entries.get(name)
        if before is None and (ending := timeline.state.done.get(name)):
            took = not timeline.case.is_milestone(name, ending.station)
            before = ScheduledTask.model_construct(
                id=name, station=ending.station, start=ending.end - took, end=ending.end
            )
        if before is not None:
            delay = to_milli(task.lag.get(name, 0)) + to_milli(timeline.transport(before, entry))
            arrivals.append((timeline.passed_on(before, entry) + delay, entries.get(name)))
    return max(arrivals, key=lambda pair: pair[0], default=(0, None))


def _waits(timeline: Timeline, entry: ScheduledTask, since: int, arrival: int) -> Iterator[Delay]:
    if not (left := merged([(since, to_milli(entry.start))])):
        return
    for cause, subject, spans, holders in _suspects(timeline, entry, since, arrival):
        unexplained = without(left, merged(spans))
        if explained := without(left, unexplained):
            behind = [other.id for other in holders if _overlaps(other, explained)]
            yield _delay(entry, cause, subject, explained, behind)
        if not (left := unexplained):
            return


def _suspects(
    timeline: Timeline, entry: ScheduledTask, since: int, arrival: int
) -> Iterator[_Suspect]:
    task, name, start = timeline.task(entry), entry.station, to_milli(entry.start)
    station, wait = timeline.case.stations[name], ((since, start),)
    yield "release", name, [(0, to_milli(task.release))], []
    yield "lag", name, [(0, arrival)], []
    yield "down", name, [(0, to_milli(timeline.state.down.get(name) or 0))], []
    yield "closed", name, timeline.hours(name).closed(since, start), []
    here = [other for other in timeline.case.by_station[name] if _overlaps(other, wait)]
    if entry.end > entry.start:
        yield "busy", name, _above([(other, 1) for other in here], station.capacity - 1), here
        setups = filter(None, (timeline.setups.get(e.id) for e in timeline.case.by_station[name]))
        yield "setup", name, [(to_milli(setup.start), to_milli(setup.end)) for setup in setups], []
    needed = [resource for resource in timeline.line.resources if task.needs.get(resource.id)]
    length, too_few = to_milli(entry.end) - start, list[tuple[int, int]]()
    for crew in needed:
        yield "off_shift", crew.id, timeline.hours(None, (crew.id,)).closed(since, start), []
        if staffing := timeline.staffing.get(crew.id):
            enough = staffing.never_short_of(to_milli(task.needs[crew.id]))
            too_few += (short := enough.closed_between(since, start + length))
            yield "off_shift", crew.id, short, []
    meanwhile = [other for other in timeline.entries if needed and _overlaps(other, wait)]
    limits: list[tuple[Cause, str, float, list[ScheduledTask]]]
    limits = [("resource", r.id, r.stock, meanwhile) for r in needed if r.kind == "reusable"]
    limits += [
        ("buffer", r.id, station.buffer[r.id], here) for r in needed if r.id in station.buffer
    ]
    for cause, held, most, others in limits:
        uses = [(other, to_milli(timeline.task(other).needs.get(held, 0))) for other in others]
        room = to_milli(most) - to_milli(task.needs[held])
        staffing = timeline.staffing.get(held) if cause == "resource" else None
        steps = staffing.between(since, start) if staffing else ()
        absent = [(a, b, to_milli(most) - count) for a, b, count in steps]
        yield cause, held, _above(uses, room, absent), [other for other, amount in uses if amount]
    for parts in (resource for resource in needed if resource.deliveries):
        yield "parts", parts.id, _short_of(timeline, entry, parts), []
    load = timeline.case.load_of(entry)
    ready = [_last_arrival(timeline, mate)[0] for mate in load]
    ready += [to_milli(timeline.task(mate).release) for mate in load]
    yield "load", name, [(0, max(ready, default=0))], []
    closings = () if task.pausable else timeline.working_hours(entry).closed(since, start + length)
    yield "break", name, [(closes - length, closes) for closes, _ in (*closings, *too_few)], []
    yield "sequence", name, wait, []


def _above(
    uses: Iterable[tuple[ScheduledTask, int]], most: int, absent: Iterable[Step] = ()
) -> Spans:
    """The spans in which the use exceeds `most`. The `absent` count as in use."""
    changes: Counter[int] = Counter()
    held = ((to_milli(entry.start), to_milli(entry.end), amount) for entry, amount in uses)
    for start, end, amount in (*held, *absent):
        changes[start] += amount
        changes[end] -= amount
    return _where_above(changes, most)


def _short_of(timeline: Timeline, entry: ScheduledTask, parts: ExpandedResource) -> Spans:
    """When the tasks that have started leave too little of what has been delivered."""
    starts = dict.fromkeys(timeline.state.done, 0) | {e.id: e.start for e in timeline.entries}
    starts[entry.id] = 0
    changes: Counter[int] = Counter()
    for task, start in starts.items():
        changes[to_milli(start)] += to_milli(timeline.case.tasks[task].needs.get(parts.id, 0))
    for time, amount in parts.deliveries:
        changes[to_milli(time)] -= to_milli(amount)
    return _where_above(changes, to_milli(parts.stock))


def _where_above(changes: Counter[int], most: int) -> Spans:
    times, level, spans = sorted(changes), 0, []
    for time, until in zip(times, [*times[1:], NEVER], strict=False):
        level += changes[time]
        spans += [(time, until)] * (level > most)
    return merged(spans)


def _work(timeline: Timeline, entry: ScheduledTask, until: int) -> Iterator[Delay]:
    """A task's work and pauses up to `until`. The next task of the chain gets any overlap."""
    start, end = to_milli(entry.start), min(to_milli(entry.end), until)
    pauses = (
        timeline.working_hours(entry).closed(start, end) if timeline.task(entry).pausable else ()
    )
    yield _delay(entry, "work", entry.station, gaps(pauses, start, end), [])
    if pauses:
        yield _delay(entry, "closed", entry.station, pauses, [])


def _overlaps(entry: ScheduledTask, spans: Spans) -> bool:
    start, end = to_milli(entry.start), to_milli(entry.end)
    return any(max(start, first) < min(end, last) for first, last in spans)


def _delay(
    entry: ScheduledTask, cause: Cause, subject: str, spans: Spans, behind: list[str]
) -> Delay:
    time = from_milli(sum(end - start for start, end in spans))
    times = [(from_milli(start), from_milli(end)) for start, end in spans]
    return Delay(entry.id, cause, subject, time, times, behind)
