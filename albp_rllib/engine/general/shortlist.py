"""Which tasks the network is shown, since a queue can be far longer than an observation."""

from albp_rllib.engine.bitset import WORD, next_member
from albp_rllib.engine.episode import Episodes
from albp_rllib.engine.general.columns import CANDIDATES
from albp_rllib.engine.general.context import EncoderContext
from albp_rllib.engine.instance import Instance, options_of
from albp_rllib.engine.legality import arrival_at, awaits_setup, first_start, needs_fit, sift
from albp_rllib.engine.turns import ALTERNATIVES, can_start_in_time
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.core import changes_over, end_of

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
        _keep_best(instance, run, most, SLOWNESS_WITH_DUE_DATES if stats.total_weight else SLOWNESS)


@inline
def _gather(instance: Instance, run: Episodes, context: EncoderContext) -> None:
    """List one task of each kind, and the most urgent of those that lack only a set-up."""
    clock, stats, station = run.clock[0], context.line_stats[0], run.clock[0].station
    sift(instance, run, station, run.scratch_bits)
    rank, count, changeovers = NONE, 0, 0
    closed_families = 0  # a bit for each family that needs a set-up and gets no further place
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
        family = _family_bit(instance, task, station)
        if family & closed_families:
            continue
        if awaits_setup(instance, run, task, station):
            if changeovers == CHANGEOVERS or not _has_place_for_family(instance, run, task, count):
                closed_families |= family
                continue
            if not _can_start_once_set_up(instance, run, task):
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
def _family_bit(instance: Instance, task: int, station: int) -> int:
    """The task's family as a bit, or 0 if it does not count there or a word has too few bits."""
    family = instance.timing.tasks[task].family
    return 1 << family if changes_over(instance.timing, task, station) and family < WORD else 0


@inline
def _has_place_for_family(instance: Instance, run: Episodes, task: int, listed: int) -> bool:
    tasks, alike = instance.timing.tasks, 0
    for other in run.candidates[:listed]:
        alike += tasks[other].family == tasks[task].family
    return alike < CHANGEOVERS_A_FAMILY and run.clock[0].may_wait != 0


@inline
def _can_start_once_set_up(instance: Instance, run: Episodes, task: int) -> bool:
    clock = run.clock[0]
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
def _keep_best(instance: Instance, run: Episodes, most: int, weight: int) -> None:
    """Keep, in order, the `most` candidates that are most urgent and suit this station best."""
    clock, candidates, cost = run.clock[0], run.candidates, run.scratch_tasks
    for index in range(clock.candidates):
        task = candidates[index]
        facts = instance.tasks[task]
        slowness = instance.duration[task, clock.station] / max(facts.shortest, 1) - 1
        task_cost = index + int(weight * slowness)
        place = min(index, most)
        while place and cost[place - 1] > task_cost:
            cost[place], candidates[place] = cost[place - 1], candidates[place - 1]
            place -= 1
        cost[place], candidates[place] = task_cost, task
    clock.candidates = most
