"""Choosing the few tasks of its queue that a station is offered.

The numbers of offers and of entries scanned are bounded, which keeps a pass linear in the tasks.
"""

import numpy as np

from albp_rllib.engine.plant.filling import may_join
from albp_rllib.engine.plant.placing import times_of
from albp_rllib.engine.plant.priorities import Rule, priority
from albp_rllib.engine.plant.state import MOST_OFFERS, Scratch, State, Tables, open_time
from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.problem import NEVER, UNABLE, Integers
from albp_rllib.model.timing import core
from albp_rllib.model.timing.holding import supplied_at

ROTATION = 24
"""The number of further queue entries that are compared with the offers when an offer is gone."""
MOST_OF_A_STEP = 3
"""After this many offers of one step, other steps go first: all may wait for the same crew."""
_LAST, _JOINING = 1e15, 1e6


@inline
def make_offers(
    tables: Tables, rule: Rule, biases: np.ndarray, state: State, scratch: Scratch, station: int
) -> int:
    """Fill in `scratch.offers` with their real times, and return how many there are."""
    status = state.stations[station]
    queue = state.queues[status.first_queued :]
    while True:
        scanned = _bring_forward(tables, state, station, queue)
        status.kept = min(scanned, MOST_OFFERS)
        if scanned > MOST_OFFERS:
            _choose(tables, rule, biases, state, scratch, station, queue[:scanned])
        count = 0
        for place in range(status.kept):
            offer = scratch.offers[count]
            offer.mode = queue[place]
            offer.start, offer.end, offer.setup, _ = times_of(tables, state, offer.mode)
            if offer.end < NEVER:
                count += 1
            else:
                state.modes[offer.mode].arrival = NEVER
        if count or not status.queued:
            return count


@inline
def _bring_forward(tables: Tables, state: State, station: int, queue: Integers) -> int:
    """Put the entries to compare first, drop those that are gone, and return how many remain."""
    status = state.stations[station]
    is_intact = status.kept >= MOST_OFFERS
    for mode in queue[: status.kept]:
        is_intact &= not _is_gone(tables, state, mode)
    scanned = min(status.kept + (0 if is_intact else ROTATION), status.queued)
    for place in range(status.kept, min(scanned, status.kept + status.queued - scanned)):
        status.cursor = (
            status.cursor + 1 if scanned <= status.cursor + 1 < status.queued else scanned
        )
        queue[place], queue[status.cursor] = queue[status.cursor], queue[place]
    place = 0
    while place < scanned:
        if _is_gone(tables, state, queue[place]):
            status.queued -= 1
            queue[place], scanned = queue[status.queued], min(scanned, status.queued)
        else:
            place += 1
    return scanned


@inline
def _is_gone(tables: Tables, state: State, mode: int) -> bool:
    """Whether the task is placed, or no longer fits on the station."""
    is_placed = state.plan.station[tables.book.modes[mode].task] != UNABLE
    return is_placed or state.modes[mode].arrival >= NEVER


@inline
def _choose(
    tables: Tables,
    rule: Rule,
    biases: np.ndarray,
    state: State,
    scratch: Scratch,
    station: int,
    queue: Integers,
) -> None:
    """Move the entries of the highest estimated priority to the front, without exact timing."""
    timing, limits, book = tables.timing, tables.limits, tables.book
    now = max(state.stations[station].open_turn, state.clock[0].open_now)
    previous, priorities = state.taken.stations[station].previous, scratch.priorities
    for place, mode in enumerate(queue):
        task, entry = book.modes[mode].task, state.modes[mode]
        if len(limits.supplies):
            supplied = supplied_at(timing, limits, state.taken, task)
            if supplied > entry.arrival:
                entry.arrival, entry.ready = supplied, open_time(tables, supplied)
        setup = core.setup_time(timing, station, previous, task)
        idle, delay = entry.ready - now, book.modes[mode].extra_length
        priorities[place] = biases[mode] + priority(tables, rule, task, now, idle, setup, delay)
        if timing.stations[station].batch and may_join(tables, state, mode):
            priorities[place] += _JOINING
    for place in range(MOST_OFFERS):
        best, highest = place, priorities[place]
        for other in range(place + 1, len(queue)):
            best = other if priorities[other] > highest else best
            highest = max(highest, priorities[other])
        queue[place], queue[best] = queue[best], queue[place]
        priorities[best] = priorities[place]
        step, alike = book.tasks[book.modes[queue[place]].task].step, 0
        for other in range(place + 1):
            alike += book.tasks[book.modes[queue[other]].task].step == step
        if step and alike == MOST_OF_A_STEP:
            for other in range(place + 1, len(queue)):
                if book.tasks[book.modes[queue[other]].task].step == step:
                    priorities[other] -= _LAST
