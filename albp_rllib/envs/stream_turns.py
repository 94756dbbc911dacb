"""A stream of orders, paused wherever a station must bid."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from albp_rllib.engine.floor.runs.open_book import task_id
from albp_rllib.engine.floor.runs.running_plant import RunningPlant
from albp_rllib.engine.floor.runs.source import OrderSource
from albp_rllib.engine.plant.state import MOST_OFFERS
from albp_rllib.engine.transitions import IllegalActionError
from albp_rllib.envs.bidding import Bid, names_and_offering, observed, plant_spaces
from albp_rllib.envs.spaces import FEATURES_KEY, MASK_KEY, Observation
from albp_rllib.formats.lines import read_line
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.fields import from_milli
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.lines.line import Line
from albp_rllib.model.stream_settings import StreamSettings

SETTINGS = ("load", "orders", "warm_up", "allowance")
OPTIONS = ("line", "vary", "policy", *SETTINGS)


class StreamTurns:
    """What the two envs of the running plant share. One station at a time has the turn."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        settings = StreamSettings(**{key: options[key] for key in SETTINGS if key in options})
        unknown = [
            f"unknown option {k!r}; {suggestion(k, OPTIONS)}" for k in options if k not in OPTIONS
        ]
        if faults := [*unknown, *settings.faults()]:
            raise InputError(faults)
        line = options.get("line", "workshop")
        books = line if isinstance(line, list | tuple) else [line]
        books = [book if isinstance(book, Line) else read_line(book) for book in books]
        source = OrderSource(books, np.random.default_rng(0) if options.get("vary", True) else None)
        self.names, offering = names_and_offering(options.get("policy"))
        self.plant, self._rows = RunningPlant(source, settings), self.names.rows(source.problem)
        self._method = self.plant.by_agent(offering)
        self.stations, self.station = len(source.line.stations), NONE
        self.has_ended, self._offers, self._paid = True, 0, 0.0
        self._actions, self._was_masked = plant_spaces()[1], False

    def restart(self, rng: np.random.Generator) -> None:
        self.plant.restart(self._method, int(rng.integers(2**62)))
        self.has_ended, self._was_masked, self._paid = False, False, 0.0
        self._go_on()

    def bid(self, action: Any) -> float:
        """Take the bid of the station that has the turn, and return minus the new cost."""
        if self.has_ended:
            raise IllegalActionError("the episode has ended; call reset()")
        bid = action if isinstance(action, Bid) else Bid(action)
        if bid.offer not in self._actions:
            fix = f"give a whole number from 0 to {MOST_OFFERS - 1}"
            raise IllegalActionError(f"station {self.station} has no offer {bid.offer!r}; {fix}")
        self._was_masked = bool(bid.offer >= max(1, self._offers))
        if self._offers:
            self.plant.enter_bid(self.station, 0 if self._was_masked else int(bid.offer), bid.score)
            self._go_on()
        self.has_ended, paid, self._paid = not self._offers, self._paid, self.plant.cost_so_far()
        return paid - self._paid

    def observation(self) -> Observation:
        modes, scratch = np.full(MOST_OFFERS, NONE), self.plant.scratch
        modes[: self._offers] = scratch.offers["mode"][: self._offers]
        features = observed(self.plant.shop.tables.book, self._rows, scratch.features, modes)
        return {FEATURES_KEY: features, MASK_KEY: np.arange(MOST_OFFERS) < max(1, self._offers)}

    def info(self) -> dict[str, Any]:
        plant, book = self.plant, self.plant.shop.tables.book
        tasks = book.modes["task"][plant.scratch.offers["mode"][: self._offers]]
        origins = plant.shop.floor.tasks["origin"][tasks]
        numbers = plant.stream.orders["number"][book.tasks["order"][tasks]]
        offers = tuple(task_id(plant.source, *pair) for pair in zip(origins, numbers, strict=True))
        info = {"station": self.station, "now": from_milli(plant.clock["now"]), "offers": offers}
        info["masked_action"] = self._was_masked
        return info | (plant.figures()._asdict() if self.has_ended else {})

    def _go_on(self) -> None:
        """Run to the next bid. If nobody ever bids, as with milestones alone, station 0 acts."""
        station, self._offers = self.plant.go_on(self._method)
        self.station = max(0, self.station) if station == NONE else station
