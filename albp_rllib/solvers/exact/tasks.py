"""Tasks for CP-SAT: their stations, and their times in the calendars."""

from collections.abc import Callable
from functools import partial

import numpy as np
from ortools.sat.python.cp_model import Domain, IntVar, LinearExpr

from albp_rllib.model.problem import NEVER, UNABLE
from albp_rllib.model.timing.windows import windows
from albp_rllib.solvers.exact import crews
from albp_rllib.solvers.exact.calendars import Unrolled
from albp_rllib.solvers.exact.variables import Option, Variables

Calendars = Callable[..., Unrolled]
"""A function from the numbers of some calendars to the hours that they share."""


def add_task(variables: Variables, calendars: Calendars, task: int, relaxed_from: int) -> None:
    """Add the task's interval, stations, crew and calendar constraints.

    The model has no weeks after `relaxed_from`, so no earliest start is later than that.
    """
    problem, window, horizon = variables.problem, windows(variables.problem), variables.horizon
    stations = np.flatnonzero(problem.duration[task] != UNABLE).tolist()
    durations = dict(zip(stations, problem.duration[task, stations].tolist(), strict=True))
    calendar_on = {i: calendars(problem.shifts.calendar(task, i)) for i in stations}
    is_running, pausable = problem.running_on[task] != UNABLE, problem.shifts.pausable[task]
    if is_running and pausable:
        durations = {
            i: calendar_on[i].after_working(problem.now, t) - problem.now
            for i, t in durations.items()
        }
    crew_hours = crews.possible_hours(problem, task)
    hours = {
        i: [calendars(problem.shifts.calendar(task, i), *of_crew) for of_crew in crew_hours]
        for i in stations
    }
    paused = [i for i in stations if pausable and not is_running and durations[i]]
    paused = [i for i in paused if any(shared.spans for shared in hours[i])]

    latest_end = int(min(window.latest_end[task], horizon - window.tail[task]))
    latest_start = latest_end - min(durations.values(), default=0)
    earliest = min(int(window.earliest_start[task]), horizon + 1)
    earliest = min(earliest, max(relaxed_from, int(problem.release[task])))
    variables.window[task] = earliest, latest_end
    variables.start[task] = variables.integer(
        earliest,
        min(latest_start, problem.now) if is_running else latest_start,
        lambda plan: plan.start[task],
    )
    size = _add_interval(variables, task, list(durations.values()) or [0], bool(paused))
    loaded = [i for i in stations if problem.batches.room[i] and durations[i] and not is_running]
    if loaded:
        _add_wait_in_load(variables, task, min(durations.values()))
    _add_options(variables, task, durations, paused, loaded, size)
    if demand := problem.crews.of_task(task):
        crews.add_crew(variables, task, demand)
    conditions = crews.conditions_of_hours(variables, task, crew_hours)
    variables.crew_conditions[task] = conditions
    members = crews.members_by_calendar(variables, task)
    for station, present in variables.presence[task].items() if not is_running else ():
        length = min(durations[station], 1) if pausable else durations[station]
        _allow_starts(variables, calendar_on[station], task, station, length)
        for calendar, literals in members.items() if length else ():
            for is_member in literals:
                starts = calendars(calendar).starts(length)
                variables.confine(variables.start[task], starts, task, [present, is_member])
        for shared, of_hours in zip(hours[station], conditions, strict=True):
            if station in paused:
                worked, both = shared.at_end(task) - shared.at_start(task), [present, *of_hours]
                variables.model.add(worked == durations[station]).only_enforce_if(both)
                variables.confine(variables.work_end[task], shared.ends(), task, both)


def _add_interval(
    variables: Variables, task: int, durations: list[int], may_pause: bool
) -> IntVar | None:
    """Add the interval, and return the time from its start to its end unless that is fixed."""
    model, start, (earliest, latest) = (
        variables.model,
        variables.start[task],
        variables.window[task],
    )
    if min(durations) == max(durations) and not may_pause:
        variables.interval[task] = model.new_fixed_size_interval_var(start, durations[0], "")
        variables.end[task] = variables.work_end[task] = start + durations[0]
        variables.length[task] = durations[0]
        return None
    sizes = Domain.from_values(durations)
    if may_pause:
        sizes = Domain(min(durations), max(latest - earliest, *durations))
    ended = partial(variables.work_end_in, task=task)
    size = variables.within(sizes, lambda plan: ended(plan) - plan.start[task])
    end = variables.integer(earliest + min(durations), latest, ended)
    variables.end[task] = variables.work_end[task] = end
    variables.length[task] = size
    variables.interval[task] = model.new_interval_var(start, size, end, "")
    return size


def _add_wait_in_load(variables: Variables, task: int, shortest: int) -> None:
    """Let the task end, and release its needs, later than its work does, to wait for its load."""
    problem, (earliest, latest) = variables.problem, variables.window[task]
    longest = latest - earliest
    if not problem.shifts.pausable.any():
        longest = min(longest, int(problem.duration[:, problem.duration[task] != UNABLE].max()))
    length = variables.integer(shortest, longest, lambda plan: plan.end[task] - plan.start[task])
    end = variables.integer(earliest + shortest, latest, lambda plan: plan.end[task])
    variables.end[task], variables.length[task] = end, length
    variables.interval[task] = variables.model.new_interval_var(
        variables.start[task], length, end, ""
    )
    variables.model.add(end >= variables.work_end[task])


def _add_options(
    variables: Variables,
    task: int,
    durations: dict[int, int],
    paused: list[int],
    loaded: list[int],
    size: IntVar | None,
) -> None:
    model, start, end = variables.model, variables.start[task], variables.end[task]
    presence = variables.presence[task] = {}
    for station, duration in durations.items():
        if len(durations) == 1:
            present, interval = variables.certain(), variables.interval[task]
        else:
            present = variables.boolean(lambda plan, i=station: plan.station[task] == i)  # type: ignore[misc]
            if station in paused or station in loaded:
                length = variables.length[task]
                interval = model.new_optional_interval_var(start, length, end, present, "")
            else:
                interval = model.new_optional_fixed_size_interval_var(start, duration, present, "")
        presence[station] = present
        variables.options[station].append(Option(task, duration, present, interval))
        if size is not None and paused and station not in paused:
            model.add(size == duration).only_enforce_if(present)
        if loaded and station not in loaded:
            model.add(end == variables.work_end[task]).only_enforce_if(present)
    model.add_exactly_one(list(presence.values()))
    if size is not None:
        work = LinearExpr.weighted_sum(list(presence.values()), list(durations.values()))
        model.add(size >= work if paused else size == work)


def _allow_starts(
    variables: Variables, calendar: Unrolled, task: int, station: int, length: int
) -> None:
    """Restrict the task's start on the station to open hours, once it is ready.

    `length` is the work that must run without a break. A milestone ignores closed time.
    """
    problem, delays = variables.problem, variables.problem.delays
    ready = int(max(problem.available[station], delays.arrival[delays.arrival_row[task], station]))
    if ready > problem.now or (length and calendar.spans):
        allowed = Domain(ready, NEVER)
        allowed = allowed.intersection_with(calendar.starts(length)) if length else allowed
        variables.confine(variables.start[task], allowed, task, [variables.presence[task][station]])
