"""A plan as a disjunctive graph: each station's sequence, and every task's head and tail.

It is valid where a task waits for nothing but its predecessors and the task before it on its
station. The tabu search also needs a cost that is the makespan alone.
"""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.records import NONE, record, set_ranges
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.keys import EXPANDED, NOTATION, PLAIN
from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem, per_problem
from albp_rllib.model.timing import core
from albp_rllib.model.timing.tables import Timing, timing_of

VALID_UNDER = (
    PLAIN
    | NOTATION
    | EXPANDED
    | {"task.release", "order.release", "task.lag", "station.transport", "station.buffer"}
    | {"station.setup", "station.family", "objective", "horizon", "task.pausable"}
    | {"task.deadline", "order.deadline"}
)
"""The line keys that a graph supports, some only under the conditions of `fits_a_graph`."""

NODE = record(
    "end rest "  # when it ends at the soonest, and the longest path from its start on
    "arrive leave "  # the same through its precedences alone, without its own time
    "time setup before after station place ready mark "
    "first_in end_in first_out end_out first_option end_option"
)
ARC = record("task gap twin")


@by_reference
class Graph(NamedTuple):
    """The nodes and arcs of a plan.

    After the tasks come a node for each station, which closes its sequence to a ring, and one that
    stands before and after the tasks of no sequence: milestones and running ones.
    """

    nodes: np.ndarray  # NODE
    arcs: np.ndarray  # ARC: the predecessors as in `Timing.links`, then the successors
    options: Integers  # the stations that each task may move to
    order: Integers  # the tasks that are not done, in a topological order
    sinks: Integers  # those without successors
    scratch: Integers


def fits_a_graph(problem: Problem) -> bool:
    goal = problem.goal
    return (
        problem.expanded.keys <= VALID_UNDER
        and goal.makespan_weight > 0
        and not (goal.setup_weight and problem.setups.tables)
        and not np.ptp(problem.deadline[~problem.done])
        and has_only_sequences(problem)
    )


def has_only_sequences(problem: Problem) -> bool:
    """Whether each station does one task at a time, and no tool is ever short."""
    used = (problem.duration > 0).sum(axis=0)
    tools = problem.need[~problem.done][:, problem.reusable]
    # With one slot a station, no more tasks hold a tool than there are stations.
    most_held = np.sort(tools, axis=0)[-len(problem.capacity) :].sum(axis=0)
    has_one_slot = (problem.capacity == 1) | (used <= 1)
    return bool(has_one_slot.all() and (most_held <= problem.stock[problem.reusable]).all())


def new_graph(problem: Problem) -> Graph:
    blank = _blank(problem)
    return blank._replace(
        **{name: getattr(blank, name).copy() for name in ("nodes", "arcs", "order", "scratch")}
    )


@per_problem
def _blank(problem: Problem) -> Graph:
    timing, (count, stations) = timing_of(problem), problem.duration.shape
    nodes, links = np.zeros(count + stations + 1, NODE), len(timing.links)
    tasks, source = nodes[:count], timing.links["task"]
    tasks["first_in"], tasks["end_in"] = timing.tasks["first_link"], timing.tasks["end_link"]
    set_ranges(tasks, "out", np.bincount(source, minlength=count))
    tasks["first_out"] += links
    tasks["end_out"] += links
    arcs, by_source = np.zeros(2 * links, ARC), np.argsort(source, kind="stable")
    target = np.repeat(np.arange(count), tasks["end_in"] - tasks["first_in"])
    arcs["task"] = np.concatenate([source, target[by_source]])
    arcs["twin"][links:], arcs["twin"][by_source] = by_source, links + np.arange(links)
    running = problem.running_on != UNABLE
    task, station = np.nonzero((problem.duration > 0) & ~running[:, None])
    set_ranges(tasks, "option", np.bincount(task, minlength=count))
    busy = np.where(running[:, None], problem.now + problem.duration, 0).max(axis=0)
    nodes["end"][count:-1] = np.maximum(problem.available, busy).clip(max=NEVER // 2)
    order = np.array(problem.order, dtype=np.int64)
    sinks = order[tasks["first_out"][order] == tasks["end_out"][order]]
    return Graph(
        nodes, arcs, np.ascontiguousarray(station), order, sinks, np.zeros(count, np.int64)
    )


@inline
def setup_between(timing: Timing, station: int, before: int, after: int) -> int:
    """The set-up time between two nodes, either of which may be the station's node."""
    tasks = len(timing.tasks)
    if len(timing.setups) == 0 or after >= tasks:
        return 0
    return core.setup_time(timing, station, before if before < tasks else NONE, after)


@inline
def join(timing: Timing, graph: Graph, station: int, before: int, after: int) -> None:
    graph.nodes[before].after, graph.nodes[after].before = after, before
    graph.nodes[after].setup = setup_between(timing, station, before, after)


@inline
def assign(timing: Timing, graph: Graph, task: int, station: int) -> None:
    """Set what depends on the task's station. Those of its neighbours must be set."""
    nodes, arcs, node = graph.nodes, graph.arcs, graph.nodes[task]
    node.station, node.time = station, timing.duration[task, station]
    node.ready = core.earliest_start(timing, task, station, core.released(timing, task, station))
    for arc in range(node.first_in, node.end_in):
        gap = core.delay(timing, timing.links[arc], nodes[arcs[arc].task].station, task, station)
        arcs[arc].gap = arcs[arcs[arc].twin].gap = gap
    for arc in range(node.first_out, node.end_out):
        later, twin = arcs[arc].task, arcs[arc].twin
        gap = core.delay(timing, timing.links[twin], station, later, nodes[later].station)
        arcs[arc].gap = arcs[twin].gap = gap


@inline
def load(timing: Timing, graph: Graph, order: Integers, stations: Integers) -> None:
    """Sequence each station's tasks in this order. The caller must `retime` them all."""
    nodes, tasks = graph.nodes, len(timing.tasks)
    for ring in range(tasks, len(nodes)):
        nodes[ring].before = nodes[ring].after = ring
    for task in order:
        nodes[task].station = stations[task]
    for place, task in enumerate(order):
        node, station = nodes[task], stations[task]
        graph.order[place], node.place = task, place
        assign(timing, graph, task, station)
        if node.time and timing.tasks[task].running_on == UNABLE:
            join(timing, graph, station, nodes[tasks + station].before, task)
            join(timing, graph, station, task, tasks + station)
        else:
            node.before = node.after = len(nodes) - 1
            node.setup = 0


@inline
def retime(graph: Graph, first: int, last: int) -> int:
    """Compute heads from the place `first` on and tails from `last` back. Return the makespan."""
    nodes, arcs, order = graph.nodes, graph.arcs, graph.order
    for place in range(first, len(order)):
        node = nodes[np.uint64(order[np.uint64(place)])]
        arrive = node.ready
        for arc in range(np.uint64(node.first_in), np.uint64(node.end_in)):
            arrive = max(arrive, nodes[np.uint64(arcs[arc].task)].end + arcs[arc].gap)
        node.arrive = arrive
        node.end = max(arrive, nodes[np.uint64(node.before)].end + node.setup) + node.time
    for place in range(last, -1, -1):
        node = nodes[np.uint64(order[np.uint64(place)])]
        leave, following = 0, nodes[np.uint64(node.after)]
        for arc in range(np.uint64(node.first_out), np.uint64(node.end_out)):
            leave = max(leave, nodes[np.uint64(arcs[arc].task)].rest + arcs[arc].gap)
        node.leave = leave
        node.rest = max(leave, following.rest + following.setup) + node.time
    makespan = 0
    for task in graph.sinks:
        makespan = max(makespan, nodes[np.uint64(task)].end)
    return makespan


@inline
def reinsert(timing: Timing, graph: Graph, task: int, station: int, before: int) -> tuple[int, int]:
    """Put the task behind `before`, which must close no cycle. Returns the places to `retime`."""
    nodes, node, tasks = graph.nodes, graph.nodes[task], len(timing.tasks)
    left_before, left_after = node.before, node.after
    join(timing, graph, node.station, left_before, left_after)
    after = nodes[before].after
    join(timing, graph, station, before, task)
    join(timing, graph, station, task, after)
    if station != node.station:
        assign(timing, graph, task, station)
    first = last = node.place
    if before < tasks and nodes[before].place > node.place:
        last = nodes[before].place
        _carry(graph, first, last, 1)
    elif after < tasks and nodes[after].place < node.place:
        first = nodes[after].place
        _carry(graph, last, first, -1)
    return first, last


@inline
def _carry(graph: Graph, origin: int, goal: int, step: int) -> None:
    """Move the task at `origin` past `goal` in the order, with all between that depend on it."""
    nodes, arcs, order, carried, free = graph.nodes, graph.arcs, graph.order, 0, origin
    for place in range(origin, goal + step, step):
        task = order[place]
        node = nodes[task]
        depends = place == origin or nodes[node.before if step > 0 else node.after].mark > 0
        low, high = (node.first_in, node.end_in) if step > 0 else (node.first_out, node.end_out)
        for arc in range(low, high):
            depends |= nodes[arcs[arc].task].mark > 0
        if depends:
            node.mark, graph.scratch[carried] = 1, task
            carried += 1
        else:
            order[free], node.place = task, free
            free += step
    for task in graph.scratch[:carried]:
        order[free], nodes[task].place, nodes[task].mark = task, free, 0
        free += step
