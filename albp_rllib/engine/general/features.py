"""The features that every encoder has. `columns` defines each."""

import numpy as np

from albp_rllib.engine.episode import READY, Episodes
from albp_rllib.engine.general.columns import DESCRIBED_RIVALS
from albp_rllib.engine.general.contenders import clashing_with, has_bit, rival_arrival, share_on
from albp_rllib.engine.general.context import EncoderContext, ObservationBuffer
from albp_rllib.engine.general.line_stats import expected_load, resource_load
from albp_rllib.engine.instance import Instance, options_of, successors_of
from albp_rllib.engine.turns import ALTERNATIVES, end_on, next_free
from albp_rllib.engine.waiting import next_event
from albp_rllib.model.kernels.jit import inline, kernel
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.core import open_time
from albp_rllib.model.timing.tables import needs_of

FOLLOWED_SUCCESSORS = 3


@inline
def squash(ratio: float) -> float:
    """Map any number into (-1, 1), keeping its sign (softsign)."""
    return ratio / (1.0 + abs(ratio))


@inline
def nearness(time: float, unit: float) -> float:
    """Map a time to 1 if it is now, and towards 0 the further away it is."""
    return 1.0 / (1.0 + max(time, 0.0) / unit)


@kernel
def describe_station(
    instance: Instance, run: Episodes, context: EncoderContext, rows: ObservationBuffer
) -> None:
    clock, stats, row = run.clock[0], context.line_stats[0], rows.station[0]
    station, unit, span = clock.station, stats.unit, stats.span
    facts, state = instance.stations[station], run.stations[station]
    load = expected_load(instance, run, station)
    row.last_slot = 1.0 / max(facts.capacity - state.busy, 1)
    row.slot_share = 1.0 / facts.capacity
    row.price = facts.price
    row.load = load / span
    row.exclusive_load = state.exclusive_load / facts.capacity / span
    row.load_slack = squash((span - load) / unit / 2)
    row.load_lead = squash((load - stats.mean_load) / unit)
    row.queue = squash(state.queue / facts.capacity / unit / 2)
    row.next_event = nearness(next_event(instance, run) - clock.now, unit / 2)
    row.line_chain = stats.chain / span
    row.peak_load = stats.peak_load / span
    row.mean_load = stats.mean_load / span
    row.peak_resource_load = stats.peak_resource_load / span
    row.span = squash(span / unit / 8)
    row.candidates = squash(clock.candidates / 4)
    row.ready = squash(clock.ready / stats.slots)
    row.later_turns = squash((clock.turns - clock.turn - 1) / 2)
    row.busy_slots = clock.running / stats.slots
    row.running = squash(clock.running / 3)
    row.may_wait = clock.may_wait
    row.closing = nearness(open_time(instance.timing, station, clock.now), 2 * unit)
    row.idle_resources = stats.idle_resources
    row.backward_span = squash(stats.backward_span / span)
    row.deadline = nearness(stats.least_deadline_slack, 2 * unit)
    row.unfinished = squash(clock.unfinished / 20)
    for position in range(min(stats.rivals, DESCRIBED_RIVALS)):
        _describe_rival(instance, run, context, context.rivals[position], rows.rivals[position])
    soonest = NEVER
    for rival in context.rivals[: stats.rivals]:
        soonest = min(soonest, rival_arrival(instance, run, rival))
    row.first_rival = nearness(soonest - clock.now, unit / 2)
    row.rivals = squash(stats.rivals / 3)


@inline
def _describe_rival(
    instance: Instance, run: Episodes, context: EncoderContext, task: int, row: np.record
) -> None:
    clock, stats, facts = run.clock[0], context.line_stats[0], instance.tasks[task]
    delay = rival_arrival(instance, run, task) - clock.now
    chain = facts.expected_duration + context.task_stats[task].expected_tail
    row.arrival = nearness(delay, stats.unit / 2)
    row.criticality = nearness(stats.span - delay - chain, 2 * stats.unit)
    row.chain_lead = squash((chain - stats.longest_chain) / stats.unit)
    row.share = share_on(instance, task, clock.station)
    row.is_ready = run.tasks[task].phase == READY
    row.deadline = nearness(facts.latest_end - facts.shortest - clock.now - delay, 2 * stats.unit)


@kernel
def describe_task(
    instance: Instance, run: Episodes, context: EncoderContext, task: int, row: np.record
) -> None:
    _duration_and_urgency(instance, run, context, task, row)
    _alternatives(instance, run, context, task, row)
    _successors(instance, run, context, task, row)
    _resources(instance, run, context, task, row)
    _harm_to_others(instance, run, context, task, row)


@inline
def _duration_and_urgency(
    instance: Instance, run: Episodes, context: EncoderContext, task: int, row: np.record
) -> None:
    clock, stats = run.clock[0], context.line_stats[0]
    facts, ahead, unit = instance.tasks[task], context.task_stats[task], stats.unit
    duration = instance.duration[task, clock.station]
    end, chain = clock.now + duration, facts.expected_duration + ahead.expected_tail
    backward = facts.expected_duration + ahead.backward_tail
    row.duration = squash(duration / unit)
    row.excess = squash((duration - facts.shortest) / unit * 2)
    row.speed = facts.shortest / duration if duration else 1.0
    row.overhang = squash((end - min(next_event(instance, run), end + 8 * unit)) / unit)
    row.chain = min((duration + ahead.expected_tail) / stats.span, 2.0)
    row.chain_slack = squash((stats.span - duration - ahead.expected_tail) / unit / 2)
    row.chain_gap = squash((stats.longest_chain - chain) / unit)
    row.chain_share = chain / stats.longest_chain
    row.tail_share = ahead.expected_tail / stats.longest_chain
    row.backward_gap = squash((stats.backward_span - backward) / unit / 2)
    row.backward_share = backward / stats.backward_span
    row.backward_station = ahead.backward_station == clock.station
    row.work_after = (facts.expected_duration + ahead.work_after) / stats.most_work
    row.depth = (1 + ahead.depth) / (1 + stats.greatest_depth)
    row.pressure_next = squash(ahead.pressure_next / unit * 2)
    row.pressure_after = ahead.pressure_after / stats.most_pressure
    row.pressure = squash(ahead.pressure)
    row.deadline_near = nearness(facts.latest_end - end, unit)
    row.deadline_far = nearness(facts.latest_end - end, stats.span / 2)
    row.last_chance = (
        next_event(instance, run) + facts.shortest > facts.latest_end and facts.latest_end < NEVER
    )
    row.closing = nearness(open_time(instance.timing, clock.station, clock.now) - duration, unit)


@inline
def _alternatives(
    instance: Instance, run: Episodes, context: EncoderContext, task: int, row: np.record
) -> None:
    clock, stats = run.clock[0], context.line_stats[0]
    here, duration = clock.station, instance.duration[task, clock.station]
    cost = duration * instance.stations[here].price
    soonest = queued = lightest = cheapest = float(NEVER)
    takers = 0.0
    for option in options_of(instance, task)[:ALTERNATIVES]:
        if option.station == here:
            continue
        there, capacity = run.stations[option.station], instance.stations[option.station].capacity
        end = end_on(instance, run, task, option.station) - clock.now
        others_queue = (there.queue - option.share * option.duration) / capacity
        added = (1 - option.share) * option.duration / capacity
        soonest, queued = min(soonest, end), min(queued, end + others_queue / 2)
        if end < NEVER // 2:
            lightest = min(lightest, expected_load(instance, run, option.station) + added)
            cheapest = min(cheapest, option.duration * instance.stations[option.station].price)
        if end == option.duration:
            takers += min(1.0, duration / max(option.duration, 1)) ** 3
    share = share_on(instance, task, here)
    load = (
        expected_load(instance, run, here)
        + (1 - share) * duration / instance.stations[here].capacity
    )
    row.share = share
    row.exclusivity = 1.0 / len(options_of(instance, task))
    row.end_elsewhere = squash((soonest - duration) / stats.unit * 2)
    row.queued_elsewhere = squash((queued - duration) / stats.unit)
    row.load_elsewhere = squash((lightest - load) / stats.unit)
    row.price_elsewhere = squash((cheapest - cost) / cost * 2) if cost else 1.0
    row.takers = squash(takers)
    row.slack_elsewhere = squash(
        (stats.span - soonest - context.task_stats[task].expected_tail) / stats.unit
    )


@inline
def _successors(
    instance: Instance, run: Episodes, context: EncoderContext, task: int, row: np.record
) -> None:
    clock, stats = run.clock[0], context.line_stats[0]
    end = clock.now + instance.duration[task, clock.station]
    successors = successors_of(instance, task)
    followed = successors[:FOLLOWED_SUCCESSORS]
    freed, load, wait, slack = 0.0, 0.0, float(NEVER), float(NEVER)
    for later in followed:
        freed += 1.0 / run.tasks[later].unstarted_predecessors
        slack = min(
            slack, max(run.tasks[later].arrival, instance.tasks[later].earliest_start) - end
        )
        for option in options_of(instance, later)[: ALTERNATIVES // 2]:
            station = option.station
            load += option.share * expected_load(instance, run, station) / len(followed)
            queue = run.stations[station].queue / instance.stations[station].capacity
            slowness = option.duration - instance.tasks[later].shortest
            free = min(next_free(instance, run, station), clock.now + stats.span)
            wait = min(wait, free + queue + slowness - end)
    row.successors = squash(len(successors) / 2)
    row.freed = squash(freed)
    row.next_load = load / stats.span
    row.next_wait = squash(wait / stats.unit)
    row.next_slack = squash(max(slack, 0.0) / stats.unit)


@inline
def _resources(
    instance: Instance, run: Episodes, context: EncoderContext, task: int, row: np.record
) -> None:
    stats, station = context.line_stats[0], run.clock[0].station
    of_stock = of_free = of_buffer = weighted = fit = busiest = 0.0
    for need in needs_of(instance.timing, task):
        if instance.duration[task, station] == 0:
            break
        resource = need.resource
        room = instance.buffer[station, resource] - run.held[station, resource]
        of_buffer = max(of_buffer, need.amount / room)
        if instance.resources[resource].reusable:
            stock, free = instance.resources[resource].stock, run.resources[resource].free
            load = resource_load(instance, run, resource) / stats.span
            of_stock, of_free = max(of_stock, need.amount / stock), max(of_free, need.amount / free)
            weighted += load**3 * need.amount / stock
            fit += load**3 * need.amount / free
            busiest = max(busiest, load)
    row.of_stock, row.of_free, row.of_buffer, row.resource_load = (
        of_stock,
        of_free,
        of_buffer,
        busiest,
    )
    row.resource_use, row.resource_fit = squash(2 * weighted), squash(fit)
    row.resource_work = squash(weighted * instance.duration[task, station] / stats.unit)


@inline
def _harm_to_others(
    instance: Instance, run: Episodes, context: EncoderContext, task: int, row: np.record
) -> None:
    """Describe how starting the task delays the other candidates and the rivals."""
    clock, stats = run.clock[0], context.line_stats[0]
    duration = instance.duration[task, clock.station]
    clashing = clashing_with(instance, run, context, task)
    last_slot = run.stations[clock.station].busy + 1 == instance.stations[clock.station].capacity
    shut_out, partners, worst_chain, worst_delay, rival_chain = 0, 0.0, 0.0, 0.0, 0.0
    latest_start = NEVER
    # `&` and `|` spare the processor branches that it cannot predict.
    for place in range(clock.candidates):
        other = context.contenders[place]
        is_other, clashes = other.task != task, has_bit(clashing, place)
        shut_out += is_other & clashes
        partners += (is_other & (not clashes)) * other.pressure
        is_delayed = is_other & (clashes | (last_slot & (other.share > 0.5)))
        worst_chain = max(worst_chain, is_delayed * (duration + other.chain))
        latest_start = min(latest_start, other.latest_start if is_delayed else NEVER)
    for place in range(clock.candidates, stats.contenders):
        rival = context.contenders[place]
        delay = clock.now + duration - rival.arrival
        if delay <= 0:
            continue
        stake = 1.0 if has_bit(clashing, place) else last_slot * rival.share
        delayed_chain = duration - (1 - stake) * delay + rival.chain
        rival_chain = max(rival_chain, delayed_chain if stake else 0.0)
        worst_delay = max(worst_delay, stake * delay * rival.chain / stats.longest_chain)
        latest_start = min(latest_start, rival.latest_start if stake > 0.5 else NEVER)
    task_chain = duration + context.task_stats[task].expected_tail
    row.shuts_out = shut_out / clock.candidates
    row.partners = squash(partners / 2)
    row.delayed_chain = squash((worst_chain - stats.span) / stats.unit) if worst_chain else -1.0
    row.rival_chain = squash((rival_chain - stats.span) / stats.unit) if rival_chain else -1.0
    row.rival_lead = squash((rival_chain - task_chain) / stats.unit) if rival_chain else -1.0
    row.rival_delay = squash(worst_delay / stats.unit)
    row.deadline_harm = 1 - squash((float(latest_start) - clock.now - duration + 0.5) / stats.unit)
