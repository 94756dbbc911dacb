"""The schedule checker. It reads the documents alone and shares no logic with any solver."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from albp_rllib.model.errors import listing
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.line import Line, Station, Task
from albp_rllib.model.schedule import Schedule, ScheduledTask
from albp_rllib.model.state import State

Use = tuple[ScheduledTask, float]


def check(
    line: Line, schedule: Schedule, state: State | None = None, *, allow_late: bool = False
) -> list[str]:
    """Every fault of `schedule` on `line`; an empty list means that it can be carried out.

    With `allow_late`, a missed deadline is no fault if the schedule lists the task as late.
    """
    state = state or State()
    if not schedule.found and not schedule.tasks:
        return [f"there is no schedule to check: its status is {schedule.status!r}"]
    tasks = {task.id: task for task in line.tasks}
    stations = {station.id: station for station in line.stations}
    entries = [e for e in schedule.tasks if e.id in tasks and e.station in stations]
    excused = {late.id for late in schedule.late} if allow_late else set()
    return [
        *_coverage(tasks, stations, schedule, state),
        *_placements(tasks, stations, entries, state),
        *_due_dates(line, tasks, [entry for entry in entries if entry.id not in excused]),
        *_precedences(tasks, entries),
        *_station_loads(tasks, stations, entries),
        *_stocks(line, tasks, entries, state),
        *_summary(schedule, state),
    ]


def _coverage(
    tasks: dict[str, Task], stations: dict[str, Station], schedule: Schedule, state: State
) -> Iterator[str]:
    times_listed, done = Counter(entry.id for entry in schedule.tasks), set(state.done)
    for name, count in times_listed.items():
        if name not in tasks:
            yield f"task {name!r} is not in the line"
        elif name in done:
            yield f"task {name!r} is scheduled although it is already done"
        elif count > 1:
            yield f"task {name!r} is scheduled {count} times"
    for name in tasks:
        if name not in times_listed and name not in done:
            yield f"task {name!r} is missing from the schedule"
    for entry in schedule.tasks:
        if entry.station not in stations:
            yield f"task {entry.id!r} is on station {entry.station!r}, which is not in the line"


def _placements(
    tasks: dict[str, Task], stations: dict[str, Station], entries: list[ScheduledTask], state: State
) -> Iterator[str]:
    running = {run.id: run for run in state.running}
    down = {outage.station: outage.until for outage in state.down}
    for entry in entries:
        if run := running.get(entry.id):
            end = from_milli(to_milli(state.now) + to_milli(run.remaining))
            if (entry.station, entry.start, entry.end) != (run.station, state.now, end):
                yield (
                    f"task {entry.id!r} is running, so it must stay on {run.station!r} from "
                    f"{state.now} to {end}"
                )
            continue
        yield from _fresh_placement(tasks[entry.id], stations[entry.station], entry, state.now)
        until = down.get(entry.station, 0)
        if until is None or entry.start < until:
            yield (
                f"task {entry.id!r} starts at {entry.start} on {entry.station!r}, which is down "
                + ("for good" if until is None else f"until {until}")
            )


def _fresh_placement(task: Task, station: Station, at: ScheduledTask, now: float) -> Iterator[str]:
    duration, taken = task.duration_on(station.id), to_milli(at.end) - to_milli(at.start)
    if duration is None:
        yield f"task {task.id!r} is on station {station.id!r}, which cannot do it"
    elif taken != to_milli(duration):
        yield (
            f"task {task.id!r} runs from {at.start} to {at.end} but takes {duration} on "
            f"{station.id!r}"
        )
    if at.start < task.release:
        yield f"task {task.id!r} starts at {at.start}, before its release at {task.release}"
    if at.start < now:
        yield f"task {task.id!r} starts at {at.start}, before the state's time {now}"
    for closes, opens in station.closed:
        if taken > 0 and at.end > closes and (opens is None or at.start < opens):
            yield (
                f"task {task.id!r} runs from {at.start} to {at.end} while {station.id!r} is closed "
                f"from {closes} " + ("on" if opens is None else f"to {opens}")
            )


def _due_dates(line: Line, tasks: dict[str, Task], entries: list[ScheduledTask]) -> Iterator[str]:
    for entry in entries:
        for what, due in (
            ("its deadline", tasks[entry.id].deadline),
            ("the horizon", line.horizon),
        ):
            if due is not None and entry.end > due:
                yield f"task {entry.id!r} ends at {entry.end}, after {what} of {due}"


def _precedences(tasks: dict[str, Task], entries: list[ScheduledTask]) -> Iterator[str]:
    ends = {entry.id: entry.end for entry in entries}
    for entry in entries:
        for before in tasks[entry.id].after:
            if ends.get(before, 0) > entry.start:
                yield (
                    f"task {entry.id!r} starts at {entry.start}, before its predecessor "
                    f"{before!r} ends at {ends[before]}"
                )


def _station_loads(
    tasks: dict[str, Task], stations: dict[str, Station], entries: list[ScheduledTask]
) -> Iterator[str]:
    by_station = defaultdict(list)
    for entry in entries:
        by_station[entry.station].append(entry)
    for name, here in by_station.items():
        slots: list[Use] = [(entry, 1) for entry in here]
        yield from _overuse(slots, stations[name].capacity, f"the capacity of station {name!r}")
        for resource, limit in stations[name].buffer.items():
            held = [(entry, tasks[entry.id].needs.get(resource, 0)) for entry in here]
            yield from _overuse(held, limit, f"the buffer of station {name!r} for {resource!r}")


def _stocks(
    line: Line, tasks: dict[str, Task], entries: list[ScheduledTask], state: State
) -> Iterator[str]:
    uses: dict[str, list[Use]] = defaultdict(list)
    for entry in entries:
        for name, amount in tasks[entry.id].needs.items():
            uses[name].append((entry, amount))
    done = [tasks[name] for name in state.done if name in tasks]
    for resource in line.resources:
        if resource.kind == "reusable":
            yield from _overuse(uses[resource.id], resource.stock, f"the stock of {resource.id!r}")
            continue
        consumed = sum(to_milli(amount) for _, amount in uses[resource.id])
        consumed += sum(to_milli(task.needs.get(resource.id, 0)) for task in done)
        if consumed > to_milli(resource.stock):
            yield (
                f"the tasks consume {from_milli(consumed)} of {resource.id!r} and the stock is "
                f"{resource.stock}"
            )


def _overuse(uses: list[Use], limit: float, what: str) -> Iterator[str]:
    """One fault for each stretch of time in which the uses add up to more than the limit."""
    changes = defaultdict(list)
    for entry, amount in uses:
        if amount and entry.end > entry.start:
            changes[entry.start].append((entry.id, to_milli(amount)))
            changes[entry.end].append((entry.id, -to_milli(amount)))
    held: Counter[str] = Counter()
    total, was_over = 0, False
    for moment in sorted(changes):
        for name, change in changes[moment]:
            held[name] += change
            total += change
        is_over = total > to_milli(limit)
        if is_over and not was_over:
            yield (
                f"at {moment}, tasks {listing(+held)} take {from_milli(total)} together and "
                f"{what} is {limit}"
            )
        was_over = is_over


def _summary(schedule: Schedule, state: State) -> Iterator[str]:
    last_end = max((entry.end for entry in schedule.tasks), default=state.now)
    if schedule.makespan is not None and schedule.makespan != last_end:
        yield f"the makespan is given as {schedule.makespan} but the last task ends at {last_end}"
    if schedule.lower_bound is not None and schedule.lower_bound > last_end:
        yield f"the lower bound {schedule.lower_bound} is above the makespan {last_end}"
