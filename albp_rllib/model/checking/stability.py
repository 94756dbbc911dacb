"""Whether pins and the frozen zone hold, and what a replan has changed."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise

from albp_rllib.model.checking.case import Case
from albp_rllib.model.errors import listing
from albp_rllib.model.schedules.baseline import Baseline
from albp_rllib.model.schedules.schedule import Change, Schedule, ScheduledTask


def pin_faults(case: Case) -> Iterator[str]:
    for name, pin in case.state.pinned.items():
        if (entry := case.by_id.get(name)) is None:
            continue
        if entry.station != pin.station:
            yield f"task {name!r} is on {entry.station!r}, and is pinned to {pin.station!r}"
        if pin.start is not None and entry.start != pin.start:
            yield f"task {name!r} starts at {entry.start}, and is pinned to start at {pin.start}"


def frozen_faults(case: Case, baseline: Baseline) -> Iterator[str]:
    frozen = defaultdict(list)
    for was in baseline.open_entries(case.line, case.state) if baseline.frozen else ():
        if was.id in (baseline.frozen or ()) and (entry := case.by_id.get(was.id)):
            if entry.station != was.station:
                yield f"task {was.id!r} is on {entry.station!r}, and is frozen on {was.station!r}"
            elif entry.end > entry.start:
                frozen[was.station].append((was.start, entry))
    for station, pairs in frozen.items():
        # Tasks that started together, as those of a load do, share one turn.
        turns = [
            [entry for _, entry in tied] for _, tied in groupby(pairs, key=lambda pair: pair[0])
        ]
        ahead = {entry.id for _, entry in pairs} | case.state.running.keys()
        others = [e for e in case.by_station[station] if e.id not in ahead and e.end > e.start]
        for turn, later in pairwise([*turns, others]):
            last = max(turn, key=lambda entry: entry.start)
            for entry in (entry for entry in later if entry.start < last.start):
                yield (
                    f"task {entry.id!r} starts at {entry.start} on {station!r}, ahead of the "
                    f"frozen task {last.id!r} at {last.start}"
                )


def changes_from(
    earlier: list[ScheduledTask], entries: list[ScheduledTask], orders: dict[str, str]
) -> list[Change]:
    """The changes, by station and then by start. `orders` maps task ids to order ids.

    `earlier` are a baseline's open entries. Tasks that start together keep their earlier turns.
    """
    now = {entry.id: entry for entry in entries}
    earlier = [was for was in earlier if was.id in now]
    later = sorted((now[was.id] for was in earlier), key=lambda entry: (entry.station, entry.start))
    followed, follows = _predecessors(earlier), _predecessors(later)
    station = {was.id: was.station for was in earlier}
    return [
        Change(
            id=entry.id,
            order=orders.get(entry.id),
            station=entry.station,
            earlier_station=station[entry.id],
            follows=follows[entry.id],
            followed=followed[entry.id],
            text=_in_words(entry, station[entry.id], follows[entry.id], followed[entry.id]),
        )
        for entry in later
        if (entry.station, follows[entry.id]) != (station[entry.id], followed[entry.id])
    ]


def change_faults(case: Case, schedule: Schedule, baseline: Baseline) -> Iterator[str]:
    """Check the listed changes. A schedule must list them only if its cost depends on them."""
    if not (schedule.changes or schedule.change_cost):
        return
    true = changes_from(baseline.open_entries(case.line, case.state), case.entries, {})
    real, listed = [change.id for change in true], [change.id for change in schedule.changes]
    if missing := sorted({*real} - {*listed}):
        yield f"the changes leave out {listing(missing)}"
    if unchanged := sorted({*listed} - {*real}):
        yield f"the changes list {listing(unchanged)}, which kept the station and the turn"
    if len(listed) > len({*listed}):
        yield "the changes list a task twice"


def _predecessors(entries: list[ScheduledTask]) -> dict[str, str | None]:
    last: dict[str, str] = {}
    previous = {}
    for entry in entries:
        previous[entry.id], last[entry.station] = last.get(entry.station), entry.id
    return previous


def _in_words(entry: ScheduledTask, was_on: str, follows: str | None, followed: str | None) -> str:
    turn = f"after {follows}" if follows else "first"
    if entry.station != was_on:
        return f"{entry.id} moves from {was_on} to {entry.station}, and comes {turn}"
    was = f"after {followed}" if followed else "first"
    return f"{entry.id} now comes {turn} on {entry.station}, and no longer {was}"
