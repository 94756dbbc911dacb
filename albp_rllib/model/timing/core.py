"""When a task can start on a station, and when it then ends.

The builder, the simulator, the bounds and the disturbed shifts all ask here.
"""

from albp_rllib.model.problem import UNABLE
from albp_rllib.model.timing.calendars import first_fit, open_for
from albp_rllib.model.timing.jit import inline
from albp_rllib.model.timing.tables import Timing


@inline
def open_time(timing: Timing, station: int, time: int) -> int:
    """How long the station stays open from `time` on; 0 while it is down."""
    if time < timing.stations[station].available:
        return 0
    return open_for(timing.calendars, timing.stations[station].calendar, time)


@inline
def earliest_start(timing: Timing, task: int, station: int, ready: int) -> int:
    """The first start from `ready` on that outages and calendars allow, or NEVER."""
    if timing.tasks[task].running_on != UNABLE:
        return timing.now
    start, duration = max(ready, timing.stations[station].available), timing.duration[task, station]
    if duration == 0:
        return start
    return first_fit(timing.calendars, timing.stations[station].calendar, start, duration)


@inline
def end_of(timing: Timing, task: int, station: int, start: int) -> int:
    return start + timing.duration[task, station]
