"""The dispatcher's loop: stations bid, and the sequential feasibility check commits the bids.

Each station bids for one of its offers, at the start that the task would really get. The earliest
bid is committed if it still holds, and the score breaks ties. There is no move for waiting: a
station waits by bidding for a task that starts later.
"""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.plant import placing
from albp_rllib.engine.plant.exploration import GREEDY, Exploration, explore
from albp_rllib.engine.plant.features import describe
from albp_rllib.engine.plant.network import Network, score
from albp_rllib.engine.plant.offers import make_offers
from albp_rllib.engine.plant.priorities import Rule, score_by_rule
from albp_rllib.engine.plant.state import DEAD_END, UNDER_WAY, Scratch, State, Tables
from albp_rllib.model.kernels.jit import entry, inline
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import NEVER


@by_reference
class Bidder(NamedTuple):
    """How stations choose. The rule picks the offers, and scores them if there is no network."""

    rule: Rule
    network: Network
    biases: np.ndarray  # [modes]: added to priorities and scores, which is how a search steers
    exploration: Exploration = GREEDY


@entry
def dispatch(
    tables: Tables, bidder: Bidder, state: State, scratch: Scratch, until: int, shown: int
) -> int:
    """Go on until `until` tasks are placed. A negative `until` starts afresh, and stops at once.

    For an agent outside the kernel, `shown` is a station: its offers and their features are then
    left in the scratch, and their number is returned. With `shown` NONE and no rule, this returns
    the next station that must bid. One kernel serves all three, as each would take long to compile.
    """
    if until < 0:
        placing.clear(tables, state)
    while state.clock[0].status == UNDER_WAY and state.clock[0].placed < until:
        station = shown if shown != NONE else _next_bidder(tables, state, scratch)
        if station == NONE:
            continue
        if not len(bidder.rule.worth):
            return station
        count = make_offers(tables, bidder.rule, bidder.biases, state, scratch, station)
        if count:
            score_by_rule(tables, bidder.rule, state, scratch, station, count)
            if shown != NONE or len(bidder.network.hidden):
                describe(tables, state, scratch, station, count)
        if shown != NONE:
            return count
        bid(tables, bidder, state, scratch, station, count)
    return NONE


@inline
def _next_bidder(tables: Tables, state: State, scratch: Scratch) -> int:
    """Return the station that must bid first. If none must, commit a bid or release a task."""
    timing, book = tables.timing, tables.book
    clock, first = state.clock[0], _first_in_turn(state)
    task = NONE
    if clock.released_roots < len(book.roots):
        # A task joins the queues once the next commitment could be in its way.
        root, until = book.roots[clock.released_roots], NEVER
        if first != NONE:
            until = clock.now if state.stations[first].must_bid else state.stations[first].bid_end
        if timing.tasks[root].release <= until or timing.tasks[root].running_on >= 0:
            task, clock.released_roots = root, clock.released_roots + 1
    if task == NONE:
        if first == NONE:
            clock.status = DEAD_END
            return NONE
        status = state.stations[first]
        if status.must_bid:
            return first
        # The check: an earlier commitment may have taken this bid's crew, tools or parts.
        times = placing.times_of(tables, state, status.bid_mode)
        if times[0] != status.bid_start:
            status.must_bid = True
            return NONE
        task = placing.enter(tables, state, status.bid_mode, times)
    placing.advance(tables, state, scratch, task)
    return NONE


@inline
def _first_in_turn(state: State) -> int:
    """The station with the earliest bid, or one that has yet to bid and could start as early."""
    now = state.clock[0].now
    first, earliest, highest = NONE, NEVER, -np.inf
    undecided, soonest = NONE, NEVER
    for station in range(len(state.stations)):
        status = state.stations[station]
        if status.must_bid:
            if max(status.turn, now) < soonest:
                undecided, soonest = station, max(status.turn, now)
        elif status.bid_mode != NONE and (
            status.bid_start < earliest
            or (status.bid_start == earliest and status.bid_score > highest)
        ):
            first, earliest, highest = station, status.bid_start, status.bid_score
    return undecided if undecided != NONE and soonest <= max(earliest, now) else first


@inline
def bid(
    tables: Tables, bidder: Bidder, state: State, scratch: Scratch, station: int, count: int
) -> None:
    """Score the offers that the scratch holds, and make the best one the station's bid."""
    book, offers, status = tables.book, scratch.offers, state.stations[station]
    status.must_bid, status.bid_mode = False, NONE
    if not count:
        return
    if len(bidder.network.hidden):
        for index in range(count):
            step = book.tasks[book.modes[offers[index].mode].task].step
            offers[index].score = score(
                bidder.network, scratch.features[index], station, step, book.is_factory
            )
    choice = 0
    for index in range(count):
        offers[index].score += bidder.biases[offers[index].mode]
        choice = index if offers[index].score > offers[choice].score else choice
    if len(bidder.exploration.noise) and count > 1:
        choice = explore(bidder.exploration, scratch, count)
    offer = offers[choice]
    status.bid_mode, status.bid_score = offer.mode, offer.score
    status.bid_start, status.bid_end = offer.start, offer.end
