"""Encoder 2's features of set-ups, breaks and stock."""

import numpy as np

from albp_rllib.engine.bitset import next_member
from albp_rllib.engine.episode import READY, Episodes
from albp_rllib.engine.general.contenders import share_on
from albp_rllib.engine.general.context import FAMILIES, EncoderContext
from albp_rllib.engine.general.features import nearness, squash
from albp_rllib.engine.general.shortlist import is_claimed
from albp_rllib.engine.instance import Instance, options_of
from albp_rllib.engine.legality import awaits_setup
from albp_rllib.engine.turns import ALTERNATIVES
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.calendars import after_working, open_before
from albp_rllib.model.timing.core import end_of, open_time, setup_time
from albp_rllib.model.timing.tables import needs_of

COUNTED = 120
"""The work by family is counted over this many of the most urgent waiting tasks."""


@kernel
def describe_station_times(
    instance: Instance, run: Episodes, context: EncoderContext, row: np.record
) -> None:
    timing, now, station = instance.timing, run.clock[0].now, run.clock[0].station
    stats, calendar = context.line_stats[0], timing.stations[station].calendar
    closes = now + open_time(timing, station, now)
    if closes < NEVER:
        reopens = after_working(timing.calendars, calendar, closes, 1) - 1
        row.break_length = squash((reopens - closes) / stats.unit / 4)
    for delivery in context.deliveries:
        if delivery.time > now:
            row.next_delivery = max(
                row.next_delivery, nearness(delivery.time - now, 4 * stats.unit)
            )
    if not timing.stations[station].groups:
        return
    _count_families(instance, run, context)
    same = coming = others = 0.0
    for family in context.families[: stats.families]:
        if setup_time(timing, station, run.stations[station].previous, family.task):
            others += family.ready
        else:
            same, coming = same + family.ready, coming + family.coming
    row.has_setups, row.mean_setup = 1.0, squash(context.mean_setups[station] / stats.unit)
    row.idle_time = squash(_idle_time(instance, run) / stats.unit * 2)
    row.family_queue, row.family_coming = squash(same / stats.unit / 2), squash(coming / stats.unit)
    row.other_families = squash(others / stats.unit / 4)


@inline
def _idle_time(instance: Instance, run: Episodes) -> int:
    clock, timing = run.clock[0], instance.timing
    facts = timing.stations[clock.station]
    since = min(max(run.stations[clock.station].free, facts.available), clock.now)
    return open_before(timing.calendars, facts.calendar, clock.now) - open_before(
        timing.calendars, facts.calendar, since
    )


@inline
def _count_families(instance: Instance, run: Episodes, context: EncoderContext) -> None:
    stats, station, waiting = context.line_stats[0], run.clock[0].station, run.scratch_bits
    for word in range(len(waiting)):
        waiting[word] = run.ready[word] | run.incoming[word]
    stats.families, rank = 0, NONE
    for _ in range(COUNTED):
        rank = next_member(waiting, instance.able[station], rank)
        if rank == NONE:
            break
        task = instance.by_rank[rank]
        place = _place_of_family(instance, context, task)
        if place == FAMILIES:
            continue
        family = context.families[place]
        if place == stats.families:
            family.task, family.ready, family.coming, family.urgent = task, 0.0, 0.0, 0.0
            stats.families += 1
        work = share_on(instance, task, station) * instance.duration[task, station]
        if run.tasks[task].phase == READY:
            family.ready += work
        else:
            wait = run.tasks[task].arrival - run.clock[0].now
            family.coming += work * nearness(wait, 2 * stats.unit)
        later = context.task_stats[task].planned_start - stats.first_planned
        family.urgent += work * nearness(later, 4 * stats.unit) ** 2


@inline
def _place_of_family(instance: Instance, context: EncoderContext, task: int) -> int:
    tasks, count = instance.timing.tasks, context.line_stats[0].families
    for place in range(count):
        if tasks[context.families[place].task].family == tasks[task].family:
            return place
    return count


@kernel
def describe_task_times(
    instance: Instance, run: Episodes, context: EncoderContext, task: int, row: np.record
) -> None:
    now, station, unit = run.clock[0].now, run.clock[0].station, context.line_stats[0].unit
    end = min(end_of(instance.timing, task, station, now), NEVER)
    row.pause = squash((end - now - instance.duration[task, station]) / unit / 2)
    for need in needs_of(instance.timing, task):
        for delivery in context.deliveries:
            if delivery.resource == need.resource and delivery.time > now:
                share = need.amount / max(run.resources[need.resource].free, 1)
                row.of_scarce_stock = max(row.of_scarce_stock, min(share, 1.0) ** 0.5)
                row.delivery = max(row.delivery, nearness(delivery.time - now, 4 * unit))
                break
    if instance.has_shifts_or_setups:
        _compare_setups(instance, run, context, task, row)
    if instance.timing.stations[station].groups:
        _describe_setup(instance, run, context, task, row)


@inline
def next_setup_on(instance: Instance, run: Episodes, task: int, station: int) -> int:
    """The set-up for the task, after any changeover that the station has begun."""
    state = run.stations[station]
    last = state.previous if state.intended == NONE else state.intended
    return setup_time(instance.timing, station, last, task)


@inline
def _compare_setups(
    instance: Instance, run: Episodes, context: EncoderContext, task: int, row: np.record
) -> None:
    station, least = run.clock[0].station, NEVER
    for option in options_of(instance, task)[:ALTERNATIVES]:
        if option.station != station:
            least = min(least, next_setup_on(instance, run, task, option.station))
    if least < NEVER:
        here = setup_time(instance.timing, station, run.stations[station].previous, task)
        row.setup_elsewhere = squash((least - here) / context.line_stats[0].unit * 2)
    row.claimed = is_claimed(instance, run, task)


@inline
def _describe_setup(
    instance: Instance, run: Episodes, context: EncoderContext, task: int, row: np.record
) -> None:
    timing, station, stats = instance.timing, run.clock[0].station, context.line_stats[0]
    previous, place = run.stations[station].previous, _place_of_family(instance, context, task)
    setup, queue = setup_time(timing, station, previous, task), 0.0
    row.setup = squash(setup / stats.unit * 2)
    if awaits_setup(instance, run, task, station):
        row.needs_setup = 1.0
        row.setup_left = squash((setup - _idle_time(instance, run)) / stats.unit * 2)
    if place < stats.families:
        task_family = context.families[place]
        queue = task_family.ready
        row.family_queue = squash(task_family.ready / stats.unit / 2)
        row.family_coming = squash(task_family.coming / stats.unit)
        row.family_urgent = squash(task_family.urgent / stats.unit)
    row.setup_share = setup / max(setup + max(queue, instance.duration[task, station]), 1)
    change, total = 0.0, 1e-9
    for family in context.families[: stats.families]:
        if timing.tasks[family.task].family != timing.tasks[task].family:
            after = setup_time(timing, station, task, family.task)
            change += family.urgent * (after - setup_time(timing, station, previous, family.task))
            total += family.urgent
    row.setup_later = squash(change / total / stats.unit * 2)
