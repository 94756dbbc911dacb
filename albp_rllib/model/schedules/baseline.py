"""The earlier plan of a replan, and which of its tasks are frozen."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from albp_rllib.model.dates import WallClock, time_given
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.schedules.schedule import Schedule, ScheduledTask
from albp_rllib.model.states.situation import Situation
from albp_rllib.model.states.state import State


class Baseline(NamedTuple):
    schedule: Schedule
    frozen: frozenset[str] | None = None
    """The tasks that it starts in the frozen zone, begun or not. None if there is no such zone."""

    def open_entries(self, line: ExpandedLine, state: Situation) -> list[ScheduledTask]:
        """Its tasks that have not begun, by start. Milestones have no turn and are left out."""
        waiting = {task.id for task in line.tasks} - state.done.keys() - state.running.keys()
        entries = {e.id: e for e in self.schedule.tasks if e.id in waiting and e.end > e.start}
        return sorted(entries.values(), key=lambda entry: entry.start)


def on_the_clock_of(clock: WallClock | None, earlier: Schedule) -> Schedule:
    """Convert an earlier plan whose times count from another start, as in yesterday's export.

    Its dates give the offset. Times before the line's start become 0.
    """
    tasks = earlier.tasks
    if not (clock and tasks and all(entry.start_at for entry in tasks)):
        return earlier
    offsets = (clock.milli(e.start_at) - to_milli(e.start) for e in tasks if e.start_at)
    if not (offset := next(offsets)) or any(other != offset for other in offsets):
        return earlier

    def moved(time: float | None) -> float | None:
        return None if time is None else from_milli(to_milli(time) + offset)

    def from_the_start(entry: ScheduledTask) -> ScheduledTask:
        start, end = (max(0, moved(time) or 0) for time in (entry.start, entry.end))
        return entry.model_copy(update={"start": start, "end": end})

    orders = {
        key: [o.model_copy(update={"end": moved(o.end), "due": moved(o.due)}) for o in outcomes]
        for key, outcomes in (("orders", earlier.orders), ("due_tasks", earlier.due_tasks))
    }
    entries = [from_the_start(entry) for entry in sorted(tasks, key=lambda entry: entry.start)]
    makespan = max(entry.end for entry in entries)
    return earlier.model_copy(update={"tasks": entries, "makespan": makespan, **orders})


def with_locks(
    line: ExpandedLine,
    state: State | None,
    start_from: Schedule | None,
    freeze_until: float | datetime | str | None = None,
    unlock: Iterable[str] = (),
) -> tuple[State | None, Baseline | None]:
    """Return the state without the pins that are unlocked, and the baseline if there is one."""
    if freeze_until is not None and start_from is None:
        raise InputError("--freeze-until freezes an earlier plan; name it with --start-from")
    names = {unlock} if isinstance(unlock, str) else set(unlock)
    unlocked, stations = _named_by(line, names)
    if state and state.pinned and names:
        pins = [
            pin for pin in state.pinned if pin.id not in unlocked and pin.station not in stations
        ]
        state = state.model_copy(update={"pinned": pins})
    if start_from is None or freeze_until is None:
        return state, Baseline(start_from) if start_from else None
    until = time_given(freeze_until, line.clock, "--freeze-until")
    zone = [entry for entry in start_from.tasks if entry.start < until]
    unlocked |= {entry.id for entry in zone if entry.station in stations}
    frozen = {entry.id for entry in zone} - _with_descendants(line, unlocked)
    return state, Baseline(start_from, frozenset(frozen))


def _named_by(line: ExpandedLine, names: set[str]) -> tuple[set[str], set[str]]:
    """The tasks that are named or belong to a named order, and the named stations."""
    if not names:
        return set(), set()
    known = dict.fromkeys(station.id for station in line.stations)
    known |= dict.fromkeys(
        [*(order.id for order in line.orders), *(task.id for task in line.tasks)]
    )
    if unknown := sorted(names - known.keys()):
        raise InputError(
            [
                f"--unlock: the line has no task, order or station {name!r}; "
                + suggestion(str(name), known, "give one of their ids")
                for name in unknown
            ]
        )
    orders = {place for place, order in enumerate(line.orders) if order.id in names}
    tasks = {task.id for task in line.tasks if task.id in names or task.order in orders}
    return tasks, names & {station.id for station in line.stations}


def _with_descendants(line: ExpandedLine, tasks: set[str]) -> set[str]:
    """The tasks and all their descendants.

    A task cannot stay frozen while it waits for one that is free to move.
    """
    successors = defaultdict(list)
    for task in line.tasks if tasks else ():
        for before in task.after:
            successors[before].append(task.id)
    reached, waiting = set(tasks), list(tasks)
    while waiting:
        fresh = set(successors[waiting.pop()]) - reached
        reached |= fresh
        waiting += fresh
    return reached
