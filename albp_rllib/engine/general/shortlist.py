"""Which tasks the network is shown, since a queue can be far longer than an observation."""

from albp_rllib.engine.bitset import next_member
from albp_rllib.engine.episode import Episodes
from albp_rllib.engine.general.columns import CANDIDATES
from albp_rllib.engine.general.context import EncoderContext
from albp_rllib.engine.instance import Instance, options_of
from albp_rllib.engine.legality import arrival_at, awaits_setup, first_start, needs_fit, sift
from albp_rllib.engine.turns import ALTERNATIVES, can_start_in_time
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.core import end_of

SLOWNESS, SLOWNESS_WITH_DUE_DATES = 120, 12
"""How many places a task falls back for taking twice as long here as on its fastest station."""
EXAMINED, GATHERED = 600, 48
"""The most ready tasks that encoder 2 scans, and the most that it gathers to choose from."""
WITH_DUE_DATES = 12
"""The number of candidates when there are due dates. The rough cut ranks so well that more would
only cost time."""
CHANGEOVERS, CHANGEOVERS_A_FAMILY = 6, 2
PLAN_WINDOW = 50
"""Encoder 4 offers no task that is planned over this many mean durations after the first one.

A long book always has more work of the family that is set up, which would starve the others.
"""


@kernel
def shortlist(instance: Instance, run: Episodes, context: EncoderContext) -> None:
    clock, stats, most = run.clock[0], context.line_stats[0], CANDIDATES
    if stats.encoder > 1:
        _gather(instance, run, context)
        most = WITH_DUE_DATES if stats.total_weight else CANDIDATES
    if clock.candidates > most:
        _sort_candidates(instance, run, SLOWNESS_WITH_DUE_DATES if stats.total_weight else SLOWNESS)
        clock.candidates = most


@inline
def _gather(instance: Instance, run: Episodes, context: EncoderContext) -> None:
    """List one task of each kind, and the most urgent of those that lack only a set-up."""
    clock, stats, station = run.clock[0], context.line_stats[0], run.clock[0].station
    sift(instance, run, station, run.scratch_bits)
    rank, count, changeovers = NONE, 0, 0
    # The station has a task to start, however far down the queue that is.
    for examined in range(len(instance.tasks)):
        rank = next_member(run.scratch_bits, instance.able[station], rank)
        if rank == NONE or count == GATHERED or (examined >= EXAMINED and count > changeovers):
            break
        task = instance.by_rank[rank]
        if count and _is_beyond_the_window(context, task, run.candidates[0]):
            break
        kind_record = context.kinds[context.task_stats[task].kind]
        if kind_record.stamp == stats.stamp:
            kind_record.copies += 1
            continue
        if awaits_setup(instance, run, task, station):
            if changeovers == CHANGEOVERS or not _worth_a_changeover(instance, run, task, count):
                continue
            changeovers += 1
        elif not can_start_in_time(instance, run, task, station):
            continue
        run.candidates[count], kind_record.copies = task, 0
        count += 1
        if not is_claimed(instance, run, task):
            kind_record.stamp = stats.stamp
    clock.candidates = count


@inline
def _is_beyond_the_window(context: EncoderContext, task: int, first: int) -> bool:
    stats, ahead = context.line_stats[0], context.task_stats
    later = ahead[task].planned_start - ahead[first].planned_start
    return stats.encoder > 3 and stats.total_weight > 0 and later > PLAN_WINDOW * stats.unit


@inline
def _worth_a_changeover(instance: Instance, run: Episodes, task: int, listed: int) -> bool:
    clock, tasks, alike = run.clock[0], instance.timing.tasks, 0
    for other in run.candidates[:listed]:
        alike += tasks[other].family == tasks[task].family
    if alike >= CHANGEOVERS_A_FAMILY or not clock.may_wait:
        return False
    start = first_start(instance, run, task, clock.station, clock.now)
    latest = min(instance.tasks[task].latest_end, NEVER - 1)
    return (
        needs_fit(instance, run, task, clock.station)
        and arrival_at(instance, run, task, clock.station) <= clock.now
        and end_of(instance.timing, task, clock.station, start) <= latest
    )


@inline
def is_claimed(instance: Instance, run: Episodes, task: int) -> bool:
    """Whether a station is changing over for the task."""
    claimed = False
    if instance.has_shifts_or_setups:
        for option in options_of(instance, task)[:ALTERNATIVES]:
            claimed |= run.stations[option.station].intended == task
    return claimed


@inline
def _sort_candidates(instance: Instance, run: Episodes, weight: int) -> None:
    """Put first the candidates that are urgent and that suit this station."""
    clock, candidates, cost = run.clock[0], run.candidates, run.scratch_tasks
    for index in range(clock.candidates):
        task = candidates[index]
        facts = instance.tasks[task]
        slowness = instance.duration[task, clock.station] / max(facts.shortest, 1) - 1
        task_cost = index + int(weight * slowness)
        place = index
        while place and cost[place - 1] > task_cost:
            cost[place], candidates[place] = cost[place - 1], candidates[place - 1]
            place -= 1
        cost[place], candidates[place] = task_cost, task
