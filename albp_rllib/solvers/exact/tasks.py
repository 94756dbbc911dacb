"""Tasks for CP-SAT: their stations, their times in the calendars, and what lies between them."""

from collections.abc import Callable

import numpy as np
from ortools.sat.python.cp_model import Domain, IntVar, LinearExpr, LiteralT

from albp_rllib.model.problem import NEVER, UNABLE
from albp_rllib.model.timing.windows import windows
from albp_rllib.solvers.exact import crews
from albp_rllib.solvers.exact.calendars import Unrolled
from albp_rllib.solvers.exact.variables import Option, Variables

Calendars = Callable[..., Unrolled]
"""From the numbers of some calendars to the hours that they share."""


def add_task(variables: Variables, calendars: Calendars, task: int, relaxed_from: int) -> None:
    """The model has no weeks after `relaxed_from`, so no earliest start is later than that."""
    problem, window, horizon = variables.problem, windows(variables.problem), variables.horizon
    stations = np.flatnonzero(problem.duration[task] != UNABLE).tolist()
    durations = dict(zip(stations, problem.duration[task, stations].tolist(), strict=True))
    own = {i: calendars(problem.shifts.calendar(task, i)) for i in stations}
    is_running, pausable = problem.running_on[task] != UNABLE, problem.shifts.pausable[task]
    if is_running and pausable:
        durations = {
            i: own[i].after_working(problem.now, t) - problem.now for i, t in durations.items()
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
    _add_options(variables, task, durations, paused, size)
    if demand := problem.crews.of_task(task):
        crews.add_crew(variables, task, demand)
    conditions = crews.conditions_of_hours(variables, task, crew_hours)
    members = crews.members_by_calendar(variables, task)
    for station, present in variables.presence[task].items() if not is_running else ():
        length = min(durations[station], 1) if pausable else durations[station]
        _allow_starts(variables, own[station], task, station, length)
        for calendar, literals in members.items() if length else ():
            for is_member in literals:
                starts = calendars(calendar).starts(length)
                _confine(variables, variables.start[task], starts, task, [present, is_member])
        for shared, given in zip(hours[station], conditions, strict=True):
            if station in paused:
                worked, both = shared.at_end(task) - shared.at_start(task), [present, *given]
                variables.model.add(worked == durations[station]).only_enforce_if(both)
                _confine(variables, variables.end[task], shared.ends(), task, both)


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
        variables.end[task] = start + durations[0]
        return None
    sizes = Domain.from_values(durations)
    if may_pause:
        sizes = Domain(min(durations), max(latest - earliest, *durations))
    size = variables.within(sizes, lambda plan: plan.end[task] - plan.start[task])
    end = variables.integer(earliest + min(durations), latest, lambda plan: plan.end[task])
    variables.end[task], variables.interval[task] = (
        end,
        model.new_interval_var(start, size, end, ""),
    )
    return size


def _add_options(
    variables: Variables,
    task: int,
    durations: dict[int, int],
    paused: list[int],
    size: IntVar | None,
) -> None:
    model, start, end = variables.model, variables.start[task], variables.end[task]
    presence = variables.presence[task] = {}
    for station, duration in durations.items():
        if len(durations) == 1:
            present, interval = variables.certain(), variables.interval[task]
        else:
            present = variables.boolean(lambda plan, i=station: plan.station[task] == i)  # type: ignore[misc]
            if size is not None and station in paused:
                interval = model.new_optional_interval_var(start, size, end, present, "")
            else:
                interval = model.new_optional_fixed_size_interval_var(start, duration, present, "")
        presence[station] = present
        variables.options[station].append(Option(task, duration, present, interval))
        if size is not None and paused and station not in paused:
            model.add(size == duration).only_enforce_if(present)
    model.add_exactly_one(list(presence.values()))
    if size is not None:
        work = LinearExpr.weighted_sum(list(presence.values()), list(durations.values()))
        model.add(size >= work if paused else size == work)


def _allow_starts(
    variables: Variables, own: Unrolled, task: int, station: int, length: int
) -> None:
    """`length` is the work that must run without a break. A milestone ignores closed time."""
    problem, delays = variables.problem, variables.problem.delays
    ready = int(max(problem.available[station], delays.arrival[delays.arrival_row[task], station]))
    if ready > problem.now or (length and own.spans):
        allowed = Domain(ready, NEVER)
        allowed = allowed.intersection_with(own.starts(length)) if length else allowed
        _confine(
            variables, variables.start[task], allowed, task, [variables.presence[task][station]]
        )


def _confine(
    variables: Variables, time: LinearExpr, allowed: Domain, task: int, given: list[LiteralT]
) -> None:
    variables.watch_the_clock()
    allowed = allowed.intersection_with(Domain(*variables.window[task]))
    variables.model.add_linear_expression_in_domain(time, allowed).only_enforce_if(given)


def add_precedences(variables: Variables, task: int) -> None:
    problem, model, start = variables.problem, variables.model, variables.start[task]
    delays, here = problem.delays, variables.presence[task]
    for before in problem.predecessors[task]:
        ready = variables.end[before] + delays.lag.get((before, task), 0)
        model.add(ready <= start)
        for source, present in (
            variables.presence[before].items() if len(delays.transport) > 1 else ()
        ):
            if problem.duration[before, source] and (row := delays.transport_row[source]):
                variables.watch_the_clock()
                ways = (delays.transport[row] * (problem.duration[task] > 0))[list(here)].tolist()
                way = LinearExpr.weighted_sum(list(here.values()), ways)
                model.add(ready + way <= start).only_enforce_if(present)
    variables.watch_the_clock()
