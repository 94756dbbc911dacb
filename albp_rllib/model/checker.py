"""The schedule checker. It reads the documents alone and shares no logic with any solver."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import datetime

from albp_rllib.model.checking.case import Case
from albp_rllib.model.checking.figures import Figures, figure_faults, figures_of
from albp_rllib.model.checking.loads import load_faults
from albp_rllib.model.checking.placement import placement_faults
from albp_rllib.model.checking.sequence import Setup, precedence_faults, setup_faults, setups
from albp_rllib.model.checking.stability import change_faults, frozen_faults, pin_faults
from albp_rllib.model.checking.usage import skill_faults, station_faults, stock_faults
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.expansion import ExpandedLine, expand
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.baseline import Baseline, on_the_clock_of, with_locks
from albp_rllib.model.schedules.schedule import Schedule, ScheduledTask
from albp_rllib.model.states.actuals.settling import settle
from albp_rllib.model.states.faults import reference_faults
from albp_rllib.model.states.situation import situation_of
from albp_rllib.model.states.state import State


def check(
    line: Line | ExpandedLine,
    schedule: Schedule,
    state: State | None = None,
    *,
    allow_late: bool = False,
    start_from: Schedule | None = None,
    freeze_until: float | datetime | str | None = None,
    unlock: Iterable[str] = (),
) -> list[str]:
    """List every fault of a schedule on a line. The checker shares no logic with any solver.

    Args:
        line: The line that the schedule is meant for.
        schedule: The schedule to check. It needs only each task's `id`, `station`, `start` and
            `end`, and the `crew` of one that needs skills. Any further figure that it states must
            be right.
        state: The state that the schedule starts from. By default it starts from time 0.
        allow_late: Whether to accept a missed deadline where the schedule lists the task as late.
        start_from: The earlier schedule of a replan, against which the listed `changes` are
            checked.
        freeze_until: The end of the frozen zone. Tasks that `start_from` starts before then must
            keep their station and their turn.
        unlock: Tasks, orders and stations that are exempt from the pins and the frozen zone.

    Returns:
        One sentence for each fault. An empty list means that the schedule can be carried out.

    Raises:
        InputError: The state names what the line does not have.
    """
    line, state, *_ = settle(line, state)
    start_from = start_from and on_the_clock_of(line.clock, start_from)
    state, baseline = with_locks(line, state, start_from, freeze_until, unlock)
    return faults_in(line, schedule, state, baseline, allow_late)


def faults_in(
    line: ExpandedLine,
    schedule: Schedule,
    state: State | None,
    baseline: Baseline | None,
    allow_late: bool = False,
) -> list[str]:
    if not schedule.found and not schedule.tasks:
        return [f"there is no schedule to check: its status is {schedule.status!r}"]
    case = _case(line, schedule.tasks, state)
    if beyond := list(_date_overflow_faults(case)):
        return beyond
    excused = {late.id for late in schedule.late} if allow_late else set()
    changeovers = list(setups(case))
    return [
        *_coverage(case, schedule),
        *_deadlines(case, excused),
        *_execution(case, changeovers),
        *pin_faults(case),
        *(frozen_faults(case, baseline) if baseline else ()),
        *(change_faults(case, schedule, baseline) if baseline else ()),
        *figure_faults(case, schedule, changeovers),
    ]


def require_valid(line: Line, schedule: Schedule, state: State | None) -> None:
    """Raise if the schedule has a fault. Tasks that it lists as late are accepted."""
    if faults := check(line, schedule, state, allow_late=True):
        raise InputError(faults, "schedule")


def check_history(
    line: Line | ExpandedLine,
    history: Sequence[ScheduledTask],
    worked: Mapping[str, float],
    held_up: Collection[str] = (),
) -> list[str]:
    """Every fault in an executed history, where each task took the time in `worked`.

    Those that were `held_up`, as by a repair, may end later than that. Missed deadlines and tasks
    that never ran are no faults here.
    """
    case = Case(expand(line), situation_of(None, None), history, worked, held_up)
    return list(_execution(case, list(setups(case))))


def figures(line: Line | ExpandedLine, schedule: Schedule, state: State | None = None) -> Figures:
    """The makespan, cost, tardiness and set-up time that the schedule's tasks come to."""
    case = _case(line, schedule.tasks, state)
    return figures_of(case, list(setups(case)), schedule)


def _case(line: Line | ExpandedLine, entries: list[ScheduledTask], state: State | None) -> Case:
    line, state, *_ = settle(line, state)
    if state and state.format != "albp-state/1" and (faults := reference_faults(line, state)):
        raise InputError(faults, "state")
    return Case(line, situation_of(state, line.clock), entries)


def _execution(case: Case, changeovers: list[Setup]) -> Iterator[str]:
    yield from placement_faults(case)
    yield from precedence_faults(case)
    yield from setup_faults(case, changeovers)
    yield from station_faults(case)
    yield from load_faults(case)
    yield from skill_faults(case)
    yield from stock_faults(case)


def _date_overflow_faults(case: Case) -> Iterator[str]:
    if case.line.clock:
        last = case.line.clock.last_time
        for entry in (entry for entry in case.entries if max(entry.start, entry.end) > last):
            yield f"task {entry.id!r} runs from {entry.start} to {entry.end}, past the year 9999"


def _coverage(case: Case, schedule: Schedule) -> Iterator[str]:
    times_listed, done = Counter(entry.id for entry in schedule.tasks), case.state.done
    for name, count in times_listed.items():
        if name not in case.tasks:
            yield f"task {name!r} is not in the line"
        elif name in done:
            yield f"task {name!r} is scheduled although it is already done"
        elif count > 1:
            yield f"task {name!r} is scheduled {count} times"
    for name in case.tasks:
        if name not in times_listed and name not in done:
            yield f"task {name!r} is missing from the schedule"
    for entry in schedule.tasks:
        if entry.station not in case.stations:
            yield f"task {entry.id!r} is on station {entry.station!r}, which is not in the line"


def _deadlines(case: Case, excused: set[str]) -> Iterator[str]:
    for entry in (entry for entry in case.entries if entry.id not in excused):
        for what, due in (
            ("its deadline", case.tasks[entry.id].deadline),
            ("the horizon", case.line.horizon),
        ):
            if due is not None and entry.end > due:
                yield f"task {entry.id!r} ends at {entry.end}, after {what} of {due}"
