"""A priority index like that of apparent tardiness cost with set-ups (ATCS)."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.plant.book import modes_of
from albp_rllib.engine.plant.filling import estimate_fills
from albp_rllib.engine.plant.state import Scratch, State, Tables, open_time
from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import NEVER
from albp_rllib.model.timing import core
from albp_rllib.model.timing.calendars import open_for


@by_reference
class Rule(NamedTuple):
    """The terms of the index. Each price is what one mean duration of it takes off `worth`."""

    worth: np.ndarray  # [tasks]
    latest_start: np.ndarray  # [tasks]: when its slack runs out, on the book's scale of time
    slack_price: float
    setup_price: float
    idle_price: float
    delay_price: float
    """The price of ending later than on another station."""


@inline
def priority(
    tables: Tables, rule: Rule, task: int, now: float, idle: float, setup: int, delay: float
) -> float:
    return (
        rule.worth[task]
        - rule.slack_price * max(rule.latest_start[task] - now, 0.0)
        - rule.setup_price * setup * tables.book.per_tick
        - rule.idle_price * max(idle, 0.0)
        - rule.delay_price * max(delay, 0.0)
    )


@inline
def score_by_rule(
    tables: Tables, rule: Rule, state: State, scratch: Scratch, station: int, count: int
) -> None:
    """Fill in the offers' open times and priorities.

    A station counts as idle until the set-up for a task must begin. So does the empty share of a
    new load, as far as the station is a bottleneck.
    """
    timing, book = tables.timing, tables.book
    first, has_loads = NEVER, timing.stations[station].batch > 0
    if has_loads:
        estimate_fills(tables, state, scratch, station, count)
    for offer in scratch.offers[:count]:
        first = min(first, offer.start)
    now = open_time(tables, first)
    # Most moments lie in the same open span as the first start, where time is linear.
    span_end = min(first + open_for(timing.calendars, book.calendar, first), NEVER)
    idle_from = np.inf
    for offer in scratch.offers[:count]:
        offer.open_start = now + (offer.start - first) * book.per_tick
        offer.open_end = now + (offer.end - first) * book.per_tick
        if offer.start > span_end:
            offer.open_start = open_time(tables, offer.start)
        if offer.end > span_end:
            offer.open_end = open_time(tables, offer.end)
        idle_from = min(idle_from, offer.open_start - offer.setup * book.per_tick)
    for offer in scratch.offers[:count]:
        task = book.modes[offer.mode].task
        idle = offer.open_start - offer.setup * book.per_tick - idle_from
        if has_loads and not offer.joins:
            empty = (1 - offer.fill) * book.modes[offer.mode].length
            idle += empty * state.loads[station] / state.clock[0].peak_load
        delay = offer.sooner_elsewhere = offer.open_end - _end_elsewhere(
            tables, state, task, station
        )
        offer.score = priority(tables, rule, task, now, idle, offer.setup, delay)


@inline
def _end_elsewhere(tables: Tables, state: State, task: int, station: int) -> float:
    """The soonest end on another station, leaving aside its breaks and the crews."""
    timing, book = tables.timing, tables.book
    soonest = np.inf
    for index, mode in enumerate(modes_of(book, task)):
        entry = state.modes[book.tasks[task].first_mode + index]
        if mode.station != station and entry.arrival < NEVER:
            previous = state.taken.stations[mode.station].previous
            setup = core.setup_time(timing, mode.station, previous, task) * book.per_tick
            free = max(state.stations[mode.station].open_turn + setup, state.clock[0].open_now)
            soonest = min(soonest, max(free, entry.ready) + mode.length)
    return soonest
