"""Whether an overlapping task has its first pieces when it starts, and its last when it ends."""

from collections.abc import Iterator

from albp_rllib.model.checking.case import Case
from albp_rllib.model.checking.working_hours import open_time
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.schedules.schedule import ScheduledTask


def overlap_faults(case: Case, at: ScheduledTask, before: str) -> Iterator[str]:
    units, run = case.tasks[before].transfer, case.state.running.get(at.id)
    if not run and not _has_first_pieces(case, at, before):
        yield (
            f"task {at.id!r} starts at {at.start}, before the first {units} units of its "
            f"predecessor {before!r} are there"
        )
    # A running load waits for nothing, and neither does a task whose work is done.
    is_free = run and (not run.remaining or case.load_of(at))
    if not is_free and to_milli(at.end) < (end := _least_end(case, at, before)):
        yield (
            f"task {at.id!r} ends at {at.end}, and the last {units} units of its predecessor "
            f"{before!r} keep it until {from_milli(end)}"
        )


def waits_for_last_pieces(case: Case, at: ScheduledTask) -> bool:
    """Whether the task ends just when the last pieces of a predecessor allow it."""
    task = case.tasks[at.id]
    earlier = (name for name in task.after if name in case.endings)
    overlapped = (name for name in earlier if case.tasks[name].passes_on_to(task))
    return any(to_milli(at.end) == _least_end(case, at, name) for name in overlapped)


def _least_end(case: Case, at: ScheduledTask, before: str) -> int:
    work = (case.tasks[before].transfer or 0) * to_milli(case.tasks[at.id].unit_time_on(at.station))
    return to_milli(case.endings[before].end) + _delay(case, at, before) + work


def _has_first_pieces(case: Case, at: ScheduledTask, before: str) -> bool:
    earlier, ending = case.tasks[before], case.endings[before]
    sent_by = to_milli(at.start) - _delay(case, at, before)
    later_units = (earlier.quantity or 1) - (earlier.transfer or 0)
    later_work = later_units * to_milli(earlier.unit_time_on(ending.station))
    if (entry := case.by_id.get(before)) is None:
        return sent_by >= to_milli(ending.end) - later_work
    start, work = to_milli(entry.start), to_milli(earlier.duration_on(entry.station) or 0)
    if run := case.state.running.get(before):
        work = to_milli(run.remaining)
        start = to_milli(case.state.resumes_at(run)) if work > later_work else start
    first_work, hours = work - later_work, case.hours_for(entry)
    if first_work > 0 and earlier.pausable and hours:
        return open_time(hours, start, sent_by, enough=first_work) >= first_work
    return sent_by >= start + first_work


def _delay(case: Case, at: ScheduledTask, before: str) -> int:
    return sum(map(to_milli, case.lag_and_transport(at, before)))
