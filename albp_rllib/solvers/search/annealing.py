"""Simulated annealing on a list, for any line and the whole cost."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.jit import entry, inline
from albp_rllib.model.kernels.records import record
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import Integers
from albp_rllib.model.timing.builder import clear_taken, in_order_of, place, take
from albp_rllib.model.timing.core import cost_of
from albp_rllib.model.timing.limits import Limits, Taken, limits_of
from albp_rllib.model.timing.mates import loads_in, no_mates, opens_at, with_loads_together
from albp_rllib.model.timing.plans import Plan, tasks_by_load
from albp_rllib.model.timing.tables import Timing, timing_of
from albp_rllib.solvers.search import list_moves as moves
from albp_rllib.solvers.search import load_moves
from albp_rllib.solvers.search.chance import below, random_state, uniform
from albp_rllib.solvers.search.checkpoints import (
    allocate_checkpoints,
    checkpoint,
    mark_stale_after,
    resume_before,
    save_if_due,
    scratch_of,
    stride_of,
)
from albp_rllib.solvers.search.lists import Facts, Trial, copy_entry, facts_of, sort_by, tick_price
from albp_rllib.solvers.search.race import WHOLE_RACE, Leg, Race

WORK_PER_SLICE = 60_000
CHECKPOINTS = 12
COOLING_WITH_DUE_DATES, COOLING_WITHOUT_DUE_DATES = (0.08, 0.03), (0.1, 0.2)
"""The first temperature, per cost of a mean duration, and the share of it left at the end."""
END_WEIGHT = 0.2
"""The weight of the mean end of all tasks, which the energy adds to the cost."""
SYNCS = 5
CREW_SHARE, KEPT_CREWS, FRESH_CREWS = 1.0, 0.2, 0.2
"""How often a move changes a crew, and the shares of moves that keep or choose anew all others."""
JOIN_SHARE, SPLIT_SHARE, WAITING_LOADS = 1.0, 0.3, 0.3
"""How often a move joins or splits a load, and the share of the other moves after which loads still
wait for the tasks that were moved."""

WALK = record(
    "moves work fresh unsorted best_overrun best_cost",
    "energy temperature overrun_weight end_weight",
)


@by_reference
class Annealing(NamedTuple):
    walk: np.ndarray  # [1] WALK
    shares: np.ndarray  # [KINDS]: how often each kind of move is drawn, added up
    order: Integers
    plan: Plan
    trial: Trial
    tried: Plan
    best: Plan
    order_end: Integers
    checkpoints: Taken


class AnnealingWalker:
    def __init__(
        self, race: Race, start: Plan, rng: np.random.Generator, leg: Leg = WHOLE_RACE
    ) -> None:
        problem, tasks = race.problem, len(race.problem.done)
        self._race, self._leg, self._syncs = race, leg, 1
        self._moves_before = race.moves
        self._tables = timing_of(problem), limits_of(problem), facts_of(problem)
        order = np.zeros(len(problem.order), np.int64)
        chosen, wish, key, load, spare = np.zeros((5, tasks), np.int64)
        mates = no_mates(problem)
        trial = Trial(order.copy(), chosen, wish, key, load, mates, spare, random_state(rng))
        plan, tried, best = (Plan.blank(tasks) for _ in range(3))
        order_end = np.zeros(len(problem.goal.due), np.int64)
        copies = allocate_checkpoints(problem, CHECKPOINTS)
        self._state = Annealing(
            np.zeros(1, WALK), self._shares(), order, plan, trial, tried, best, order_end, copies
        )
        self._walk, goal = self._state.walk[0], problem.goal
        price = tick_price(problem)
        hottest, self._cooling = (
            COOLING_WITH_DUE_DATES if goal.has_due_dates else COOLING_WITHOUT_DUE_DATES
        )
        self._scale = price * max(1.0, problem.shortest.mean()) * hottest * leg.heat
        self._walk["overrun_weight"] = self._least_weight = price
        self._walk["end_weight"] = END_WEIGHT * price / len(order)
        self._adopt(start)

    def advance(self) -> None:
        race, walk = self._race, self._walk
        # The hotter the start, the more moves for each task it takes to cool down again.
        progress, moves_made = self._leg.progress(race), race.moves - self._moves_before
        moves_per_task = moves_made / max(progress, 1e-9) / len(race.problem.order)
        heat = min(moves_per_task / 1000, 10) ** 0.5
        walk["temperature"] = self._scale * heat * self._cooling**progress
        # Walks join the best one now and then, and at once when a far better start has come in.
        due = progress * SYNCS > self._syncs
        self._syncs += due
        if (
            race.best is not None
            and race.standing < (walk["best_overrun"], walk["best_cost"])
            and (due or moves_made < 5 * len(race.problem.order))
        ):
            self._adopt(race.best)
        walk["moves"] = walk["work"] = 0
        if _anneal(*self._tables, self._state):
            race.offer(self._state.best)
        race.spend(int(walk["moves"]), int(walk["work"]))
        # Adaptive penalty: it rises while the walk is late, and else falls to allow late plans.
        is_late = (self._state.plan.end > race.problem.deadline).any()
        walk["overrun_weight"] = np.clip(
            walk["overrun_weight"] * (1.3 if is_late else 0.9), self._least_weight / 3, 1e15
        )

    def _adopt(self, plan: Plan) -> None:
        for target, source in zip(self._state.plan, plan, strict=True):
            target[:] = source
        problem = self._race.problem
        by_start, loads = in_order_of(problem, plan.start), loads_in(problem, plan)
        self._state.order[:] = with_loads_together(problem, by_start, plan.station, loads)[0]
        # A move keeps the start of the list as it is, so a load's first task must bear its set-up.
        setup, place_of = self._state.plan.setup, np.zeros_like(plan.setup)
        place_of[self._state.order] = np.arange(len(self._state.order))
        for tasks in tasks_by_load(problem, plan):
            whole, setup[tasks] = setup[tasks].sum(), 0
            setup[min(tasks, key=place_of.__getitem__)] = whole
        self._walk["best_overrun"] = self._walk["best_cost"] = 2**62

    def _shares(self) -> np.ndarray:
        problem, tasks = self._race.problem, self._tables[2].tasks[~self._race.problem.done]
        lots, orders = (len(np.unique(tasks[name])) for name in ("lot", "order"))
        shares = np.zeros(moves.KINDS)
        shares[[moves.TASK, moves.NEIGHBOUR, moves.SWAP]] = 1, 1, 1.5
        shares[moves.STATION] = 0.7 * (tasks["end_option"] - tasks["first_option"] > 1).any()
        shares[[moves.FAMILY, moves.BATCH]] = 0.5 * bool(
            problem.setups.tables or problem.batches.exist
        )
        shares[[moves.LOT, moves.TRADE]] = 0.6 * (1 < lots < len(tasks))
        shares[moves.ORDER] = 0.6 * (1 < orders < lots)
        shares[moves.CREW] = CREW_SHARE * bool(problem.crews.demands)
        if problem.batches.exist:
            shares[[moves.JOIN, moves.SPLIT]] = JOIN_SHARE, SPLIT_SHARE
        return shares.cumsum() / shares.sum()


@entry
def _anneal(timing: Timing, limits: Limits, facts: Facts, state: Annealing) -> bool:
    """Anneal for one slice of work, and return whether `best` has improved."""
    walk, trial, count = state.walk[0], state.trial, len(state.order)
    for task in state.order:
        copy_entry(state.plan, state.tried, task)
    walk.energy, improved = _judge(timing, facts, state)
    walk.unsorted = count
    while walk.work < WORK_PER_SLICE and count > facts.running:
        if walk.unsorted * 8 >= count:
            # In the order of their starts, tasks that are near in the list compete with each other.
            sort_by(state.order, state.plan.start, facts.running)
            walk.fresh = walk.unsorted = 0
        for index, task in enumerate(state.order):
            trial.order[index], trial.key[task] = task, 2 * index
            trial.chosen[task] = state.plan.station[task]
        if len(limits.skills.needs):
            _wish_for_crews(state)
        if len(trial.mates):
            load_moves.keep_loads(timing, state.plan, trial)
        kind, draw = 0, uniform(trial.random)
        while state.shares[kind] < draw:
            kind += 1
        moved = facts.running + below(trial.random, count - facts.running)
        first = moves.propose(timing, facts, state.plan, trial, kind, moved)
        walk.work += 1 + count // 20
        if first == count:
            continue
        if len(trial.mates):
            if kind not in (moves.JOIN, moves.BATCH) and uniform(trial.random) > WAITING_LOADS:
                load_moves.drop_moved_tasks(state.order, trial)
            first = load_moves.link_mates(timing, state.plan, trial, first)
        walk.moves += 1
        allowed = -walk.temperature * np.log(uniform(trial.random))
        reached = _decode(timing, limits, state, first)
        energy = np.inf
        if reached == count:
            energy, is_best = _judge(timing, facts, state)
            improved |= is_best
        accepted = energy <= walk.energy + allowed
        source, target = (state.tried, state.plan) if accepted else (state.plan, state.tried)
        for index in range(first, min(reached + 1, count)):
            copy_entry(source, target, trial.order[index])
        if accepted:
            for index in range(first, count):
                state.order[index] = trial.order[index]
            mark_stale_after(state.checkpoints, walk, count, first)
            walk.energy, walk.unsorted = energy, walk.unsorted + 1
    return improved


@inline
def _wish_for_crews(state: Annealing) -> None:
    """Draw whether tasks prefer their crews, insist on them or choose anew.

    Only a task that insists can wait for a certain person.
    """
    draw = uniform(state.trial.random)
    sign = -1 if draw < KEPT_CREWS else 0 if draw < KEPT_CREWS + FRESH_CREWS else 1
    for task in state.order:
        state.trial.wish[task] = sign * state.plan.crew[task]


@inline
def _decode(timing: Timing, limits: Limits, state: Annealing, first: int) -> int:
    """Build the trial from its first change.

    Returns its length, or the place at which it failed or turned out to change nothing.
    """
    walk, order = state.walk[0], state.trial.order
    taken, stride = scratch_of(state.checkpoints), stride_of(state.checkpoints, len(order))
    if walk.fresh == 0:
        clear_taken(limits, checkpoint(state.checkpoints, 0))
        walk.fresh = 1
    begin = resume_before(state.checkpoints, walk, stride, first, taken)
    final, differs = len(order) - 1, False
    while (
        final > first
        and order[final] == state.order[final]
        and state.trial.chosen[order[final]] == state.plan.station[order[final]]
    ):
        final -= 1
    for index in range(begin, len(order)):
        task = order[index]
        if index <= first:
            save_if_due(state.checkpoints, walk, stride, index, taken)
        if index >= first:
            walk.work += 1
            state.tried.crew[task], chosen = state.trial.wish[task], state.trial.chosen[task]
            opens = opens_at(timing, limits, taken, state.trial.mates, state.tried, task, chosen)
            if not place(timing, limits, taken, task, chosen, opens, state.tried):
                return index
            differs |= state.tried.start[task] != state.plan.start[task]
            differs |= state.tried.station[task] != state.plan.station[task]
            differs |= state.tried.crew[task] != state.plan.crew[task]
            if index == final and not differs:
                return index
        take(timing, limits, taken, task, state.tried)
    return len(order)


@inline
def _judge(timing: Timing, facts: Facts, state: Annealing) -> tuple[float, bool]:
    """The energy of the tried plan, and whether that is the best so far, which is then kept.

    Early ends count a little, so that the search has a slope where the cost itself is flat.
    """
    walk, plan, overrun, ends = state.walk[0], state.tried, 0, 0.0
    cost = cost_of(timing, plan.end, plan.setup, state.order_end)[0]
    for task in state.order:
        overrun += max(0, plan.end[task] - facts.tasks[task].deadline)
        ends += plan.end[task]
    is_best = overrun < walk.best_overrun or (
        overrun == walk.best_overrun and cost < walk.best_cost
    )
    if is_best:
        walk.best_overrun, walk.best_cost = overrun, cost
        for task in state.order:
            copy_entry(plan, state.best, task)
    return cost + walk.overrun_weight * overrun + walk.end_weight * ends, is_best
