"""The optimum of a tiny line by trying every start, with the checker as the only judge."""

from functools import cache

from albp_rllib import Schedule, State, check
from albp_rllib.model.checker import figures
from albp_rllib.model.expansion import expand
from albp_rllib.model.schedule import ScheduledTask


def partial_faults(line, entries, state=None):
    """The faults of a schedule that does not hold every task yet."""
    faults = check(line, Schedule(tasks=entries), state)
    return [fault for fault in faults if "is missing from the schedule" not in fault]


def optimum(line, state=None):
    """The least makespan, or None. Some optimal schedule starts each task at an event."""
    state = state or State()
    fixed = {state.now, *(task.release for task in line.tasks), *(d.until for d in state.down)}
    fixed |= {opens for station in line.stations for _, opens in station.closed}
    fixed -= {None}

    @cache
    def best_from(entries):
        placed = {entry.id for entry in entries} | set(state.done)
        if len(placed) == len(line.tasks):
            return max((entry.end for entry in entries), default=state.now)
        latest = max((entry.start for entry in entries), default=state.now)
        starts = sorted(t for t in fixed | {entry.end for entry in entries} if t >= latest)
        found = []
        for task in line.tasks:
            if task.id in placed or not placed.issuperset(task.after):
                continue
            for station in line.stations:
                duration = task.duration_on(station.id)
                for start in starts if duration is not None else ():
                    end = round(start + duration, 3)
                    entry = ScheduledTask(id=task.id, station=station.id, start=start, end=end)
                    if not partial_faults(line, [*entries, entry], state):
                        found.append(best_from(entries | {entry}))
                        break
        return min((makespan for makespan in found if makespan is not None), default=None)

    running = frozenset(
        ScheduledTask(id=r.id, station=r.station, start=state.now, end=state.now + r.remaining)
        for r in state.running
    )
    return None if partial_faults(line, list(running), state) else best_from(running)


def least_cost(line, state=None, patience=60):
    """The same for a plant of `tests.plants`, whose times are all multiples of half a day.

    It knows no event and no calendar. In every order of the tasks and on every station, it tries
    each half day as a start and as an end, and takes the first pair that the checker accepts.
    """
    state, line = state or State(), expand(line)
    step = 0.5 if line.clock.unit == "days" else 720
    running = {run.id: run for run in state.running}

    def first_accepted(entries, task, station, starts, work):
        for start in starts:
            for pause in range(patience if task.pausable and work else 1):
                end = start + work + pause * step
                entry = ScheduledTask(id=task.id, station=station, start=start, end=end)
                faults = partial_faults(line, [*entries, entry], state)
                if not faults:
                    return entry
                if not any("and not the" in fault or "is running" in fault for fault in faults):
                    break
                if any(" starts at " in fault for fault in faults):
                    break
        return None

    @cache
    def best_from(entries):
        placed = {entry.id for entry in entries} | set(state.done_ids)
        if len(placed) == len(line.tasks):
            return figures(line, Schedule(tasks=list(entries)), state).cost
        latest = max((entry.start for entry in entries), default=state.now)
        starts, found = [latest + step * k for k in range(patience)], []
        for task in line.tasks:
            if task.id not in placed and placed.issuperset(task.after):
                for station in line.stations:
                    work = task.duration_on(station.id)
                    entry = work is not None and first_accepted(
                        entries, task, station.id, starts, work
                    )
                    found += [best_from(entries | {entry})] if entry else []
        return min((cost for cost in found if cost is not None), default=None)

    entries = []
    for task in (task for task in line.tasks if task.id in running):
        run = running[task.id]
        entries.append(first_accepted(entries, task, run.station, [state.now], run.remaining))
        if entries[-1] is None:
            return None
    return best_from(frozenset(entries))
