"""The slack that a task loses because a later step's station or crew works shorter hours."""

import numpy as np

from albp_rllib.engine.general.rough_cut import RoughCut, open_shares
from albp_rllib.engine.instance import unranked
from albp_rllib.model.kernels.jit import entry
from albp_rllib.model.kernels.records import record
from albp_rllib.model.problem import NEVER, Integers, Problem
from albp_rllib.model.timing.calendars import after_working, open_before
from albp_rllib.model.timing.tables import Timing, links_of, timing_of
from albp_rllib.model.timing.windows import windows

HOURS = record("calendar narrowest work", "latest_end lost_slack")
"""`calendar` is the task's if it has fewer hours than the rough cut's, and else the cut's.
`narrowest` is the calendar with the fewest hours on the way to the end of the task's order. `work`
is its shortest duration. `latest_end` is for its due date, and `lost_slack` is how much the short
hours bring that forward."""


def usual_hours(cut: RoughCut) -> np.ndarray:
    """[tasks] HOURS, if all work had the hours of the cut."""
    hours = np.zeros(len(cut.owner), HOURS)
    hours["narrowest"] = cut.calendar
    return hours


def short_hours(problem: Problem, cut: RoughCut) -> np.ndarray:
    """[tasks] HOURS, in the open time of the cut."""
    hours, shifts, facts = usual_hours(cut), problem.shifts, unranked(problem)
    if not shifts.repeat:
        return hours
    stations = np.append(facts.options["station"], 0)[facts.tasks["first_option"]]
    calendars, shares = shifts.together[shifts.crews, stations], open_shares(problem)
    is_short = (shares[calendars] < shares[cut.calendar]) & (problem.shortest > 0) & ~problem.done
    if not is_short.any():
        return hours
    hours["calendar"] = hours["narrowest"] = np.where(is_short, calendars, cut.calendar)
    hours["work"], hours["latest_end"] = problem.shortest, cut.orders["open_due"][cut.owner]
    usual = hours["latest_end"] - windows(problem).tail - problem.shortest
    order = np.array(problem.order, dtype=np.int64)
    _backward_pass(timing_of(problem), order, cut.calendar, shares, hours)
    hours["lost_slack"] = (usual - (hours["latest_end"] - problem.shortest)).clip(min=0)
    return hours


@entry
def _backward_pass(
    timing: Timing, order: Integers, usual: int, shares: np.ndarray, hours: np.ndarray
) -> None:
    """Work back from the due dates to each task's latest end, as if it had no break."""
    calendars = timing.calendars
    for task in order[::-1]:
        current = hours[task]
        if current.calendar != usual and 0 < current.latest_end < NEVER // 2:
            end = after_working(calendars, usual, 0, int(current.latest_end))
            spare = open_before(calendars, current.calendar, min(end, NEVER)) - current.work
            start = (
                after_working(calendars, current.calendar, 0, spare + 1) - 1 if spare >= 0 else 0
            )
            latest = open_before(calendars, usual, min(start, NEVER)) + min(spare, 0)
            current.latest_end = min(current.latest_end, latest + current.work)
        for link in links_of(timing, task):
            before = hours[link.task]
            before.latest_end = min(
                before.latest_end, current.latest_end - current.work - link.least
            )
            if shares[current.narrowest] < shares[before.narrowest]:
                before.narrowest = current.narrowest
