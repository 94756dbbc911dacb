"""The general policy's observation, for training and serving alike.

Row 0 describes the station whose turn it is and the whole line; row k its k-th candidate. Every
feature is a ratio, so the observation is the same in any time unit and for any size of line.
A change here changes what stored policies see: it needs a new `ENCODER_VERSION`, beside this one.
"""

import numpy as np

from albp_rllib.engine.episode import READY, Episodes
from albp_rllib.engine.instance import Instance, options_of, successors_of
from albp_rllib.engine.overview import Scene, expected_load, resource_load
from albp_rllib.engine.turns import ALTERNATIVES, end_on, next_free
from albp_rllib.engine.waiting import next_event
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing.core import open_time
from albp_rllib.model.timing.jit import inline, kernel
from albp_rllib.model.timing.tables import needs_of

ENCODER_VERSION = 1
FEATURES = 48
FOLLOWED_SUCCESSORS = 3


@inline
def squash(ratio: float) -> float:
    return ratio / (1.0 + abs(ratio))


@inline
def nearness(time: float, unit: float) -> float:
    """1 for now, falling to 0 for never."""
    return 1.0 / (1.0 + max(time, 0.0) / unit)


@kernel
def describe_station(instance: Instance, run: Episodes, scene: Scene, row: np.ndarray) -> None:
    clock, view = run.clock[0], scene.overview[0]
    station, unit, span = clock.station, view.unit, view.span
    facts, state = instance.stations[station], run.stations[station]
    load = expected_load(instance, run, station)
    row[0] = 1.0 / max(facts.capacity - state.busy, 1)
    row[1] = 1.0 / facts.capacity
    row[2] = facts.price
    row[3] = load / span
    row[4] = state.exclusive_load / facts.capacity / span
    row[5] = squash((span - load) / unit / 2)
    row[6] = squash((load - view.mean_load) / unit)
    row[7] = squash(state.queue / facts.capacity / unit / 2)
    row[8] = nearness(next_event(instance, run) - clock.now, unit / 2)
    row[9] = view.chain / span
    row[10] = view.peak_load / span
    row[11] = view.mean_load / span
    row[12] = view.peak_resource_load / span
    row[13] = squash(span / unit / 8)
    row[14] = squash(clock.candidates / 4)
    row[15] = squash(clock.ready / view.slots)
    row[16] = squash((clock.turns - clock.turn - 1) / 2)
    row[17] = clock.running / view.slots
    row[18] = squash(clock.running / 3)
    row[19] = clock.may_wait
    row[20] = nearness(open_time(instance.timing, station, clock.now), 2 * unit)
    row[21] = view.idle_resources
    row[22] = squash(view.backward_span / span)
    row[23] = nearness(view.least_deadline_slack, 2 * unit)
    row[24] = squash(clock.unfinished / 20)
    for position in range(min(view.rivals, 3)):
        _describe_rival(instance, run, scene, scene.rivals[position], row[25 + 6 * position :])
    soonest = NEVER
    for rival in scene.rivals[: view.rivals]:
        soonest = min(soonest, _arrival(instance, run, rival))
    row[43] = nearness(soonest - clock.now, unit / 2)
    row[44] = squash(view.rivals / 3)


@inline
def _arrival(instance: Instance, run: Episodes, rival: int) -> int:
    return max(run.tasks[rival].arrival, next_event(instance, run))


@inline
def _describe_rival(
    instance: Instance, run: Episodes, scene: Scene, task: int, row: np.ndarray
) -> None:
    clock, view, facts = run.clock[0], scene.overview[0], instance.tasks[task]
    delay = _arrival(instance, run, task) - clock.now
    chain = facts.expected_duration + scene.outlook[task].expected_tail
    row[0] = nearness(delay, view.unit / 2)
    row[1] = nearness(view.span - delay - chain, 2 * view.unit)
    row[2] = squash((chain - view.longest_chain) / view.unit)
    row[3] = _share(instance, task, clock.station)
    row[4] = run.tasks[task].phase == READY
    row[5] = nearness(facts.latest_end - facts.shortest - clock.now - delay, 2 * view.unit)


@inline
def _share(instance: Instance, task: int, station: int) -> float:
    for option in options_of(instance, task)[: 2 * ALTERNATIVES]:
        if option.station == station:
            return option.share
    return 0.0


@kernel
def describe_task(
    instance: Instance, run: Episodes, scene: Scene, task: int, row: np.ndarray
) -> None:
    _duration_and_urgency(instance, run, scene, task, row)
    _alternatives(instance, run, scene, task, row[21:])
    _successors(instance, run, scene, task, row[29:])
    _resources(instance, run, scene, task, row[34:])
    _harm_to_others(instance, run, scene, task, row[41:])


@inline
def _duration_and_urgency(
    instance: Instance, run: Episodes, scene: Scene, task: int, row: np.ndarray
) -> None:
    clock, view = run.clock[0], scene.overview[0]
    facts, ahead, unit = instance.tasks[task], scene.outlook[task], view.unit
    duration = instance.duration[task, clock.station]
    end, chain = clock.now + duration, facts.expected_duration + ahead.expected_tail
    backward = facts.expected_duration + ahead.backward_tail
    row[0] = squash(duration / unit)
    row[1] = squash((duration - facts.shortest) / unit * 2)
    row[2] = facts.shortest / duration if duration else 1.0
    row[3] = squash((end - min(next_event(instance, run), end + 8 * unit)) / unit)
    row[4] = min((duration + ahead.expected_tail) / view.span, 2.0)
    row[5] = squash((view.span - duration - ahead.expected_tail) / unit / 2)
    row[6] = squash((view.longest_chain - chain) / unit)
    row[7] = chain / view.longest_chain
    row[8] = ahead.expected_tail / view.longest_chain
    row[9] = squash((view.backward_span - backward) / unit / 2)
    row[10] = backward / view.backward_span
    row[11] = ahead.backward_station == clock.station
    row[12] = (facts.expected_duration + ahead.work_after) / view.most_work
    row[13] = (1 + ahead.depth) / (1 + view.greatest_depth)
    row[14] = squash(ahead.pressure_next / unit * 2)
    row[15] = ahead.pressure_after / view.most_pressure
    row[16] = squash(ahead.pressure)
    row[17] = nearness(facts.latest_end - end, unit)
    row[18] = nearness(facts.latest_end - end, view.span / 2)
    row[19] = (
        next_event(instance, run) + facts.shortest > facts.latest_end and facts.latest_end < NEVER
    )
    row[20] = nearness(open_time(instance.timing, clock.station, clock.now) - duration, unit)


@inline
def _alternatives(
    instance: Instance, run: Episodes, scene: Scene, task: int, row: np.ndarray
) -> None:
    clock, view = run.clock[0], scene.overview[0]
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
    share = _share(instance, task, here)
    load = (
        expected_load(instance, run, here)
        + (1 - share) * duration / instance.stations[here].capacity
    )
    row[0] = share
    row[1] = 1.0 / len(options_of(instance, task))
    row[2] = squash((soonest - duration) / view.unit * 2)
    row[3] = squash((queued - duration) / view.unit)
    row[4] = squash((lightest - load) / view.unit)
    row[5] = squash((cheapest - cost) / cost * 2) if cost else 1.0
    row[6] = squash(takers)
    row[7] = squash((view.span - soonest - scene.outlook[task].expected_tail) / view.unit)


@inline
def _successors(
    instance: Instance, run: Episodes, scene: Scene, task: int, row: np.ndarray
) -> None:
    clock, view = run.clock[0], scene.overview[0]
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
            free = min(next_free(instance, run, station), clock.now + view.span)
            wait = min(wait, free + queue + slowness - end)
    row[0] = squash(len(successors) / 2)
    row[1] = squash(freed)
    row[2] = load / view.span
    row[3] = squash(wait / view.unit)
    row[4] = squash(max(slack, 0.0) / view.unit)


@inline
def _resources(instance: Instance, run: Episodes, scene: Scene, task: int, row: np.ndarray) -> None:
    view, station = scene.overview[0], run.clock[0].station
    of_stock = of_free = of_buffer = weighted = fit = busiest = 0.0
    for need in needs_of(instance.timing, task):
        if instance.duration[task, station] == 0:
            break
        resource = need.resource
        room = instance.buffer[station, resource] - run.held[station, resource]
        of_buffer = max(of_buffer, need.amount / room)
        if instance.resources[resource].reusable:
            stock, free = instance.resources[resource].stock, run.resources[resource].free
            load = resource_load(instance, run, resource) / view.span
            of_stock, of_free = max(of_stock, need.amount / stock), max(of_free, need.amount / free)
            weighted += load**3 * need.amount / stock
            fit += load**3 * need.amount / free
            busiest = max(busiest, load)
    row[0], row[1], row[2], row[3] = of_stock, of_free, of_buffer, busiest
    row[4], row[5] = squash(2 * weighted), squash(fit)
    row[6] = squash(weighted * instance.duration[task, station] / view.unit)


@inline
def _harm_to_others(
    instance: Instance, run: Episodes, scene: Scene, task: int, row: np.ndarray
) -> None:
    """What starting the task does to the other candidates and to the tasks about to arrive."""
    clock, view = run.clock[0], scene.overview[0]
    duration = instance.duration[task, clock.station]
    last_slot = run.stations[clock.station].busy + 1 == instance.stations[clock.station].capacity
    shut_out, partners, worst_chain, worst_delay, rival_chain = 0, 0.0, 0.0, 0.0, 0.0
    deadline_slack = float(NEVER)
    for other in run.candidates[: clock.candidates]:
        if other == task:
            continue
        facts, clash = instance.tasks[other], _clash(instance, run, task, other)
        shut_out += clash
        partners += (not clash) * scene.outlook[other].pressure
        if clash or (last_slot and _share(instance, other, clock.station) > 0.5):
            chain = facts.expected_duration + scene.outlook[other].expected_tail
            worst_chain = max(worst_chain, duration + chain)
            deadline_slack = min(deadline_slack, facts.latest_end - facts.shortest)
    for rival in scene.rivals[: view.rivals]:
        facts, delay = instance.tasks[rival], clock.now + duration - _arrival(instance, run, rival)
        if delay <= 0:
            continue
        stake = last_slot * _share(instance, rival, clock.station)
        stake = 1.0 if _clash(instance, run, task, rival) else stake
        chain = facts.expected_duration + scene.outlook[rival].expected_tail
        rival_chain = max(rival_chain, duration - (1 - stake) * delay + chain if stake else 0.0)
        worst_delay = max(worst_delay, stake * delay * chain / view.longest_chain)
        if stake > 0.5:
            deadline_slack = min(deadline_slack, facts.latest_end - facts.shortest)
    own_chain = duration + scene.outlook[task].expected_tail
    row[0] = shut_out / clock.candidates
    row[1] = squash(partners / 2)
    row[2] = squash((worst_chain - view.span) / view.unit) if worst_chain else -1.0
    row[3] = squash((rival_chain - view.span) / view.unit) if rival_chain else -1.0
    row[4] = squash((rival_chain - own_chain) / view.unit) if rival_chain else -1.0
    row[5] = squash(worst_delay / view.unit)
    row[6] = 1 - squash((deadline_slack - clock.now - duration + 0.5) / view.unit)


@inline
def _clash(instance: Instance, run: Episodes, task: int, other: int) -> bool:
    """Whether the task takes so much of a free resource that too little is left for the other."""
    theirs, position = needs_of(instance.timing, other), 0
    for need in needs_of(instance.timing, task):
        while position < len(theirs) and theirs[position].resource < need.resource:
            position += 1
        if position < len(theirs) and theirs[position].resource == need.resource:
            together = need.amount + theirs[position].amount
            if together > run.resources[need.resource].free:
                return True
    return False
