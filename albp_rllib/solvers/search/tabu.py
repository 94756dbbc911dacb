"""Tabu search on the graph, restarted between elite plans."""

import numpy as np

from albp_rllib.model.bounds import makespan_bound
from albp_rllib.model.kernels.jit import entry
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import NEVER, Integers
from albp_rllib.model.timing.builder import in_order_of
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.tables import Timing, timing_of
from albp_rllib.solvers.search import graph_moves as moves
from albp_rllib.solvers.search.chance import random_state
from albp_rllib.solvers.search.graph import Graph, load, new_graph, reinsert, retime
from albp_rllib.solvers.search.graph_moves import TABU_SLOTS, WALK, Memory
from albp_rllib.solvers.search.race import Race

WORK_PER_SLICE = 1_500_000
PATIENCE = 12
"""A walk ends after this many moves without gain, per square root of the race's moves."""
GENERATIONS = 6
"""About how many walks there are for each elite plan."""
WORK_WEIGHT = (0.15, 1.0)
"""The range of the weight on a move's priced work, since its estimate sees one path only."""


class TabuWalker:
    _start: Integers
    """The task order that a new walk begins with; empty once it has begun."""
    _stations: Integers

    def __init__(self, race: Race, start: Plan, rng: np.random.Generator) -> None:
        self._race, self._rng, problem = race, rng, race.problem
        self._timing, self._graph, tasks = timing_of(problem), new_graph(problem), len(problem.done)
        path, starts = np.zeros((2, tasks), np.int64)
        tabu, price = np.zeros(TABU_SLOTS, np.int64), np.ones(len(problem.capacity))
        self._memory = Memory(np.zeros(1, WALK), tabu, path, starts, random_state(rng), price)
        self._walk, self._best = self._memory.walk[0], Plan.blank(tasks)
        self._is_flexible = len(self._graph.options) > 1.2 * tasks
        self._begin(start.start, start.station)

    def advance(self) -> None:
        race, walk, problem = self._race, self._walk, self._race.problem
        tasks, before, best = len(problem.order), walk["move"], walk["best"]
        patience = self._patience()
        limits = (
            before + max(1, WORK_PER_SLICE // (tasks + 100)),
            patience,
            makespan_bound(problem),
        )
        _walk(
            self._timing,
            self._graph,
            self._memory,
            self._start,
            self._stations,
            self._best,
            *limits,
        )
        self._start = self._start[:0]
        race.spend(int(walk["move"] - before), (tasks + 100) * int(walk["move"] - before + 1) // 12)
        if walk["best"] < best:
            race.offer(self._best)
        if walk["move"] - walk["gained_at"] >= patience:
            self._begin(
                *race.elite.next_start(self._best, int(walk["best"]), self._rng, self._size())
            )

    def _patience(self) -> int:
        """The stall limit in moves. Longer runs afford longer walks and more elite plans."""
        return int(np.clip(PATIENCE * self._race.expected_moves() ** 0.5, 1000, 200_000))

    def _size(self) -> int:
        return int(np.clip(self._race.expected_moves() / self._patience() / GENERATIONS, 2, 30))

    def _begin(self, key: np.ndarray, stations: Integers) -> None:
        problem, walk = self._race.problem, self._walk
        order = in_order_of(problem, key)
        self._start = order
        self._stations = stations.copy()
        walk["move"] += 1000  # so that nothing is tabu any more
        walk["best"], walk["gained_at"] = NEVER, walk["move"]
        # Without a choice of stations there are fewer moves, and a walk circles more easily.
        tenure = self._rng.integers(*((3, 6) if self._is_flexible else (5, 8)))
        walk["tenure"], walk["tenure_spread"] = tenure, tenure + 4
        walk["station_tenure"], walk["work_weight"] = 2, self._rng.uniform(*WORK_WEIGHT)


@entry
def _walk(
    timing: Timing,
    graph: Graph,
    memory: Memory,
    start: Integers,
    stations: Integers,
    best: Plan,
    until: int,
    patience: int,
    bound: int,
) -> None:
    """Go on from where the graph stands or, if `start` has any tasks, from that order."""
    walk, first, last = memory.walk[0], 0, len(graph.order) - 1
    if len(start):
        load(timing, graph, start, stations)
    while True:
        walk.makespan = retime(graph, first, last)
        if walk.makespan < walk.best:
            walk.best, walk.gained_at = walk.makespan, walk.move
            for task in graph.order:
                node = graph.nodes[task]
                best.station[task], best.setup[task] = node.station, node.setup
                best.start[task], best.end[task] = node.end - node.time, node.end
        if walk.move >= until or walk.move - walk.gained_at >= patience or walk.best <= bound:
            return
        walk.move += 1
        walk.task, walk.score, walk.ties, walk.spares = NONE, NEVER, 0, 0
        length = moves.draw_critical_path(graph, memory)
        moves.raise_prices(graph, memory, length)
        moves.within_blocks(timing, graph, memory, length)
        moves.to_other_stations(timing, graph, memory, length)
        if walk.task == NONE and walk.spares:
            walk.task, walk.station = walk.spare_task, walk.spare_station
            walk.before = walk.spare_before
        first, last = len(graph.order), -1
        if walk.task != NONE:
            moves.forbid_the_way_back(timing, graph, memory)
            node = graph.nodes[walk.task]
            left_before, left_after = node.before, node.after
            first, last = reinsert(timing, graph, walk.task, walk.station, walk.before)
            if left_after < len(timing.tasks):
                first = min(first, graph.nodes[left_after].place)
            if left_before < len(timing.tasks):
                last = max(last, graph.nodes[left_before].place)
