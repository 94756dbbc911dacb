"""Iterated local search for job shops with due dates, on the graph of a plan.

Each round shifts one job in time, repairs the plan by a short annealing, and is accepted as a move
of simulated annealing is. Only a change on the critical path of a late order can lower the cost.
So a move of the repair reverses an arc between two tasks of one station on such a path.
"""

from statistics import fmean
from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.jit import entry, inline
from albp_rllib.model.kernels.records import NONE, record
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.keys import EXPANDED, NOTATION, PLAIN
from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem
from albp_rllib.model.timing.builder import in_order_of
from albp_rllib.model.timing.plans import Plan, plan_cost
from albp_rllib.model.timing.tables import Timing, timing_of
from albp_rllib.solvers.search.chance import below, random_state, uniform
from albp_rllib.solvers.search.graph import (
    Graph,
    has_only_sequences,
    load,
    new_graph,
    reinsert,
    retime,
)
from albp_rllib.solvers.search.lists import lot_count, sort_by
from albp_rllib.solvers.search.race import WHOLE_RACE, Leg, Race

VALID_UNDER = (
    PLAIN
    | NOTATION
    | EXPANDED
    | {"task.release", "order.release", "task.lag", "station.transport", "task.pausable"}
    | {"objective", "task.due", "task.weight", "order.due", "order.weight"}
)
WORK_PER_SLICE, TASKS_PER_UNIT = 60_000, 60
INITIAL_HEAT, COOLING = 1.5, 0.2
"""The first temperature of the rounds, per cost of a mean duration, and the share left last."""
REPAIR_HEAT, REPAIR_MOVES = 2.5, 10
"""A repair cools from this temperature to 0, in so many moves for each task."""
ROUNDS_PER_PAIR = 40
"""Beyond this many rounds for each pair of jobs, cooling anew gains more than cooling slowly."""
REHEAT_SHARE = 0.03
"""The share of a later cooling that is far hotter, so that it ends in another local optimum."""
LONGEST_SHIFT = 0.5
"""The most that a job is moved in time, as a share of the plan's length."""
PASSING_CHANCE = 0.3
"""The chance that a task passes one more of its station's tasks."""

WALK = record(
    "rounds repair_moves cost accepted_cost best_cost", "temperature repair_heat longest_shift"
)


@by_reference
class Walk(NamedTuple):
    settings: np.ndarray  # [1] WALK
    jobs: Integers  # [tasks]
    stations: Integers  # [tasks]
    last_tasks: Integers  # those that may end an order, or the plan
    accepted_order: Integers
    accepted_starts: Integers
    order: Integers
    kept_ends: Integers
    order_end: Integers
    random: Integers
    best: Plan


def suits_critical_arcs(problem: Problem, work: float) -> bool:
    """Whether it is a job shop with due dates, and this much work is enough for its jobs."""
    return (
        problem.goal.has_due_dates
        and work >= _work_per_round(problem) * _pairs_of_jobs(problem) / 4
        and problem.expanded.keys <= VALID_UNDER
        and bool(((problem.duration[~problem.done] != UNABLE).sum(axis=1) == 1).all())
        and has_only_sequences(problem)
    )


def _work_per_round(problem: Problem) -> int:
    return REPAIR_MOVES * len(problem.order) * (1 + len(problem.order) // TASKS_PER_UNIT)


def _pairs_of_jobs(problem: Problem) -> int:
    return lot_count(problem) ** 2


class CriticalArcWalker:
    def __init__(
        self, race: Race, start: Plan, rng: np.random.Generator, leg: Leg = WHOLE_RACE
    ) -> None:
        problem, goal, tasks = race.problem, race.problem.goal, len(race.problem.done)
        self._race, self._leg = race, leg
        self._timing, self._graph = timing_of(problem), new_graph(problem)
        (before, after), is_last = problem.links, ~problem.done
        is_last[before[goal.order[before] == goal.order[after]]] = False
        order = in_order_of(problem, start.start)
        self._walk = Walk(
            settings=np.zeros(1, WALK),
            jobs=problem.linked_group.astype(np.int64),
            stations=start.station.copy(),
            last_tasks=np.flatnonzero(is_last),
            accepted_order=order,
            accepted_starts=start.start.copy(),
            order=order.copy(),
            kept_ends=np.zeros(tasks, np.int64),
            order_end=np.zeros(len(goal.due), np.int64),
            random=random_state(rng),
            best=Plan.blank(tasks),
        )
        price = max(goal.makespan_weight, fmean([w for w in goal.weight if w] or [1]))
        self._scale, settings = price * max(1.0, problem.shortest.mean()), self._walk.settings[0]
        settings["accepted_cost"], settings["best_cost"] = plan_cost(problem, start), NEVER
        settings["repair_heat"] = REPAIR_HEAT * self._scale
        settings["repair_moves"] = REPAIR_MOVES * len(order)
        settings["longest_shift"] = LONGEST_SHIFT * (start.end.max() - problem.now)
        self._enough_rounds = ROUNDS_PER_PAIR * _pairs_of_jobs(problem)
        self._cooling_began, self._rounds = 0.0, 0

    def advance(self) -> None:
        race, settings, work = (
            self._race,
            self._walk.settings[0],
            _work_per_round(self._race.problem),
        )
        settings["rounds"] = rounds = max(1, WORK_PER_SLICE // work)
        settings["temperature"] = (
            INITIAL_HEAT * self._leg.heat * self._scale * COOLING ** self._cooled()
        )
        if _play_rounds(self._timing, self._graph, self._walk):
            race.offer(self._walk.best)
        self._rounds += rounds
        race.spend(rounds * int(settings["repair_moves"]), rounds * work)

    def _cooled(self) -> float:
        """The progress of the cooling from 0 to 1, by rounds or by time; -1 while reheating."""
        progress = self._leg.progress(self._race)
        if self._rounds > self._enough_rounds:
            self._cooling_began, self._rounds = min(progress, 0.999), 0
        by_time = (progress - self._cooling_began) / (1 - self._cooling_began)
        is_reheating = self._cooling_began and self._rounds < REHEAT_SHARE * self._enough_rounds
        return -1 if is_reheating else max(by_time, self._rounds / self._enough_rounds)


@entry
def _play_rounds(timing: Timing, graph: Graph, walk: Walk) -> bool:
    """Run the rounds, and return whether `best` has improved."""
    settings, nodes, best_cost = walk.settings[0], graph.nodes, walk.settings[0].best_cost
    for _ in range(settings.rounds):
        _shift_a_job(walk)
        load(timing, graph, walk.order, walk.stations)
        retime(graph, 0, -1)
        _keep(graph, walk, _cost(timing, graph, walk), 0)
        for left in range(settings.repair_moves, 0, -1):
            _try_a_move(timing, graph, walk, settings.repair_heat * left / settings.repair_moves)
        allowed = -settings.temperature * np.log(uniform(walk.random))
        if settings.cost <= settings.accepted_cost + allowed:
            settings.accepted_cost = settings.cost
            for place, task in enumerate(graph.order):
                walk.accepted_order[place] = task
                walk.accepted_starts[task] = nodes[task].end - nodes[task].time
            sort_by(walk.accepted_order, walk.accepted_starts, 0)
    return settings.best_cost < best_cost


@inline
def _shift_a_job(walk: Walk) -> None:
    """Fill in `order` with one job moved in time as a whole, which keeps its precedences."""
    job = walk.jobs[walk.order[below(walk.random, len(walk.order))]]
    shift = int(walk.settings[0].longest_shift * (2 * uniform(walk.random) - 1))
    for place, task in enumerate(walk.accepted_order):
        walk.order[place] = task
        walk.kept_ends[task] = walk.accepted_starts[task] + shift * (walk.jobs[task] == job)
    sort_by(walk.order, walk.kept_ends, 0)


@inline
def _try_a_move(timing: Timing, graph: Graph, walk: Walk, temperature: float) -> None:
    task, before = _draw_move(timing, graph, walk)
    if task == NONE:
        return
    station, was_behind = graph.nodes[task].station, graph.nodes[task].before
    first = reinsert(timing, graph, task, station, before)[0]
    retime(graph, first, -1)
    cost = _cost(timing, graph, walk)
    if cost <= walk.settings[0].cost - temperature * np.log(uniform(walk.random)):
        _keep(graph, walk, cost, first)
    else:
        for other in graph.order[first:]:
            graph.nodes[other].end = walk.kept_ends[other]
        reinsert(timing, graph, task, station, was_behind)


@inline
def _keep(graph: Graph, walk: Walk, cost: int, first: int) -> None:
    settings, best = walk.settings[0], walk.best
    settings.cost = cost
    for task in graph.order[first:]:
        walk.kept_ends[task] = graph.nodes[task].end
    if cost < settings.best_cost:
        settings.best_cost = cost
        for task in graph.order:
            node = graph.nodes[task]
            best.station[task], best.start[task] = node.station, node.end - node.time
            best.end[task] = node.end


@inline
def _cost(timing: Timing, graph: Graph, walk: Walk) -> int:
    makespan, cost = timing.now, 0
    for number, order in enumerate(timing.orders):
        walk.order_end[number] = max(order.ended, order.due)
    for task in walk.last_tasks:
        end, number = graph.nodes[task].end, timing.tasks[task].order
        makespan = max(makespan, end)
        if number != NONE:
            walk.order_end[number] = max(walk.order_end[number], end)
    for number, order in enumerate(timing.orders):
        cost += order.weight * (walk.order_end[number] - order.due)
    return cost + timing.makespan_weight * makespan


@inline
def _draw_move(timing: Timing, graph: Graph, walk: Walk) -> tuple[int, int]:
    """A task, and the task or station to put it behind. The task is NONE if there is no move."""
    nodes, tasks = graph.nodes, len(timing.tasks)
    last = walk.last_tasks[below(walk.random, len(walk.last_tasks))]
    number = timing.tasks[last].order
    is_late = number != NONE and nodes[last].end > timing.orders[number].due
    later = _draw_waiting_task(graph, walk, last) if is_late or timing.makespan_weight else NONE
    if later == NONE:
        return NONE, NONE
    earlier = nodes[later].before
    if below(walk.random, 2):
        while nodes[earlier].before < tasks and uniform(walk.random) < PASSING_CHANCE:
            earlier = nodes[earlier].before
        return later if _can_go_before(graph, later, earlier) else NONE, nodes[earlier].before
    while nodes[later].after < tasks and uniform(walk.random) < PASSING_CHANCE:
        later = nodes[later].after
    return earlier if _can_go_behind(graph, earlier, later) else NONE, later


@inline
def _draw_waiting_task(graph: Graph, walk: Walk, last: int) -> int:
    """One of the tasks on a critical path to `last` that start as their station is freed."""
    nodes, task, drawn, count = graph.nodes, last, NONE, 0
    while task != NONE:
        node, task_before = nodes[task], NONE
        start = node.end - node.time
        if node.before < len(walk.kept_ends) and nodes[node.before].end == start:
            count, task_before = count + 1, node.before
            drawn = task if below(walk.random, count) == 0 else drawn
        else:
            for arc in graph.arcs[node.first_in : node.end_in]:
                task_before = arc.task if nodes[arc.task].end + arc.gap == start else task_before
        task = task_before
    return drawn


@inline
def _can_go_before(graph: Graph, task: int, other: int) -> bool:
    """Whether the move cannot close a cycle, through a path from `other` to a predecessor.

    Such a path takes time, so the heads can rule it out.
    """
    nodes = graph.nodes
    for arc in graph.arcs[nodes[task].first_in : nodes[task].end_in]:
        if arc.task == other or nodes[arc.task].end - nodes[arc.task].time >= nodes[other].end:
            return False
    return True


@inline
def _can_go_behind(graph: Graph, task: int, other: int) -> bool:
    nodes = graph.nodes
    for arc in graph.arcs[nodes[task].first_out : nodes[task].end_out]:
        if arc.task == other or nodes[other].end - nodes[other].time >= nodes[arc.task].end:
            return False
    return True
