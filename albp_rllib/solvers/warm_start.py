"""Plans that follow an earlier schedule, after the line or its state has changed."""

from collections.abc import Iterator
from time import perf_counter

import numpy as np

from albp_rllib.model.errors import InputError, listing
from albp_rllib.model.fields import to_milli
from albp_rllib.model.problem import UNABLE, Integers, Problem
from albp_rllib.model.schedule import Schedule
from albp_rllib.model.timing.builder import ANY, build, in_order_of
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.exact_start import is_on_time
from albp_rllib.solvers.result import checked_schedule, no_schedule

_NEW = -1


def solve_by_shifting(problem: Problem, earlier: Schedule) -> Schedule:
    """The `shifted` method keeps the earlier schedule's stations, and its sequence on each."""
    began = perf_counter()
    plan = next(plans_like(problem, earlier), None)
    if plan is None or not is_on_time(problem, plan):
        note = "the earlier sequence misses a deadline or a station's closing; search from it"
        return no_schedule(problem, "shifted", perf_counter() - began, "not_found", note)
    return checked_schedule(problem, plan, "shifted", perf_counter() - began)


def plans_like(problem: Problem, earlier: Schedule) -> Iterator[Plan]:
    """The first keeps every sequence. The next fills gaps, and the last chooses stations afresh.

    Tasks that the earlier schedule lacks go ahead of the others, as a rush order does.
    """
    starts, stations = _places(problem, earlier)
    is_new = (starts == _NEW) & ~problem.done
    if is_new.any() and (ahead := build(problem, _by_start(problem, starts), stations)):
        starts = np.where(is_new, ahead.start * problem.tick, starts)
        stations = np.where(is_new, ahead.station, stations)
    order = _by_start(problem, starts)
    if kept := build(problem, order, stations, in_order=True):
        yield kept
        yield from filter(None, (build(problem, order, own) for own in (stations, None)))


def require_shared_tasks(problem: Problem, earlier: Schedule) -> None:
    """This refuses a schedule of another line, which would be ignored without a word."""
    names = {task.id for task in problem.expanded.tasks}
    if not any(entry.id in names for entry in earlier.tasks):
        found = listing((entry.id for entry in earlier.tasks), 3) or "none"
        raise InputError(
            f"the schedule to start from has no task of this line (it has {found}); give one "
            "that was made for it"
        )


def _places(problem: Problem, earlier: Schedule) -> tuple[Integers, Integers]:
    """Each task's earlier start in thousandths, and its earlier station if that can still do it."""
    tasks = {task.id: j for j, task in enumerate(problem.expanded.tasks)}
    places = {station.id: i for i, station in enumerate(problem.expanded.stations)}
    starts, stations = np.full(len(tasks), _NEW), np.full(len(tasks), ANY)
    for entry in (entry for entry in earlier.tasks if entry.id in tasks):
        task, station = tasks[entry.id], places.get(entry.station)
        starts[task] = to_milli(entry.start)
        if station is not None and problem.duration[task, station] != UNABLE:
            stations[task] = station
    return starts, stations


def _by_start(problem: Problem, starts: Integers) -> Integers:
    keys = starts.tolist()
    for task in problem.order:
        keys[task] = max([keys[task], *(keys[before] for before in problem.predecessors[task])])
    return in_order_of(problem, np.array(keys))
