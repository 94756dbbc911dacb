"""A pass of the dispatcher in rounds, with the bids coming from outside its kernel."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.plant.bidding import dispatch
from albp_rllib.engine.plant.book import book_of
from albp_rllib.engine.plant.dispatcher import Dispatcher, by_rule
from albp_rllib.engine.plant.network import Rows
from albp_rllib.engine.plant.priorities import Rule
from albp_rllib.engine.scores import Floats
from albp_rllib.model.problem import NEVER, Integers, Problem
from albp_rllib.model.timing.records import NONE


class Bid(NamedTuple):
    offer: int
    score: float = 0.0
    """Of the bids that start at the same time, the check takes that of the highest score first."""


class Offers(NamedTuple):
    times: np.ndarray  # OFFER, one for each
    features: Floats  # [MOST_OFFERS, WIDTH]


class BiddingRounds:
    """In a round, every station bids that could start next and has no standing bid."""

    def __init__(self, problem: Problem, offering: Rule) -> None:
        self._dispatcher, self._offering = Dispatcher(problem), by_rule(problem, offering)
        self._waiting = self._offering._replace(rule=offering._replace(worth=np.zeros(0)))
        self.problem, self.plan = problem, self._dispatcher.plan
        self.offers: dict[int, Offers] = {}
        """Those of each station that must bid. There are none once the pass has ended."""
        self._dispatcher.restart(self._offering)
        self._check_and_offer()

    def bid(self, bids: Mapping[int, Bid]) -> None:
        for station, offers in self.offers.items():
            status, bid = self._dispatcher.state.stations[station], bids[station]
            offer = offers.times[bid.offer]
            status["must_bid"], status["bid_score"] = False, bid.score
            for name in ("mode", "start", "end"):
                status[f"bid_{name}"] = offer[name]
        self._check_and_offer()

    def _check_and_offer(self) -> None:
        tables, state = self._dispatcher.tables, self._dispatcher.state
        scratch, stations, self.offers = self._dispatcher.scratch, state.stations, {}
        while not self.offers:
            first = dispatch(tables, self._waiting, state, scratch, NEVER, NONE)
            if first == NONE:
                return
            soonest = np.maximum(stations["turn"], state.clock["now"])
            for station in np.flatnonzero(stations["must_bid"] * (soonest == soonest[first])):
                if count := dispatch(tables, self._offering, state, scratch, NEVER, int(station)):
                    times = scratch.offers[:count].copy()
                    self.offers[int(station)] = Offers(times, scratch.features.copy())
                else:
                    stations[station]["must_bid"], stations[station]["bid_mode"] = False, NONE


def observed(problem: Problem, rows: Rows, features: Floats, modes: Integers) -> Floats:
    """Add the rows of each offer's station and step to its features. NONE is no offer."""
    book, is_offer = book_of(problem), modes != NONE
    names = np.zeros((*modes.shape, 2), np.float32)
    offered = book.modes[modes[is_offer]]
    names[is_offer, 0] = rows[0][offered["station"]]
    names[is_offer, 1] = rows[1][book.tasks["step"][offered["task"]]]
    return np.concatenate([features * is_offer[..., None], names], axis=-1)
