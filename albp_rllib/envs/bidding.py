"""A pass of the dispatcher in rounds, with the bids coming from outside its kernel."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from gymnasium import spaces

from albp_rllib.engine.plant.bidding import dispatch
from albp_rllib.engine.plant.book import Book
from albp_rllib.engine.plant.dispatcher import Dispatcher, by_rule
from albp_rllib.engine.plant.network import COLUMNS, Names, Rows
from albp_rllib.engine.plant.offering import UNTRAINED
from albp_rllib.engine.plant.priorities import Rule
from albp_rllib.engine.plant.state import MOST_OFFERS
from albp_rllib.engine.scores import Floats
from albp_rllib.envs.spaces import FEATURES_KEY, MASK_KEY
from albp_rllib.model.errors import InputError
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER, Integers, Problem
from albp_rllib.policies.bundle import Policy, load_policy


def plant_spaces() -> tuple[spaces.Dict, spaces.Discrete]:
    """The observation and action spaces. Action k bids for offer k; there is none for waiting."""
    offers = spaces.Box(-np.inf, np.inf, (MOST_OFFERS, COLUMNS), np.float32)
    mask = spaces.Box(0, 1, (MOST_OFFERS,), np.bool_)  # type: ignore[arg-type]
    return spaces.Dict({FEATURES_KEY: offers, MASK_KEY: mask}), spaces.Discrete(MOST_OFFERS)


def names_and_offering(bundle: str | Path | Policy | None) -> tuple[Names, np.ndarray]:
    """The names and the offering rule's weights of a plant policy, or of an untrained one."""
    if bundle is None:
        return Names(), UNTRAINED
    policy = bundle if isinstance(bundle, Policy) else load_policy(bundle)
    if policy.plant is None:
        raise InputError(f"policy: {policy.folder} is no plant policy; leave it out")
    return policy.plant.names, policy.plant.tensors["offering"]


class Bid(NamedTuple):
    offer: int
    score: float = 0.0
    """Of the bids that start at the same time, the check takes that of the highest score first."""


class Offers(NamedTuple):
    times: np.ndarray  # OFFER, one for each
    features: Floats  # [MOST_OFFERS, WIDTH]


class BiddingRounds:
    """A pass in rounds. In each, the stations bid that could start next and have no bid yet."""

    def __init__(self, problem: Problem, offering: Rule) -> None:
        self._dispatcher, self._offering = Dispatcher(problem), by_rule(problem, offering)
        self._waiting = self._offering._replace(rule=offering._replace(worth=np.zeros(0)))
        self.problem, self.plan = problem, self._dispatcher.plan
        self.offers: dict[int, Offers] = {}
        """The offers of each station that must bid. There are none once the pass has ended."""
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


def observed(book: Book, rows: Rows, features: Floats, modes: Integers) -> Floats:
    """Add the rows of each offer's station and step to its features. NONE is no offer."""
    is_offer = modes != NONE
    names = np.zeros((*modes.shape, 2), np.float32)
    offered = book.modes[modes[is_offer]]
    names[is_offer, 0] = rows[0][offered["station"]]
    names[is_offer, 1] = rows[1][book.tasks["step"][offered["task"]]]
    return np.concatenate([features * is_offer[..., None], names], axis=-1)
