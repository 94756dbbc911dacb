"""The tasks that contend for a station at one decision: its candidates, and then the rivals.

Each candidate is compared with all of them, so their figures are gathered once, side by side.
"""

from albp_rllib.engine.episode import Episodes
from albp_rllib.engine.general.context import CONTENDERS, EncoderContext
from albp_rllib.engine.instance import Instance, options_of
from albp_rllib.engine.turns import ALTERNATIVES
from albp_rllib.engine.waiting import next_event
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.timing.tables import needs_of


@kernel
def gather_contenders(instance: Instance, run: Episodes, context: EncoderContext) -> None:
    clock, stats = run.clock[0], context.line_stats[0]
    for place in range(stats.contenders):
        for need in needs_of(instance.timing, context.contenders[place].task):
            context.contenders_needs[need.resource, place] = 0
    stats.contenders = clock.candidates + stats.rivals
    for place in range(stats.contenders):
        is_rival = place >= clock.candidates
        task = context.rivals[place - clock.candidates] if is_rival else run.candidates[place]
        contender = context.contenders[place]
        facts, ahead = instance.tasks[task], context.task_stats[task]
        contender.task, contender.share = task, share_on(instance, task, clock.station)
        contender.arrival = rival_arrival(instance, run, task) if is_rival else clock.now
        contender.latest_start = facts.latest_end - facts.shortest
        contender.duration = instance.duration[task, clock.station]
        contender.tail, contender.pressure = ahead.expected_tail, ahead.pressure
        contender.chain = facts.expected_duration + ahead.expected_tail
        contender.backward = facts.expected_duration + ahead.backward_tail
        for need in needs_of(instance.timing, task):
            context.contenders_needs[need.resource, place] = need.amount


@inline
def clashing_with(instance: Instance, run: Episodes, context: EncoderContext, task: int) -> int:
    """A bit for each contender that needs more of some resource than the task leaves free."""
    bits = 0
    for need in needs_of(instance.timing, task):
        left = max(run.resources[need.resource].free - need.amount, 0)
        for place in range(CONTENDERS):
            bits |= (context.contenders_needs[need.resource, place] > left) << place
    return bits


@inline
def has_bit(bits: int, place: int) -> bool:
    return (bits >> place) & 1 == 1


@inline
def rival_arrival(instance: Instance, run: Episodes, rival: int) -> int:
    return max(run.tasks[rival].arrival, next_event(instance, run))


@inline
def share_on(instance: Instance, task: int, station: int) -> float:
    for option in options_of(instance, task)[: 2 * ALTERNATIVES]:
        if option.station == station:
            return option.share
    return 0.0
