"""The moves of a critical task, each with an estimate of the longest path through what it moves."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.records import NONE, record
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import NEVER, Integers
from albp_rllib.model.timing.tables import Timing
from albp_rllib.solvers.search.chance import below
from albp_rllib.solvers.search.graph import Graph, setup_between

TABU_SLOTS = 2**15
FARTHEST = 40
"""How many tasks of its block a task may jump."""
PRICED_SHARE, PRICE_FADE = 0.7, 0.002
"""The share of a station's price that follows recent critical paths, and its rate of decay."""

WALK = record(
    "move makespan best gained_at "
    "task station before ties "  # the best move so far of this step, which has `score`
    "spare_task spare_station spare_before spares "  # a random one, in case all are tabu
    "tenure tenure_spread station_tenure",
    "score work_weight",
)


@by_reference
class Memory(NamedTuple):
    walk: np.ndarray  # [1] WALK
    tabu: np.ndarray  # until which move one node may not come before another, by a hash of the two
    path: Integers  # a critical path, from its end
    starts: Integers
    random: Integers
    price: np.ndarray  # [stations]: what a unit of work costs there, 1 on average


@inline
def slot(first: int, second: int) -> int:
    return (first * 40503 + second * 7) & (TABU_SLOTS - 1)


@inline
def _offer(
    memory: Memory, task: int, station: int, before: int, estimate: int, score: float, is_tabu: bool
) -> None:
    walk = memory.walk[0]
    if is_tabu and estimate >= walk.best:
        walk.spares += 1
        if below(memory.random, walk.spares) == 0:
            walk.spare_task, walk.spare_station, walk.spare_before = task, station, before
    elif score <= walk.score:
        walk.ties = walk.ties + 1 if score == walk.score else 1
        if walk.ties == 1 or below(memory.random, walk.ties) == 0:
            walk.task, walk.station, walk.before, walk.score = task, station, before, score


@inline
def draw_critical_path(graph: Graph, memory: Memory) -> int:
    """Write a random critical path to `memory.path`, and return its length."""
    nodes, arcs, task, count, length = graph.nodes, graph.arcs, NONE, 0, 0
    for sink in graph.sinks:
        if nodes[sink].end == memory.walk[0].makespan:
            count += 1
            task = sink if below(memory.random, count) == 0 else task
    while task != NONE:
        node = nodes[task]
        memory.path[length], start = task, node.end - node.time
        length, task, count = length + 1, NONE, 0
        if node.before < len(memory.path) and nodes[node.before].end + node.setup == start:
            task, count = node.before, 1
        for arc in range(node.first_in, node.end_in):
            if nodes[arcs[arc].task].end + arcs[arc].gap == start:
                count += 1
                task = arcs[arc].task if count == 1 or below(memory.random, count) == 0 else task
    return length


@inline
def raise_prices(graph: Graph, memory: Memory, length: int) -> None:
    """Penalise recent bottlenecks, so that the search moves work off them."""
    price, work = memory.price, 0
    for task in memory.path[:length]:
        work += graph.nodes[task].time
    for station in range(len(price)):
        price[station] += PRICE_FADE * (1 - PRICED_SHARE - price[station])
    rise = PRICE_FADE * PRICED_SHARE * len(price) / max(work, 1)
    for task in memory.path[:length]:
        price[graph.nodes[task].station] += rise * graph.nodes[task].time


@inline
def within_blocks(timing: Timing, graph: Graph, memory: Memory, length: int) -> None:
    """Evaluate moves to and from each critical block's ends or, with set-ups, anywhere in it."""
    path, last = memory.path, 0
    while last < length:
        first = last
        while first + 1 < length and graph.nodes[path[first]].before == path[first + 1]:
            first += 1
        anywhere = timing.stations[graph.nodes[path[last]].station].groups > 0
        for early in range(first, last, -1):
            is_free = anywhere or early == first
            for late in range(early - 1 if is_free else last, max(last, early - FARTHEST) - 1, -1):
                for forward in range(2 if late < early - 1 else 1):
                    _jump(timing, graph, memory, early, late, forward == 0)
        last = first + 1


@inline
def _jump(
    timing: Timing, graph: Graph, memory: Memory, early: int, late: int, forward: bool
) -> None:
    """Evaluate moving the early task behind the late one, or the late one before the early one."""
    nodes, path, now = graph.nodes, memory.path, memory.walk[0].move
    head, tail = path[early], path[late]
    if _closes_a_cycle(graph, head, tail, forward):
        return
    station, previous, count = nodes[head].station, nodes[head].before, early - late + 1
    end, is_tabu = nodes[previous].end, False
    for step in range(count):
        task = _in_new_order(path, early, late, forward, step)
        start = max(nodes[task].arrive, end + setup_between(timing, station, previous, task))
        memory.starts[step], end, previous = start, start + nodes[task].time, task
        is_tabu |= memory.tabu[slot(task, head) if forward else slot(tail, task)] > now
    following, estimate = nodes[tail].after, 0
    rest = nodes[following].rest
    for step in range(count - 1, -1, -1):
        task = _in_new_order(path, early, late, forward, step)
        rest = max(nodes[task].leave, rest + setup_between(timing, station, task, following))
        rest, following = rest + nodes[task].time, task
        estimate = max(estimate, memory.starts[step] + rest)
    moved, before = (head, tail) if forward else (tail, nodes[head].before)
    _offer(memory, moved, station, before, estimate, float(estimate), is_tabu)


@inline
def _in_new_order(path: Integers, early: int, late: int, forward: bool, step: int) -> int:
    if forward:
        return path[early] if step == early - late else path[early - step - 1]
    return path[late] if step == 0 else path[early - step + 1]


@inline
def _closes_a_cycle(graph: Graph, head: int, tail: int, forward: bool) -> bool:
    """True unless it is sure that no other path leads from the moved task to its new neighbour."""
    nodes, node = graph.nodes, graph.nodes[head if forward else tail]
    low, high = (node.first_out, node.end_out) if forward else (node.first_in, node.end_in)
    for arc in range(low, high):
        linked = graph.arcs[arc].task
        source, target = (linked, tail) if forward else (head, linked)
        if source == target or _may_reach(nodes[source], nodes[target]):
            return True
    return False


@inline
def _may_reach(source: np.record, target: np.record) -> bool:
    return (
        source.place < target.place
        and source.end <= target.end - target.time
        and source.rest - source.time >= target.rest
    )


@inline
def to_other_stations(timing: Timing, graph: Graph, memory: Memory, length: int) -> None:
    """Evaluate each critical task at every place on its other stations that closes no cycle."""
    nodes, walk, tasks = graph.nodes, memory.walk[0], len(timing.tasks)
    for task in memory.path[:length]:
        node = nodes[task]
        for station in (
            graph.options[node.first_option : node.end_option] if node.time else graph.options[:0]
        ):
            time = timing.duration[task, station]
            price_rise = time * memory.price[station] - node.time * memory.price[node.station]
            extra = walk.work_weight * price_rise
            if station == node.station or node.arrive + time + node.leave + extra > walk.score:
                continue
            before, place, least = tasks + station, NONE, NEVER
            while True:
                after = nodes[before].after
                # A task that ends by `arrive` may be an ancestor, and likewise for descendants.
                if (
                    after >= tasks
                    or nodes[after].end > node.arrive
                    or nodes[after].place > node.place
                ):
                    start = nodes[before].end + setup_between(timing, station, before, task)
                    rest = nodes[after].rest + setup_between(timing, station, task, after)
                    estimate = max(node.arrive, start) + time + max(node.leave, rest)
                    if estimate < least or (estimate == least and below(memory.random, 2)):
                        place, least = before, estimate
                if after >= tasks or (
                    nodes[after].rest <= node.leave and nodes[after].place > node.place
                ):
                    break
                if nodes[after].end + time + node.leave > least:
                    break
                before = after
            if place != NONE:
                is_tabu = memory.tabu[slot(task, tasks + station)] > walk.move
                _offer(memory, task, station, place, least, least + extra, is_tabu)


@inline
def forbid_the_way_back(timing: Timing, graph: Graph, memory: Memory) -> None:
    """Make the reversal of the chosen move tabu, before that move is made."""
    nodes, walk, tasks = graph.nodes, memory.walk[0], len(timing.tasks)
    task, node = walk.task, nodes[walk.task]
    until = walk.move + walk.tenure + below(memory.random, walk.tenure_spread)
    if walk.station != node.station:
        memory.tabu[slot(task, tasks + node.station)] = until + walk.station_tenure
    elif walk.before < tasks and nodes[walk.before].place > node.place:
        passed = task
        while passed != walk.before:
            passed = nodes[passed].after
            memory.tabu[slot(task, passed)] = until
    else:
        passed = node.before
        while passed != walk.before:
            memory.tabu[slot(passed, task)] = until
            passed = nodes[passed].before
