"""The optimum of a tiny line by trying every start, with the checker as the only judge."""

from itertools import combinations, combinations_with_replacement, product
from math import inf

from albp_rllib import Schedule, State, check
from albp_rllib.model.checker import figures
from albp_rllib.model.lines.expansion import expand
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedules.schedule import ScheduledTask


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
            for added in extensions(entries):
                visit([*entries, *added])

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
                        yield [entry]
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


def least_cost(line, state=None):
    best = best_schedule(line, state)
    return best and figures(line, best, state).cost


def best_schedule(line, state=None, patience=60):
    """The same for a plant of `tests.plants`, whose times are all multiples of half a day.

    It knows no event and no calendar. In every order of the tasks and loads, on every station and
    with every crew, it tries each half day as a start and as an end, and takes the first pair that
    the checker accepts.
    """
    step = 0.5 if line.clock.unit == "days" else 720
    if "task.transfer" in expand(line).keys:
        step = Problem.of(line, state).to_time(1)
    state, line = state or State(), expand(line)
    running, wholes = {run.id: run for run in state.running}, []

    def first_accepted(entries, tasks, station, starts, work, crews):
        may_pause = work and any(task.pausable or task.id in running for task in tasks)
        for start in starts:
            for pause in range(patience if may_pause else 1):
                times = {"station": station, "start": start, "end": start + work + pause * step}
                added = [
                    ScheduledTask(id=t.id, crew=c, **times)
                    for t, c in zip(tasks, crews, strict=True)
                ]
                faults = partial_faults(line, [*entries, *added], state)
                if not faults:
                    return added
                if is_too_late(faults):
                    return None
                # A later end mends nothing but a lack of open time.
                mendable = ["and not the", "is running", "longest task"]
                mendable += ["keep it until"] * (tasks[0].id in running or len(faults) > 1)
                if not all(any(words in fault for words in mendable) for fault in faults):
                    break
        return None

    def placed_in(entries):
        return {entry.id for entry in entries} | set(state.done_ids)

    def extensions(entries):
        placed, latest = placed_in(entries), max((e.start for e in entries), default=state.now)
        starts = [latest + step * k for k in range(patience)]
        ready = [t for t in line.tasks if t.id not in placed and placed.issuperset(t.after)]
        for station in line.stations:
            for tasks in _alone_or_as_loads(station, ready):
                work = max(task.duration_on(station.id) for task in tasks)
                for crews in product(*(possible_crews(line, t) if work else [None] for t in tasks)):
                    if added := first_accepted(entries, tasks, station.id, starts, work, crews):
                        yield added

    def is_whole(entries):
        wholes.extend([Schedule(tasks=entries)] * (len(placed_in(entries)) == len(line.tasks)))
        return len(placed_in(entries)) == len(line.tasks)

    entries, ovens = [], {station.id for station in line.stations if station.batch}
    for task in (task for task in line.tasks if task.id in running):
        if task.id not in placed_in(entries):
            runs = [run := running[task.id]]
            if run.station in ovens and run.remaining:
                runs = [
                    running
                    for running in state.running
                    if running.station == run.station and running.remaining
                ]
            tasks = [next(t for t in line.tasks if t.id == other.id) for other in runs]
            work, crews = max(other.remaining for other in runs), [other.crew for other in runs]
            if not (added := first_accepted(entries, tasks, run.station, [state.now], work, crews)):
                return None
            entries += added
    least_over(
        entries,
        extensions,
        lambda placed: figures(line, Schedule(tasks=placed), state).cost,
        is_whole,
    )
    return wholes[-1] if wholes else None


def _alone_or_as_loads(station, tasks):
    yield from ([task] for task in tasks if task.duration_on(station.id) is not None)
    lasting = [task for task in tasks if station.batch and task.duration_on(station.id)]
    for size in range(2, len(lasting) + 1):
        for load in combinations(lasting, size):
            units = sum(task.quantity or 1 for task in load)
            if len({task.family for task in load}) == 1 and units <= station.batch:
                yield list(load)
