"""Running passes of the dispatcher from Python."""

import numpy as np

from albp_rllib.engine.plant.bidding import Bidder, dispatch
from albp_rllib.engine.plant.book import book_of
from albp_rllib.engine.plant.network import NO_NETWORK, Network, Rows, Tensors
from albp_rllib.engine.plant.offering import terms_of
from albp_rllib.engine.plant.priorities import Rule
from albp_rllib.engine.plant.state import (
    FINISHED,
    allocate_scratch,
    allocate_state,
    tables_of,
)
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.timing.plans import Plan


def by_rule(problem: Problem, rule: Rule) -> Bidder:
    return Bidder(rule, NO_NETWORK, np.zeros(len(book_of(problem).modes)))


def by_network(problem: Problem, tensors: Tensors, rows: Rows) -> Bidder:
    rule = terms_of(problem).rule(tensors["offering"])
    return Bidder(rule, Network.of(tensors, rows), np.zeros(len(book_of(problem).modes)))


class Dispatcher:
    """One pass over a problem, which can be paused, copied and played again. Not thread-safe."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.tables = problem, tables_of(problem)
        self.state, self.scratch = allocate_state(problem), allocate_scratch(problem)
        self.plan, self._clock = self.state.plan, self.state.clock[0]
        taken = self.state.taken
        arrays = [*self.state[:-2], *self.plan, *taken[1:], *taken.profiles[::2]]
        self._bytes = [array.view(np.uint8) for array in arrays]

    @property
    def placed(self) -> int:
        return int(self._clock["placed"])

    @property
    def is_finished(self) -> bool:
        return bool(self._clock["status"] == FINISHED)

    def restart(self, bidder: Bidder) -> None:
        dispatch(self.tables, bidder, self.state, self.scratch, -1, NONE)

    def go_on(self, bidder: Bidder, until: int = NEVER) -> None:
        """Place tasks until `until` of them are placed, or none can be."""
        dispatch(self.tables, bidder, self.state, self.scratch, until, NONE)

    def play(self, bidder: Bidder) -> Plan | None:
        """Make a whole pass. The plan may miss deadlines, and the next pass overwrites it.

        None means that stations close for good too soon.
        """
        self.restart(bidder)
        self.go_on(bidder)
        return self.plan if self.is_finished else None

    def copy_from(self, other: "Dispatcher") -> None:
        for target, source in zip(self._bytes, other._bytes, strict=True):
            target[:] = source
        ours, theirs = self.state.taken.profiles, other.state.taken.profiles
        ours.pool[: theirs.used[0]].view(np.uint8)[:] = theirs.pool[: theirs.used[0]].view(np.uint8)
