"""The optimum of a tiny line by trying every start, with the checker as the only judge."""

from itertools import combinations_with_replacement, product
from math import inf

from albp_rllib import Schedule, State, check
from albp_rllib.model.checker import figures
from albp_rllib.model.expansion import expand
from albp_rllib.model.schedule import ScheduledTask


def partial_faults(line, entries, state=None):
    """The faults of a schedule that does not hold every task yet."""
    faults = check(line, Schedule(tasks=entries), state)
    return [fault for fault in faults if "is missing from the schedule" not in fault]


def possible_crews(line, task):
    """Every way to name people for the task's skills, whether or not there are so many of each."""
    ways = [
        combinations_with_replacement([r.id for r in line.resources if skill in r.skills], count)
        for skill, count in task.skills.items()
    ]
    return [dict(zip(task.skills, map(list, way), strict=True)) or None for way in product(*ways)]


def is_too_late(faults):
    """A task that misses its deadline would also miss it from any later start."""
    return any("after its deadline" in fault or "after the horizon" in fault for fault in faults)


def least_over(first, extensions, cost_of, is_whole):
    """The least cost of a whole schedule, or None. No further task makes a schedule cheaper."""
    best, seen = inf, set()

    def visit(entries):
        nonlocal best
        if (key := frozenset(entry.model_dump_json() for entry in entries)) in seen:
            return
        seen.add(key)
        if (cost := cost_of(entries)) < best and is_whole(entries):
            best = cost
        elif cost < best:
            for entry in extensions(entries):
                visit([*entries, entry])

    visit(first)
    return None if best == inf else best


def optimum(line, state=None):
    """The least makespan, or None. Some optimal schedule starts each task at an event."""
    state = state or State()
    fixed = {state.now, *(task.release for task in line.tasks), *(d.until for d in state.down)}
    fixed |= {opens for station in line.stations for _, opens in station.closed}
    fixed -= {None}

    def placed_in(entries):
        return {entry.id for entry in entries} | set(state.done)

    def extensions(entries):
        placed = placed_in(entries)
        latest = max((entry.start for entry in entries), default=state.now)
        starts = sorted(t for t in fixed | {entry.end for entry in entries} if t >= latest)
        for task in line.tasks:
            if task.id in placed or not placed.issuperset(task.after):
                continue
            for station in line.stations:
                duration = task.duration_on(station.id)
                for start in starts if duration is not None else ():
                    end = round(start + duration, 3)
                    entry = ScheduledTask(id=task.id, station=station.id, start=start, end=end)
                    faults = partial_faults(line, [*entries, entry], state)
                    if not faults:
                        yield entry
                    if not faults or is_too_late(faults):
                        break

    repairs = {outage.station: outage.until for outage in state.down}
    running = []
    for r in state.running:
        if (resumed := repairs.get(r.station, 0) if r.remaining else 0) is not None:
            end = max(state.now, resumed) + r.remaining
            running.append(ScheduledTask(id=r.id, station=r.station, start=state.now, end=end))
    if partial_faults(line, running, state):
        return None
    return least_over(
        running,
        extensions,
        lambda entries: max((entry.end for entry in entries), default=state.now),
        lambda entries: len(placed_in(entries)) == len(line.tasks),
    )


def least_cost(line, state=None, patience=60):
    """The same for a plant of `tests.plants`, whose times are all multiples of half a day.

    It knows no event and no calendar. In every order of the tasks, on every station and with every
    crew, it tries each half day as a start and as an end, and takes the first pair that the checker
    accepts.
    """
    state, line = state or State(), expand(line)
    step = 0.5 if line.clock.unit == "days" else 720
    running = {run.id: run for run in state.running}

    def first_accepted(entries, task, station, starts, work, crew):
        for start in starts:
            for pause in range(patience if (task.pausable or task.id in running) and work else 1):
                end = start + work + pause * step
                entry = ScheduledTask(id=task.id, station=station, start=start, end=end, crew=crew)
                faults = partial_faults(line, [*entries, entry], state)
                if not faults:
                    return entry
                if is_too_late(faults):
                    return None
                # A later end mends nothing but a lack of open time.
                if not all("and not the" in fault or "is running" in fault for fault in faults):
                    break
        return None

    def placed_in(entries):
        return {entry.id for entry in entries} | set(state.done_ids)

    def extensions(entries):
        placed, latest = placed_in(entries), max((e.start for e in entries), default=state.now)
        starts = [latest + step * k for k in range(patience)]
        for task in line.tasks:
            if task.id not in placed and placed.issuperset(task.after):
                for station in line.stations:
                    work = task.duration_on(station.id)
                    crews = [] if work is None else possible_crews(line, task) if work else [None]
                    for crew in crews:
                        if entry := first_accepted(entries, task, station.id, starts, work, crew):
                            yield entry

    entries = []
    for task in (task for task in line.tasks if task.id in running):
        run = running[task.id]
        entries.append(
            first_accepted(entries, task, run.station, [state.now], run.remaining, run.crew)
        )
        if entries[-1] is None:
            return None
    return least_over(
        entries,
        extensions,
        lambda entries: figures(line, Schedule(tasks=list(entries)), state).cost,
        lambda entries: len(placed_in(entries)) == len(line.tasks),
    )
