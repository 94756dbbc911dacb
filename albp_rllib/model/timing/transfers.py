"""When a task may start and end after its predecessors, some of which may pass transfer lots on."""

from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.timing import core
from albp_rllib.model.timing.crews import Skills, end_with, worked_with
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.tables import Timing, links_of


@inline
def earliest_times(
    timing: Timing, skills: Skills, plan: Plan, task: int, station: int
) -> tuple[int, int]:
    """The task's earliest start and end on the station. The end is 0 if it gets whole lots."""
    if timing.tasks[task].overlaps:
        return _with_transfer_lots(timing, skills, plan, task, station)
    return core.arrival(timing, plan.station, plan.end, task, station), 0


@kernel
def _with_transfer_lots(
    timing: Timing, skills: Skills, plan: Plan, task: int, station: int
) -> tuple[int, int]:
    ready = core.released(timing, task, station)
    least_end = timing.by_station[timing.tasks[task].least_end, station]
    for link in links_of(timing, task):
        before, source = link.task, plan.station[link.task]
        passed_on, delay = plan.end[before], core.delay(timing, link, source, task, station)
        if link.last_work != NONE:
            last_work = timing.by_station[link.last_work, station]
            least_end = max(least_end, passed_on + delay + last_work)
            start, crew = plan.start[before], plan.crew[before]
            work = timing.by_station[timing.tasks[before].first_work, source]
            passed_on = start + work
            if work > 0:
                passed_on = worked_with(timing, skills, before, source, start, work, crew)
        ready = max(ready, passed_on + delay)
    return ready, least_end


@kernel
def start_to_end_no_sooner(
    timing: Timing, skills: Skills, task: int, station: int, crew: int, early: int, least_end: int
) -> int:
    """The first start that ends at `least_end` or later. From the start `early` it ends sooner."""
    late = least_end - timing.duration[task, station]
    # Only a break lets it start before `late`, so the first look is just there.
    middle = late - 1
    while early < middle:
        if end_with(timing, skills, task, station, middle, crew) < least_end:
            early = middle
        else:
            late = middle
        middle = (early + late) // 2
    return late
