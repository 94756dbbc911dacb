"""Python entry points to the timing core. Results are in ticks, and NEVER or later for never."""

from functools import cache

from albp_rllib.model.kernels.jit import entry
from albp_rllib.model.lines.hours import OpenHours
from albp_rllib.model.problem import NEVER, UNABLE, Problem
from albp_rllib.model.timing import calendars, core
from albp_rllib.model.timing.calendars import Calendars
from albp_rllib.model.timing.crews import Skills, skills_of, worked_with
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.tables import Timing, timing_of


def worked_until(problem: Problem, calendar: int, start: int, work: int) -> int:
    """When a calendar has been open for `work` since `start`."""
    if calendar == 0:
        return int(start + work)
    return _worked_until(timing_of(problem).calendars, calendar, start, work)


def open_between(problem: Problem, calendar: int, start: int, end: int) -> int:
    if calendar == 0:
        return int(end - start)
    return _open_between(timing_of(problem).calendars, calendar, start, end)


def next_opening(problem: Problem, time: int) -> int:
    """When a shift of any weekly calendar next begins."""
    return _next_opening(timing_of(problem).calendars, time) if problem.shifts.repeat else NEVER


@cache
def load_calendar_queries() -> None:
    """Load or compile the calendar kernels, which solving a line without calendars never does."""
    _worked_until(calendars.build_calendars([OpenHours(closed=((0, 1),))]), 0, 0, 0)


def first_start(problem: Problem, task: int, station: int, time: int) -> int:
    """The first start from `time` on that outages and calendars allow."""
    return _first_start(timing_of(problem), task, station, time)


def worked_in(problem: Problem, plan: Plan, task: int, work: int) -> int:
    """When the task has done that much work, on its station and with its crew in the plan."""
    station, start, crew = (int(part[task]) for part in (plan.station, plan.start, plan.crew))
    return _worked_in(timing_of(problem), skills_of(problem), task, station, start, crew, int(work))


def next_arrival(problem: Problem, plan: Plan, task: int, time: int) -> int:
    """When after `time` the task's parts next reach one of its stations."""
    return _next_arrival(timing_of(problem), plan, task, time)


@entry
def _worked_until(tables: Calendars, calendar: int, start: int, work: int) -> int:
    return calendars.after_working(tables, calendar, start, work)


@entry
def _open_between(tables: Calendars, calendar: int, start: int, end: int) -> int:
    return calendars.open_before(tables, calendar, end) - calendars.open_before(
        tables, calendar, start
    )


@entry
def _next_opening(tables: Calendars, time: int) -> int:
    return calendars.next_weekly_opening(tables, time)


@entry
def _first_start(timing: Timing, task: int, station: int, time: int) -> int:
    return core.earliest_start(timing, task, station, time)


@entry
def _worked_in(
    timing: Timing, skills: Skills, task: int, station: int, start: int, crew: int, work: int
) -> int:
    return worked_with(timing, skills, task, station, start, work, crew)


@entry
def _next_arrival(timing: Timing, plan: Plan, task: int, time: int) -> int:
    soonest = NEVER
    for station in range(len(timing.stations)):
        if timing.duration[task, station] != UNABLE:
            arrival = core.arrival(timing, plan.station, plan.end, task, station)
            soonest = min(soonest, arrival if arrival > time else NEVER)
    return soonest
