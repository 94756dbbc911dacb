"""What lies between tasks: precedences with their lags and transport, and set-ups."""

from collections.abc import Iterator
from typing import NamedTuple

from albp_rllib.model.checking.case import Case
from albp_rllib.model.checking.transfer_lots import overlap_faults
from albp_rllib.model.checking.working_hours import open_time
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.part_values import setup_between
from albp_rllib.model.schedules.schedule import ScheduledTask


class Setup(NamedTuple):
    entry: ScheduledTask
    time: float
    since: float
    """The earliest time at which the station could begin the set-up."""
    forbidden_after: tuple[str | None] | None = None
    """If the changeover is forbidden, a tuple of the family before it."""


def precedence_faults(case: Case) -> Iterator[str]:
    for entry in case.entries:
        task = case.tasks[entry.id]
        for before in (before for before in task.after if before in case.endings):
            if case.tasks[before].passes_on_to(task):
                yield from overlap_faults(case, entry, before)
            elif entry.id not in case.state.running:
                yield from _link_faults(case, entry, before)


def _link_faults(case: Case, at: ScheduledTask, before: str) -> list[str]:
    (source, end), (lag, transport) = case.endings[before], case.lag_and_transport(at, before)
    if end > at.start:
        return [
            f"task {at.id!r} starts at {at.start}, before its predecessor {before!r} ends at {end}"
        ]
    if (lag or transport) and to_milli(end) + to_milli(lag) + to_milli(transport) > to_milli(
        at.start
    ):
        waits = [f"a lag of {lag}"] * (lag > 0) + [f"{transport} of transport from {source!r}"] * (
            transport > 0
        )
        return [
            f"task {at.id!r} starts at {at.start}, too soon after its predecessor {before!r}, "
            f"which ends at {end} and is followed by {' and '.join(waits)}"
        ]
    return []


def setups(case: Case) -> Iterator[Setup]:
    """Every changeover that the order of the tasks calls for."""
    state = case.state
    turn = {name: place for place, name in enumerate(state.running)}
    for station in (station for station in case.line.stations if station.setup):
        family = state.families.get(station.id, station.family)
        is_set = station.id in state.families or family is not None
        begun, since = state.changeovers.get(station.id), state.now
        repaired = state.down.get(station.id) or 0
        here = case.one_of_each_load(station.id)
        lasting = [e for e in here if not case.is_milestone(e.id, e.station)]
        for entry in sorted(
            lasting, key=lambda e: (e.id not in turn, e.start, e.end, turn.get(e.id, 0))
        ):
            next_family = case.tasks[entry.id].family
            if entry.id not in state.running:
                time = setup_between(station.setup, family, next_family) if is_set else 0
                time = begun.remaining if begun and begun.family == next_family else time
                if isinstance(time, str):
                    yield Setup(entry, 0, since, forbidden_after=(family,))
                elif time:
                    yield Setup(entry, time, max(since, repaired))
                begun = None
            family, is_set, since = next_family, True, entry.end


def setup_faults(case: Case, changeovers: list[Setup]) -> Iterator[str]:
    for entry, time, since, forbidden_after in changeovers:
        if forbidden_after:
            yield (
                f"task {entry.id!r} needs a change from the family {forbidden_after[0]!r} to "
                f"{case.tasks[entry.id].family!r} on {entry.station!r}, which is never allowed"
            )
        hours = [case.station_hours[entry.station]] if entry.station in case.station_hours else []
        had = open_time(hours, to_milli(since), to_milli(entry.start), enough=to_milli(time))
        if had < to_milli(time):
            yield (
                f"task {entry.id!r} starts at {entry.start}, when {entry.station!r} has had "
                f"{from_milli(int(had))} of open time since {since} for a set-up of {time}"
            )
