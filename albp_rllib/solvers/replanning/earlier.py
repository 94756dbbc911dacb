"""Plans that follow an earlier schedule, after the line or its state has changed."""

from collections.abc import Iterator
from time import perf_counter

import numpy as np

from albp_rllib.model.errors import InputError, listing
from albp_rllib.model.fields import to_milli
from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem, per_problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.stable_problems import compared_with_baseline
from albp_rllib.model.timing.builder import ANY, build, in_order_of
from albp_rllib.model.timing.mates import loads_in, with_loads_together
from albp_rllib.model.timing.plans import Plan, plan_cost
from albp_rllib.solvers.first_plans import (
    cheapest_on_time,
    crews_in,
    keeping_locks,
    most_urgent_first,
)
from albp_rllib.solvers.replanning.shifting import NOT_AHEAD, Sequence, shifted
from albp_rllib.solvers.replanning.turns import by_turn
from albp_rllib.solvers.result import checked_schedule, no_schedule

_NEW = -1
_MOST_ROUNDS, _MOST_PLACES = 8, 17
_MOST_STEPS, _STEPS_PER_TASK = 40_000_000, 100
"""The budget for inserting new tasks, which on a long book allows for fewer places.

A step compares a kept task with a new one.
"""


def solve_by_shifting(problem: Problem, earlier: Schedule) -> Schedule:
    """The `shifted` method: keep the earlier schedule's stations, sequences and crews."""
    began = perf_counter()
    if (plan := cheapest_on_time(problem, [in_earlier_sequence(problem, earlier)])) is None:
        missed = "a pin, " * bool(problem.stability and len(problem.stability.pinned))
        note = (
            f"the earlier sequence misses {missed}a deadline or a station's closing; search from it"
        )
        return no_schedule(problem, "shifted", perf_counter() - began, "not_found", note)
    return checked_schedule(problem, plan, "shifted", perf_counter() - began)


def plans_like(problem: Problem, earlier: Schedule) -> Iterator[Plan]:
    """Up to three plans: with every sequence kept, with gaps filled, and with new stations."""
    if kept := in_earlier_sequence(problem, earlier):
        yield from _with_gaps_filled(problem, kept)


def _with_gaps_filled(problem: Problem, kept: Plan) -> Iterator[Plan]:
    yield kept
    order = in_order_of(problem, kept.start)
    same_stations = build(problem, order, kept.station, loads=loads_in(problem, kept))
    others = (same_stations, build(problem, order))
    yield from filter(None, (keeping_locks(problem, plan) for plan in others))


@per_problem
def kept_plan(problem: Problem) -> Plan | None:
    """The plan with the sequences of the problem's baseline, if it has one."""
    return problem.baseline and _in_sequence_of(problem, problem.baseline.schedule)


def in_earlier_sequence(problem: Problem, earlier: Schedule) -> Plan | None:
    if problem.baseline and problem.baseline.schedule is earlier:
        return kept_plan(problem)
    return _in_sequence_of(problem, earlier)


def kept_plan_among(problem: Problem, places: int) -> Plan | None:
    """`kept_plan`, with new orders tried at fewer places. The first is ahead of all others."""
    return problem.baseline and _in_sequence_of(problem, problem.baseline.schedule, None, places)


def with_new_first(problem: Problem) -> Iterator[Plan]:
    """As `plans_like` for the baseline, with the new tasks ahead whatever that costs."""
    if plan := kept_plan_among(problem, 1):
        yield from _with_gaps_filled(problem, plan)


def with_some_last(problem: Problem, is_last: np.ndarray) -> Plan | None:
    """`kept_plan`, in which these new tasks only fill the gaps that all others leave."""
    return problem.baseline and _in_sequence_of(problem, problem.baseline.schedule, is_last)


def _in_sequence_of(
    problem: Problem,
    earlier: Schedule,
    is_last: np.ndarray | None = None,
    most_places: int = _MOST_PLACES,
) -> Plan | None:
    """A plan in the earlier schedule's sequences, with new tasks inserted by urgency of order."""
    starts, stations = _places(problem, earlier)
    kept = _by_start(problem, starts)
    kept, mates = with_loads_together(problem, kept[starts[kept] != _NEW], stations, starts)
    crews = crews_in(problem, earlier)
    plan = shifted(problem, Sequence(kept, stations, crews, mates, kept[:0], starts))
    rounds = _new_orders(problem, (starts == _NEW) & (True if is_last is None else ~is_last))
    steps_per_place = len(problem.order) * sum(len(new) + _STEPS_PER_TASK for new in rounds)
    places = min(most_places, 2 + _MOST_STEPS // max(1, steps_per_place))
    for new in rounds:
        plan = plan and _with_new_tasks(problem, plan, new, places)
    if plan and is_last is not None:
        last = most_urgent_first(problem)
        plan = _with_new_tasks(problem, plan, last[is_last[last]], places=0)
    return keeping_locks(problem, plan)


def _new_orders(problem: Problem, is_new: np.ndarray) -> list[Integers]:
    """The new tasks in rounds of one order or job, or of several if there are many."""
    urgent = most_urgent_first(problem)
    new, turns, turn_of = urgent[is_new[urgent]], dict[int, int](), dict[int, int]()
    job = problem.linked_group
    order_of_job = np.full_like(job, -1)
    np.maximum.at(order_of_job, job[new], problem.goal.order[new])
    for task in new.tolist():
        order = order_of_job[job[task]]
        turn = turns.setdefault(order if order >= 0 else -1 - job[task], len(turns))
        turn_of[task] = max(
            [turn, *(turn_of.get(other, 0) for other in problem.predecessors[task])]
        )
    rounds = np.array([*turn_of.values()], np.int64) * _MOST_ROUNDS // max(len(turns), _MOST_ROUNDS)
    return [new[rounds == number] for number in np.unique(rounds)]


def _with_new_tasks(problem: Problem, plan: Plan, new: Integers, places: int) -> Plan | None:
    """Insert new tasks as soon as they are ready, unless deadlines or due dates favour otherwise.

    The other places are later in the sequence, or ahead of all, with the stations waiting for them.
    With no `places` to try, they go ahead of nothing.
    """
    kept = by_turn(problem, plan)
    kept = kept[plan.station[kept] != UNABLE]
    kept, mates = with_loads_together(problem, kept, plan.station, loads_in(problem, plan))

    def limits() -> Iterator[Integers]:
        for passed in np.unique(np.linspace(0, len(kept), places).astype(int)):
            ahead_until = plan.start.copy()
            ahead_until[kept[:passed]] = NOT_AHEAD
            yield ahead_until
        yield np.full_like(plan.start, NEVER if places else NOT_AHEAD)

    def standing(candidate: Plan) -> tuple[int, int]:
        overrun = sum((candidate.end - problem.deadline).clip(min=0).tolist())
        return overrun, plan_cost(problem, candidate) * problem.goal.has_due_dates

    sequences = (Sequence(kept, plan.station, plan.crew, mates, new, limit) for limit in limits())
    plans = (shifted(problem, sequence) for sequence in sequences)
    return min(filter(None, plans), key=standing, default=None)


def require_shared_tasks(problem: Problem, earlier: Schedule) -> None:
    """Raise if the schedule has no task of this line, as it would be silently ignored."""
    names = {task.id for task in problem.expanded.tasks}
    if not any(entry.id in names for entry in earlier.tasks):
        listed = listing((entry.id for entry in earlier.tasks), 3) or "none"
        raise InputError(
            f"the schedule to start from has no task of this line (it has {listed}); give one "
            "that was made for it"
        )


def mismatch_notes(
    problem: Problem, earlier: Schedule, new_order: int | None = None
) -> Iterator[str]:
    """Warnings that the earlier schedule fits so badly that it may be another line's.

    The order with the index `new_order` is expected to be missing from it.
    """
    line, listed = problem.expanded, {entry.id for entry in earlier.tasks}
    known = {task.id for task in line.tasks}
    unknown = [entry.id for entry in earlier.tasks if entry.id not in known]
    waiting = [line.tasks[j] for j in problem.order if problem.goal.order[j] != new_order]
    missing = [task.id for task in waiting if task.id not in listed]
    fix = "check that it is this line's"
    if 2 * len(unknown) >= len(listed):
        yield (
            f"{len(unknown)} of the {len(listed)} tasks in the schedule to start from are not in "
            f"the line ({listing(unknown, 3)}); {fix}"
        )
    elif 2 * len(missing) > len(waiting):
        yield (
            f"the schedule to start from lacks {len(missing)} of the {len(waiting)} tasks "
            f"to plan ({listing(missing, 3)}), which count as new; {fix}"
        )
    stations = {station.id for station in line.stations}
    if strange := dict.fromkeys(e.station for e in earlier.tasks if e.station not in stations):
        yield (
            f"the schedule to start from has the stations {listing(strange, 3)}, which the line "
            f"lacks, so their tasks go where they end soonest; {fix}"
        )


def _places(problem: Problem, earlier: Schedule) -> tuple[Integers, Integers]:
    """Each task's earlier start in thousandths, and its earlier station if that can still do it.

    A new task that an earlier one must follow takes its turn just ahead of that.
    """
    tasks = {task.id: j for j, task in enumerate(problem.expanded.tasks)}
    places = {station.id: i for i, station in enumerate(problem.expanded.stations)}
    starts, stations = np.full(len(tasks), _NEW), np.full(len(tasks), ANY)
    starts[problem.running_on != UNABLE] = 0
    for entry in (entry for entry in earlier.tasks if entry.id in tasks):
        task, station = tasks[entry.id], places.get(entry.station)
        starts[task] = to_milli(entry.start)
        if station is not None and problem.duration[task, station] != UNABLE:
            stations[task] = station
    if problem.stability:
        pinned = problem.stability.pinned
        starts[pinned] = problem.stability.pinned_start[pinned] * problem.tick
    for task in (task for task in reversed(problem.order) if starts[task] == _NEW):
        later = (starts[after] for after in problem.successors[task] if starts[after] != _NEW)
        starts[task] = min(later, default=_NEW)
    return starts, stations


def _by_start(problem: Problem, starts: Integers) -> Integers:
    turns = compared_with_baseline(problem).rank if problem.baseline else 0 * starts
    turns = np.where(problem.shortest > 0, turns, -bool(problem.baseline))
    keys = list(zip(starts.tolist(), turns.tolist(), strict=True))
    for task in problem.order:
        keys[task] = max([keys[task], *(keys[before] for before in problem.predecessors[task])])
    return in_order_of(problem, *np.array(keys).T)
