"""The next event, and whether waiting for it can help. Calendars never run out of events."""

from albp_rllib.engine.arrivals import next_arrival
from albp_rllib.engine.bitset import next_member
from albp_rllib.engine.episode import Episodes
from albp_rllib.engine.instance import Instance, options_of
from albp_rllib.engine.legality import first_start, needs_fit
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.calendars import next_weekly_opening, open_before
from albp_rllib.model.timing.core import end_of, first_setup_from, set_up_at


@inline
def next_event(instance: Instance, run: Episodes) -> int:
    """When something next ends, arrives, opens or is set up; NEVER if nothing will."""
    clock = run.clock[0]
    timer = instance.timers[clock.next_timer].time
    return min(clock.next_end, timer, clock.next_shift_or_setup, next_arrival(run))


@kernel
def next_shift_or_setup(instance: Instance, run: Episodes) -> int:
    """When a shift next begins, or an idle station has had the time for a further set-up."""
    timing, now = instance.timing, run.clock[0].now
    soonest = next_weekly_opening(timing.calendars, now)
    for station in range(len(timing.stations)):
        facts, state = timing.stations[station], run.stations[station]
        if facts.groups and not state.busy and facts.available < NEVER:
            idle_time = open_before(timing.calendars, facts.calendar, now)
            idle_time -= open_before(
                timing.calendars, facts.calendar, max(state.free, facts.available)
            )
            first, shortest = first_setup_from(timing, station, state.previous), NEVER
            for setup in timing.setups[first : first + facts.groups]:
                if setup > max(idle_time, 0):
                    shortest = min(shortest, setup)
            if shortest < NEVER:
                soonest = min(soonest, set_up_at(timing, station, state.free, shortest))
    return soonest


@inline
def worth_waiting(instance: Instance, run: Episodes) -> bool:
    clock = run.clock[0]
    if next_event(instance, run) == NEVER:
        return False
    is_idle = not (clock.running or clock.awaited or clock.next_end == clock.now)
    return not (instance.has_shifts_or_setups and is_idle) or _has_start_ahead(instance, run)


@kernel
def _has_start_ahead(instance: Instance, run: Episodes) -> bool:
    """Whether some ready task's earliest start on a station, since the last change, is still ahead.

    Any later start could be left-shifted to that time, so no optimum is lost.
    """
    clock, rank = run.clock[0], next_member(run.ready, run.ready, NONE)
    while rank != NONE:
        task = instance.by_rank[rank]
        for option in options_of(instance, task):
            # On an idle line only a delivery can be lacking.
            if not needs_fit(instance, run, task, option.station):
                return True
            start = first_start(instance, run, task, option.station, clock.changed)
            end = end_of(instance.timing, task, option.station, start)
            if start > clock.now and end < NEVER and end <= instance.tasks[task].latest_end:
                return True
        rank = next_member(run.ready, run.ready, rank)
    return False
