"""Whether each task takes its time, while its station and its crews are open."""

from collections.abc import Iterator
from math import inf

from albp_rllib.model.checking.case import Case
from albp_rllib.model.checking.transfer_lots import waits_for_last_pieces
from albp_rllib.model.checking.working_hours import open_time
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.schedules.schedule import ScheduledTask


def placement_faults(case: Case) -> Iterator[str]:
    for entry in case.entries:
        if entry.id in case.state.running:
            may_wait = len(case.load_of(entry)) > 1 or waits_for_last_pieces(case, entry)
            yield from _running(
                case, entry, may_wait and case.state.running[entry.id].remaining > 0
            )
        else:
            may_wait = len(case.load_of(entry)) > 1 or entry.id in case.held_up
            yield from _work(case, entry, may_wait)
            yield from _start(case, entry)


def ends_with_its_work(case: Case, at: ScheduledTask) -> bool:
    """Whether the task ends as it would alone. The others of a load wait for such a task."""
    if at.id in case.state.running:
        return not any(_running(case, at, may_wait=False))
    return not any(_work(case, at, may_wait=False))


def _running(case: Case, at: ScheduledTask, may_wait: bool) -> Iterator[str]:
    run, now = case.state.running[at.id], case.state.now
    repaired = max(now, case.state.down.get(run.station) or 0) if run.remaining else now
    if case.tasks[at.id].pausable and run.remaining and case.hours_for(at):
        until = f"until it has worked for {run.remaining}"
        until += f" after the repair at {repaired}" * (repaired > now)
        resumed = at.model_copy(update={"start": repaired})
        ends_right = not any(_paused_work(case, resumed, run.remaining, may_wait))
    else:
        end = from_milli(to_milli(repaired) + to_milli(run.remaining))
        until, ends_right = f"to {end}", at.end == end or (may_wait and at.end > end)
    if (at.station, at.start) != (run.station, now) or not ends_right:
        yield f"task {at.id!r} is running, so it must stay on {run.station!r} from {now} {until}"


def _start(case: Case, at: ScheduledTask) -> Iterator[str]:
    release, now = case.tasks[at.id].release, case.state.now
    if at.start < release:
        yield f"task {at.id!r} starts at {at.start}, before its release at {release}"
    if at.start < now:
        yield f"task {at.id!r} starts at {at.start}, before the state's time {now}"
    until = case.state.down.get(at.station, 0)
    if until is None or at.start < until:
        yield (
            f"task {at.id!r} starts at {at.start} on {at.station!r}, which is down "
            + ("for good" if until is None else f"until {until}")
        )


def _work(case: Case, at: ScheduledTask, may_wait: bool) -> Iterator[str]:
    task, start, end = case.tasks[at.id], to_milli(at.start), to_milli(at.end)
    planned, hours = task.duration_on(at.station), case.hours_for(at)
    if planned is None:
        yield f"task {at.id!r} is on station {at.station!r}, which cannot do it"
        return
    duration = case.worked.get(at.id, planned)
    if task.pausable and duration and hours:
        if not open_time(hours, start, start + 1):
            yield f"task {at.id!r} starts at {at.start}, while its station or its crew is closed"
        yield from _paused_work(case, at, duration, may_wait)
        return
    if may_wait:
        end = min(end, start + to_milli(duration))
    if end - start != to_milli(duration):
        yield (
            f"task {at.id!r} runs from {at.start} to {at.end} but takes {duration} on "
            f"{at.station!r}"
        )
    # Work that overruns may finish in closed time, but it had to fit when it was started.
    end = start + to_milli(planned) if at.id in case.worked else end
    for holder in hours if end > start else ():
        for closes, opens in holder.closed_during(start, end):
            yield (
                f"task {at.id!r} runs from {at.start} to {at.end} while {holder.id!r} is closed "
                f"from {from_milli(int(closes))} "
                + ("on" if opens == inf else f"to {from_milli(int(opens))}")
            )
            break


def _paused_work(case: Case, at: ScheduledTask, duration: float, may_wait: bool) -> Iterator[str]:
    hours, end, needed = case.hours_for(at), to_milli(at.end), to_milli(duration)
    had = open_time(hours, to_milli(at.start), end, enough=needed)
    if may_wait and had >= needed:
        return
    if had != needed:
        yield (
            f"task {at.id!r} has {'more' if had > needed else from_milli(int(had))} open time from "
            f"{at.start} to {at.end} {'than the' if had > needed else 'and not the'} {duration} "
            f"that it takes on {at.station!r}"
        )
    elif not open_time(hours, end - 1, end):
        yield f"task {at.id!r} ends at {at.end}, in a break that began after its work was done"
