"""Whether the tasks that start together on a batch station make a load."""

from collections import defaultdict
from collections.abc import Iterator

from albp_rllib.model.checking.case import Case
from albp_rllib.model.checking.placement import ends_with_its_work
from albp_rllib.model.errors import listing
from albp_rllib.model.schedules.schedule import ScheduledTask


def load_faults(case: Case) -> Iterator[str]:
    for (station, start), load in case.loads.items():
        name = f"the load of {listing(entry.id for entry in load)} at {start} on {station!r}"
        yield from (f"{name} {fault}" for fault in _faults(case, station, load))
    yield from _numbering_faults(case)


def _faults(case: Case, station: str, load: list[ScheduledTask]) -> Iterator[str]:
    tasks, room = [case.tasks[entry.id] for entry in load], case.stations[station].batch or 0
    if len(families := dict.fromkeys(task.family for task in tasks)) > 1:
        yield f"mixes the families {' and '.join(map(repr, families))}"
    if (units := sum(task.quantity or 1 for task in tasks)) > room:
        yield f"has {units} units, and the station's batch is {room}"
    if len(ends := sorted({entry.end for entry in load})) > 1:
        yield f"must end as one, and its tasks end from {ends[0]} to {ends[-1]}"
    elif len(load) > 1 and not _ends_with_a_task(case, load):
        yield f"ends at {ends[0]}, which is not when its longest task does"
    if len({entry.id in case.state.running for entry in load}) > 1:
        yield "is running, so no task can join it"


def _ends_with_a_task(case: Case, load: list[ScheduledTask]) -> bool:
    was_held_up = all(entry.id in case.held_up for entry in load)
    return was_held_up or any(ends_with_its_work(case, entry) for entry in load)


def _numbering_faults(case: Case) -> Iterator[str]:
    """Check the load numbers, which may be left out and may restart on each station."""
    numbered: dict[tuple[str, int], list[ScheduledTask]] = defaultdict(list)
    for entry in case.entries:
        if entry.load is not None and case.load_of(entry):
            numbered[entry.station, entry.load].append(entry)
        elif entry.load is not None:
            yield f"task {entry.id!r} is given the load {entry.load}, and is in no load"
    for (_, number), entries in numbered.items():
        load = {entry.id for entry in case.load_of(entries[0]) if entry.load is not None}
        if load != {entry.id for entry in entries}:
            yield (
                f"the load {number} is given to {listing(entry.id for entry in entries)}, and the "
                f"tasks that start with {entries[0].id!r} are {listing(sorted(load))}"
            )
