"""The timing core's answers, for Python."""

from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.calendars import Calendars, after_working, open_before
from albp_rllib.model.timing.jit import entry
from albp_rllib.model.timing.tables import timing_of


def worked_until(problem: Problem, calendar: int, start: int, work: int) -> int:
    """When a calendar has been open for `work` since `start`, or NEVER."""
    if calendar == 0:
        return start + work
    return _worked_until(timing_of(problem).calendars, calendar, start, work)


def open_between(problem: Problem, calendar: int, start: int, end: int) -> int:
    if calendar == 0:
        return end - start
    return _open_between(timing_of(problem).calendars, calendar, start, end)


@entry
def _open_between(calendars: Calendars, calendar: int, start: int, end: int) -> int:
    return open_before(calendars, calendar, end) - open_before(calendars, calendar, start)


@entry
def _worked_until(calendars: Calendars, calendar: int, start: int, work: int) -> int:
    return after_working(calendars, calendar, start, work)
