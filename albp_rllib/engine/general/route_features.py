"""Encoder 4's features of the rest of a task's route, and of what a delay on it would cost."""

import numpy as np

from albp_rllib.engine.episode import Episodes
from albp_rllib.engine.general.context import EncoderContext, ObservationBuffer
from albp_rllib.engine.general.features import squash
from albp_rllib.engine.general.line_stats import expected_load
from albp_rllib.engine.general.setup_features import next_setup_on
from albp_rllib.engine.instance import Instance, options_of, successors_of
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.calendars import after_working
from albp_rllib.model.timing.core import earliest_start, end_of

STEPS, OPTIONS = 12, 3
"""The most steps of a route that are followed, and the most stations compared at each."""
OVERRUN = 0.4
"""How far `last_break` looks beyond the end of the span, as a share of the span."""


@kernel
def describe_routes(
    instance: Instance, run: Episodes, context: EncoderContext, rows: ObservationBuffer
) -> None:
    clock, stats, station = run.clock[0], context.line_stats[0], rows.station[0]
    longest = soon = later = 1e-6
    for index in range(clock.candidates):
        task, row = run.candidates[index], rows.tasks[index]
        ahead, route = context.task_stats[task], _follow_route(instance, run, context, task, row)
        row.route_gap, longest = route / stats.unit, max(longest, route)
        row.priority_gap_far = squash((ahead.planned_start - stats.first_planned) / stats.unit / 20)
        if instance.has_shifts_or_setups and len(successors_of(instance, task)):
            _describe_next_steps(instance, run, context, task, row)
        if context.groups[ahead.order].weight:
            _price_delay(instance, run, context, task, route, row)
            soon, later = max(soon, row.worth_soon), max(later, row.worth_later)
    for row in rows.tasks[: clock.candidates]:
        row.route_gap = squash(longest / stats.unit - row.route_gap)
        row.worth_soon, row.worth_later = row.worth_soon / soon, row.worth_later / later
    station.route_slack = squash((stats.span - longest) / stats.unit / 2)
    if stats.calendar:
        overrun = OVERRUN * stats.span + stats.unit
        end = _after(instance, run, context, stats.span)
        closed = _after(instance, run, context, stats.span + overrun) - end - overrun
        station.last_break = squash(closed / stats.unit / 8)


@inline
def _after(instance: Instance, run: Episodes, context: EncoderContext, work: float) -> float:
    """The time at which the plant will have been open for `work` from now."""
    calendar, now = context.line_stats[0].calendar, run.clock[0].now
    if not calendar:
        return now + work
    whole = int(min(work, NEVER // 4)) + 1
    return after_working(instance.timing.calendars, calendar, now, whole) - whole + work


@inline
def _lead_time(instance: Instance, task: int, successor: int) -> int:
    """The lag and transport between the two, or more if another successor takes longer."""
    later = instance.tasks[successor]
    return max(instance.tasks[task].tail - later.tail - later.shortest, 0)


@inline
def _follow_route(
    instance: Instance, run: Episodes, context: EncoderContext, task: int, row: np.record
) -> float:
    """Return the length of the route through the most urgent successors."""
    now, stats = run.clock[0].now, context.line_stats[0]
    time, waits, pressure = float(instance.duration[task, run.clock[0].station]), 0.0, 0.0
    for _ in range(STEPS):
        if not len(successors_of(instance, task)):
            break
        later = successors_of(instance, task)[0]
        time = max(time + _lead_time(instance, task, later), run.tasks[later].arrival - now)
        task, end, wait, crowding = later, np.inf, 0.0, 0.0
        for option in options_of(instance, task)[:OPTIONS]:
            busy = (expected_load(instance, run, option.station) / stats.span) ** 4
            queue = _expected_wait(instance, run, context, option.station, time, busy)
            option_end = time + queue + context.mean_setups[option.station] / 2 + option.duration
            if option_end < end:
                end, wait, crowding = option_end, queue, busy
        if end < np.inf:
            time, waits = end, waits + wait
            pressure += crowding * instance.tasks[task].expected_duration
    route = time + instance.tasks[task].tail
    row.route_slack = squash((stats.span - route) / stats.unit / 3)
    row.route_waits = squash(waits / stats.unit / 3)
    row.route_pressure = squash(pressure / stats.unit / 2)
    return route


@inline
def _expected_wait(
    instance: Instance,
    run: Episodes,
    context: EncoderContext,
    station: int,
    arrival: float,
    crowding: float,
) -> float:
    """The expected queueing time of a task that reaches the station after `arrival`.

    Half of the present queue goes first. By the time that it is gone, a busy station has another.
    """
    state, slots = run.stations[station], instance.stations[station].capacity
    backlog = (state.total_end - state.busy * run.clock[0].now + state.queue / 2) / slots
    to_come = crowding * min(arrival / 3, context.line_stats[0].unit) / slots
    return max(backlog - arrival, 0.0) + to_come


@inline
def _describe_next_steps(
    instance: Instance, run: Episodes, context: EncoderContext, task: int, row: np.record
) -> None:
    clock, timing, later = run.clock[0], instance.timing, successors_of(instance, task)[0]
    if not len(options_of(instance, later)):
        return
    end = end_of(timing, task, clock.station, clock.now)
    arrival = min(end + _lead_time(instance, task, later), NEVER)
    start = earliest_start(timing, later, options_of(instance, later)[0].station, arrival)
    row.next_closed = squash((start - arrival) / context.line_stats[0].unit)
    row.next_setup = _setup_saved(instance, run, context, later)
    if len(successors_of(instance, later)):
        row.second_setup = _setup_saved(instance, run, context, successors_of(instance, later)[0])


@kernel
def _setup_saved(instance: Instance, run: Episodes, context: EncoderContext, task: int) -> float:
    least, usual = NEVER, 0.0
    for option in options_of(instance, task)[:OPTIONS]:
        least = min(least, next_setup_on(instance, run, task, option.station))
        usual = max(usual, context.mean_setups[option.station])
    return squash((usual - least) / context.line_stats[0].unit * 2) if usual else 0.0


@inline
def _price_delay(
    instance: Instance,
    run: Episodes,
    context: EncoderContext,
    task: int,
    route: float,
    row: np.record,
) -> None:
    """Fill in the prices of a delay: the weighted tardiness that one more open tick adds.

    A price is therefore high just before a night.
    """
    stats, facts = context.line_stats[0], instance.tasks[task]
    order = context.groups[context.task_stats[task].order]
    least = max(order.chain_left, facts.expected_duration + facts.tail)
    likely = max(least, route) + stats.unit / 2
    slow = 1.5 * likely + 2 * stats.unit
    slowest = 2 * slow + 4 * stats.unit
    # The mean leaves out orders of milestones alone, and there may be no others.
    weight = order.weight / stats.mean_weight if stats.mean_weight else 1.0
    at_least = weight * max(_after(instance, run, context, least) - order.due, 0.0)
    at_likely = weight * max(_after(instance, run, context, likely) - order.due, 0.0)
    at_slow = weight * max(_after(instance, run, context, slow) - order.due, 0.0)
    at_slowest = weight * max(_after(instance, run, context, slowest) - order.due, 0.0)
    row.price_now = squash((at_likely - at_least) / (likely - least) / 2)
    row.price_soon = squash((at_slow - at_likely) / (slow - likely) / 2)
    row.price_later = squash((at_slowest - at_slow) / (slowest - slow) / 2)
    work = max(order.work_left, facts.expected_duration) / stats.unit + 1
    row.worth_soon = (at_slow - at_least) / (slow - least) / work
    row.worth_later = (at_slowest - at_least) / (slowest - least) / work
