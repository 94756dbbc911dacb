"""Encoder 2's features of orders, lots and the objective."""

import numpy as np

from albp_rllib.engine.episode import RUNNING, Episodes
from albp_rllib.engine.general.contenders import rival_arrival, share_on
from albp_rllib.engine.general.context import EncoderContext, ObservationBuffer
from albp_rllib.engine.general.features import nearness, squash
from albp_rllib.engine.instance import Instance
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.calendars import after_working, open_before
from albp_rllib.model.timing.core import setup_time

SAMPLED = 48
"""The progress of a larger order or lot is estimated from about this many of its tasks."""


@kernel
def describe_orders(
    instance: Instance, run: Episodes, context: EncoderContext, rows: ObservationBuffer
) -> None:
    clock, stats, station = run.clock[0], context.line_stats[0], rows.station[0]
    stats.open_now = open_before(instance.timing.calendars, stats.calendar, clock.now)
    stats.first_planned, stats.heaviest = np.inf, 1e-9
    for task in run.candidates[: clock.candidates]:
        stats.first_planned = min(stats.first_planned, context.task_stats[task].planned_start)
        stats.heaviest = max(stats.heaviest, context.groups[context.task_stats[task].order].weight)
    most_worth = most_urgency = 1e-30
    for index in range(clock.candidates):
        task, row = run.candidates[index], rows.tasks[index]
        _describe_lot(instance, run, context, task, row)
        row.position = 1 / (1 + index)
        if context.groups[context.task_stats[task].order].weight:
            _describe_order(instance, run, context, task, row)
            most_worth, most_urgency = max(most_worth, row.worth), max(most_urgency, row.urgency)
            station.late_share += (row.order_slack < 0) / clock.candidates
    for row in rows.tasks[: clock.candidates]:
        row.worth, row.urgency = row.worth / most_worth, row.urgency / most_urgency
    makespan, setup = instance.timing.makespan_weight, instance.timing.setup_weight
    station.makespan_weight = makespan / (makespan + stats.total_weight + 1e-9)
    station.tardiness_weight = stats.mean_weight / (makespan + stats.mean_weight + 1e-9)
    station.setup_weight = setup / (setup + makespan + stats.mean_weight + 1e-9)
    _describe_first_rival(instance, run, context, station)


@kernel
def _update_progress(
    instance: Instance, run: Episodes, context: EncoderContext, place: int
) -> None:
    group, now = context.groups[place], run.clock[0].now
    if group.stamp == context.line_stats[0].stamp:
        return
    group.stamp, group.chain_left, left, total = context.line_stats[0].stamp, 0.0, 0.0, 1e-9
    # An odd stride seldom meets the same step of every lot.
    stride = 1 + 2 * ((group.end_member - group.first_member - 1) // SAMPLED)
    for member in range(group.first_member, group.end_member, stride):
        task = context.members[member]
        facts, state = instance.tasks[task], run.tasks[task]
        total += facts.expected_duration
        if state.phase < RUNNING:
            left += facts.expected_duration
            chain = max(state.arrival - now, 0) + facts.expected_duration + facts.tail
            group.chain_left = max(group.chain_left, chain)
        elif state.phase == RUNNING:
            group.chain_left = max(group.chain_left, state.end - now + facts.tail)
    group.work_left = group.work * left / total


@inline
def _describe_lot(
    instance: Instance, run: Episodes, context: EncoderContext, task: int, row: np.record
) -> None:
    stats, ahead, facts = context.line_stats[0], context.task_stats[task], instance.tasks[task]
    _update_progress(instance, run, context, ahead.lot)
    lot = context.groups[ahead.lot]
    row.lot_progress = 1 - lot.work_left / max(lot.work, 1e-9)
    row.lot_gap = squash(max(lot.chain_left - facts.expected_duration - facts.tail, 0) / stats.unit)
    row.priority_gap = squash((ahead.planned_start - stats.first_planned) / stats.unit / 3)
    row.copies = squash(context.kinds[ahead.kind].copies / 2)


@inline
def _describe_order(
    instance: Instance, run: Episodes, context: EncoderContext, task: int, row: np.record
) -> None:
    stats, ahead, facts = context.line_stats[0], context.task_stats[task], instance.tasks[task]
    _update_progress(instance, run, context, ahead.order)
    order, unit, task_chain = (
        context.groups[ahead.order],
        stats.unit,
        facts.expected_duration + facts.tail,
    )
    chain, work = max(order.chain_left, task_chain), max(order.work_left, facts.expected_duration)
    time_left = order.open_due - ahead.lost_slack - stats.open_now
    slack = time_left - chain
    row.weight = squash(np.log(order.weight / max(stats.mean_weight, 1e-9)) * 2)
    row.weight_share = order.weight / stats.heaviest
    row.order_slack, row.order_slack_far = squash(slack / unit / 3), squash(slack / unit / 16)
    row.own_slack = squash((time_left - task_chain) / unit / 6)
    row.planned_lateness = squash((order.planned_end - order.open_due) / unit / 6)
    row.behind_plan = squash((stats.open_now - ahead.planned_start) / unit / 6)
    row.order_progress = 1 - order.work_left / max(order.work, 1e-9)
    row.order_work, row.order_gap = squash(work / unit / 12), squash((chain - task_chain) / unit)
    row.worth = order.weight / stats.heaviest * unit / (work + unit)
    row.urgency = row.worth * nearness(slack - chain, stats.order_work / 2 + 1e-9) ** 3
    if ahead.narrowest_calendar:
        calendars, now, steps = (
            instance.timing.calendars,
            run.clock[0].now,
            int(min(chain, NEVER // 4)),
        )
        end = after_working(calendars, stats.calendar, now, steps)
        later = after_working(calendars, ahead.narrowest_calendar, now, 2 * steps)
        row.break_ahead = squash(max(end - now - steps, 0) / unit / 8)
        row.break_at_risk = squash(max(later - end - steps, 0) / unit / 8)


@inline
def _describe_first_rival(
    instance: Instance, run: Episodes, context: EncoderContext, row: np.record
) -> None:
    """Describe the rival that is most worth waiting for: early in the plan, and soon here."""
    clock, stats, best, least = run.clock[0], context.line_stats[0], 0, np.inf
    for rival in context.rivals[: stats.rivals]:
        wait = rival_arrival(instance, run, rival) - clock.now
        lateness = context.task_stats[rival].planned_start + 4 * wait
        if lateness < least and share_on(instance, rival, clock.station) > 0.2:
            best, least = rival, lateness
    if least == np.inf:
        return
    ahead, previous = context.task_stats[best], run.stations[clock.station].previous
    row.rival_priority = squash((stats.first_planned - ahead.planned_start) / stats.unit / 3)
    row.rival_wait = nearness(rival_arrival(instance, run, best) - clock.now, stats.unit / 2)
    row.rival_setup = squash(
        setup_time(instance.timing, clock.station, previous, best) / stats.unit
    )
    order = context.groups[ahead.order]
    if order.weight:
        slack = order.open_due - stats.open_now - instance.tasks[best].tail
        row.rival_weight = order.weight / (order.weight + stats.heaviest)
        row.rival_slack = nearness(slack, 6 * stats.unit)
