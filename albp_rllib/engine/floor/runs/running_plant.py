"""Running a stream of orders from Python."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.floor.classic_rules import ClassicRule
from albp_rllib.engine.floor.dispatching import BEGIN, Method, run_stream
from albp_rllib.engine.floor.runs.building import shop_of
from albp_rllib.engine.floor.runs.slots import with_slots
from albp_rllib.engine.floor.runs.source import OrderSource
from albp_rllib.engine.floor.state import FINISHED, UNDER_WAY
from albp_rllib.engine.plant.bidding import Bidder
from albp_rllib.engine.plant.network import NO_NETWORK, Network, Rows, Tensors
from albp_rllib.engine.plant.offering import UNTRAINED
from albp_rllib.engine.plant.state import allocate_scratch
from albp_rllib.model.fields import MILLI
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER
from albp_rllib.model.stream_settings import StreamSettings


class StreamFigures(NamedTuple):
    """The results of one run. Times are in the line's unit, and means over the measured orders.

    An order that had not ended when the run stopped counts as if it ended then.
    """

    cost: float
    tardiness: float
    """The mean weighted tardiness."""
    on_time: float
    flow_time: float
    work_in_progress: float
    """The mean number of open orders, over time."""
    setup_time: float
    growth: float
    """The ratio of the work in progress in the run's second half to that in the first."""
    unfinished: int
    """The measured orders that had not ended, or had not even arrived."""
    was_cut_short: bool
    """Whether the plant had no room for more open orders, or its work could not go on."""
    tasks: int


class RunningPlant:
    """A simulated plant with arriving orders. It holds one run at a time, so is not thread-safe.

    A run goes on until its measured orders have ended, or until `patience` times as many more have
    arrived. The first `logged` tasks that end are kept in `stream.log`.
    """

    def __init__(
        self, source: OrderSource, settings: StreamSettings, patience: float = 1, logged: int = 0
    ) -> None:
        self.source, self.settings = source, settings
        patterns = source.patterns.copy()
        patterns["allowance"] = np.round(patterns["allowance"] * settings.allowance)
        shop = shop_of(source.problem, source.tick, source.disturbances)
        self.shop, self.stream = with_slots(shop, patterns, logged)
        self.clock, self.flow = self.shop.floor.clock[0], self.stream.flow[0]
        self.clock["has_queues"] = True
        self.flow["mean_gap"] = source.work_an_order / settings.load
        first = self.flow["first_measured"] = settings.warm_up_orders
        self.flow["end_measured"] = end = first + settings.orders
        self.flow["most_arrivals"] = end + 1 + round(patience * end)
        tasks = len(self.shop.floor.tasks)
        self.scratch = allocate_scratch(source.problem)._replace(priorities=np.zeros(tasks))
        self._no_biases = np.zeros(len(self.shop.tables.book.modes))

    @property
    def is_under_way(self) -> bool:
        return bool(self.clock["status"] == UNDER_WAY)

    def by_network(self, tensors: Tensors, rows: Rows) -> Method:
        return Method(self._bidder(tensors["offering"], Network.of(tensors, rows)))

    def by_rule(self, rule: ClassicRule) -> Method:
        return Method(self._bidder(UNTRAINED, NO_NETWORK), rule)

    def by_priority_index(self, offering: np.ndarray) -> Method:
        return Method(self._bidder(offering, NO_NETWORK))

    def by_agent(self, offering: np.ndarray) -> Method:
        return Method(self._bidder(offering, NO_NETWORK), has_agent=True)

    def restart(self, method: Method, seed: int) -> None:
        self.clock["seed"] = seed
        self.go_on(method, BEGIN)

    def go_on(self, method: Method, until: int = NEVER) -> tuple[int, int]:
        return run_stream(*self.shop, self.stream, self.scratch, method, until)

    def enter_bid(self, station: int, offer: int, score: float) -> None:
        """Enter an agent's bid for the station that `go_on` has returned."""
        queue, chosen = self.shop.state.stations[station], self.scratch.offers[offer]
        queue["must_bid"], queue["bid_score"] = False, score
        queue["bid_mode"], queue["bid_start"] = chosen["mode"], NEVER
        self.shop.floor.stations[station]["looked_at"] = NONE

    def cost_so_far(self) -> float:
        """The cost of the measured orders so far, divided by their final number."""
        flow, weights = self.flow, self.source.problem.expanded.objective
        tardiness, penalties, setup_time = flow["tardiness"], flow["penalties"], flow["setup_time"]
        if self.is_under_way:
            slots = self.stream.by_due[: flow["open_orders"]]
            orders = self.stream.orders[slots]
            is_measured = (flow["first_measured"] <= orders["number"]) & (
                orders["number"] < flow["end_measured"]
            )
            late_by = (self.clock["now"] - self.shop.tables.timing.orders["due"][slots]).clip(min=0)
            tardiness += (is_measured * orders["weight"]) @ late_by
            penalties += (is_measured * orders["weight"]) @ (late_by > 0)
            setup_time += is_measured @ orders["setup_time"]
        times = weights.tardiness * tardiness + weights.setup * setup_time
        return float(times / MILLI + weights.late_orders * penalties) / self.settings.orders

    def run(self, method: Method, seed: int) -> StreamFigures:
        self.restart(method, seed)
        self.go_on(method)
        return self.figures()

    def figures(self) -> StreamFigures:
        flow = self.flow
        measured = min(flow["arrivals"], flow["end_measured"]) - flow["first_measured"]
        count = max(1, int(measured))
        tardiness, setup_time = (
            flow["tardiness"] / MILLI / count,
            flow["setup_time"] / MILLI / count,
        )
        early, late = flow["halfway_at"] - flow["began_at"], flow["ended_at"] - flow["halfway_at"]
        return StreamFigures(
            cost=self.cost_so_far() * self.settings.orders / count,
            tardiness=float(tardiness),
            on_time=float((max(0, measured) - flow["late"]) / count),
            flow_time=float(flow["flow_time"] / MILLI / count),
            work_in_progress=float((flow["early_wip"] + flow["late_wip"]) / max(1, early + late)),
            setup_time=float(setup_time),
            growth=float(flow["late_wip"] * early / max(1, flow["early_wip"] * late)),
            unfinished=int(self.settings.orders - flow["measured_ended"]),
            was_cut_short=bool(self.clock["status"] != FINISHED),
            tasks=int(self.clock["done"]),
        )

    def _bidder(self, offering: np.ndarray, network: Network) -> Bidder:
        """A bidder whose rule has room for the slots, which the kernel fills as orders arrive."""
        rule = self.source.terms.rule(offering)
        worth, latest_start = np.empty((2, len(self.shop.floor.tasks)))
        worth[: len(rule.worth)], latest_start[: len(rule.worth)] = rule.worth, rule.latest_start
        return Bidder(
            rule._replace(worth=worth, latest_start=latest_start), network, self._no_biases
        )
