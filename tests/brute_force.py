"""The optimum of a tiny line by trying every start, with the checker as the only judge."""

from functools import cache

from albp_rllib import Schedule, State, check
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
