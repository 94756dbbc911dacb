"""The kernel of simulated annealing on a list of lots."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.jit import entry, inline
from albp_rllib.model.kernels.records import record
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import Integers, Problem
from albp_rllib.model.timing.builder import ANY, clear_taken, take
from albp_rllib.model.timing.core import lateness_cost
from albp_rllib.model.timing.limits import Limits, Taken, allocate_taken
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.sequences import Sequences, allocate_sequences, clear_sequences, insert
from albp_rllib.model.timing.tables import Timing
from albp_rllib.solvers.lots import moves
from albp_rllib.solvers.lots.decoding import Decoded, place_in_a_gap
from albp_rllib.solvers.lots.moves import Draft
from albp_rllib.solvers.search.chance import random_state, uniform
from albp_rllib.solvers.search.lists import Facts, copy_entry

WALK = record(
    "moves work slice is_decoded best_overrun best_cost",
    "energy temperature overrun_weight end_weight waste_price patience",
)


@by_reference
class Walk(NamedTuple):
    settings: np.ndarray  # [1] WALK
    shares: np.ndarray  # [KINDS]: how often each kind of move is drawn, added up
    order: Integers
    chosen: Integers
    current: Decoded
    draft: Draft
    tried: Decoded
    best: Plan
    taken: Taken
    sequences: Sequences


def allocate_walk(problem: Problem, shares: np.ndarray, rng: np.random.Generator) -> Walk:
    tasks, order = len(problem.done), np.array(problem.order, np.int64)
    chosen = np.full(tasks, ANY)

    def decoded() -> Decoded:
        order_end = np.zeros(len(problem.goal.due), np.int64)
        return Decoded(Plan.blank(tasks), chosen.copy(), np.zeros(len(order)), order_end)

    draft = Draft(
        order.copy(), chosen.copy(), np.zeros(tasks, bool), order.copy(), random_state(rng)
    )
    return Walk(
        settings=np.zeros(1, WALK),
        shares=shares.cumsum() / shares.sum(),
        order=order,
        chosen=chosen,
        current=decoded(),
        draft=draft,
        tried=decoded(),
        best=Plan.blank(tasks),
        taken=allocate_taken(problem),
        sequences=allocate_sequences(problem),
    )


@entry
def anneal_lots(timing: Timing, limits: Limits, facts: Facts, walk: Walk) -> bool:
    """Anneal for one slice of work, and return whether `best` has improved."""
    settings, draft, count, improved = walk.settings[0], walk.draft, len(walk.order), False
    while settings.work < settings.slice and count > facts.running:
        for index, task in enumerate(walk.order):
            draft.order[index], draft.chosen[task] = task, walk.chosen[task]
        first, last, allowed = 0, count, np.inf
        if settings.is_decoded:
            kind, draw = 0, uniform(draft.random)
            while walk.shares[kind] < draw:
                kind += 1
            moves.propose(timing, facts, walk.current.order_end, draft, kind)
            first, last = _changed_places(walk)
            allowed = -settings.temperature * np.log(uniform(draft.random))
        settings.work += 1 + count // 10
        if first > last:
            continue
        settings.moves += 1
        energy, overrun, cost = _decode(timing, limits, facts, walk, first, last, allowed)
        if energy == np.inf:
            continue
        if (overrun, cost) < (settings.best_overrun, settings.best_cost):
            settings.best_overrun, settings.best_cost, improved = overrun, cost, True
            for task in walk.order:
                copy_entry(walk.tried.plan, walk.best, task)
        if energy <= settings.energy + allowed:
            _accept(walk)
            settings.energy, settings.is_decoded = energy, True
    return improved


@inline
def _changed_places(walk: Walk) -> tuple[int, int]:
    first, last = len(walk.order), -1
    for index, task in enumerate(walk.order):
        if walk.draft.order[index] != task or walk.draft.chosen[task] != walk.chosen[task]:
            first, last = min(first, index), index
    return first, last


@inline
def _decode(
    timing: Timing, limits: Limits, facts: Facts, walk: Walk, first: int, last: int, allowed: float
) -> tuple[float, int, int]:
    """The draft's energy, overrun and cost. The energy is infinite if the draft is given up.

    After its last change the draft has placed the same tasks as the current list. So it is given
    up there once it costs far more, or has changed nothing.
    """
    settings, tried, current, plan = walk.settings[0], walk.tried, walk.current, walk.tried.plan
    clear_taken(limits, walk.taken)
    clear_sequences(walk.sequences)
    makespan, cost, overrun, ends, differs = timing.now, 0, 0, 0.0, False
    for owner, order in enumerate(timing.orders):
        tried.order_end[owner] = max(order.ended, order.due)
        cost += lateness_cost(timing, owner, order.ended)
    settings.work += first // 3
    for index, task in enumerate(walk.draft.order):
        if index < first:
            copy_entry(current.plan, plan, task)
            tried.inserted_after[task] = current.inserted_after[task]
        else:
            settings.work += 2
            chosen, price = walk.draft.chosen[task], settings.waste_price
            wish = current.plan.crew[task]
            if not place_in_a_gap(
                timing, limits, facts, walk.taken, walk.sequences, tried, task, chosen, wish, price
            ):
                return np.inf, 0, 0
            differs |= plan.start[task] != current.plan.start[task]
            differs |= plan.station[task] != current.plan.station[task]
            differs |= plan.crew[task] != current.plan.crew[task]
        take(timing, limits, walk.taken, task, plan)
        setup = insert(timing, walk.sequences, plan, task, tried.inserted_after[task])
        end, owner = plan.end[task], timing.tasks[task].order
        cost += timing.setup_weight * setup
        if owner >= 0 and end > tried.order_end[owner]:
            cost += lateness_cost(timing, owner, end)
            cost -= lateness_cost(timing, owner, tried.order_end[owner])
            tried.order_end[owner] = end
        makespan, ends = max(makespan, end), ends + end
        overrun += max(0, end - facts.tasks[task].deadline)
        energy = cost + timing.makespan_weight * makespan + settings.overrun_weight * overrun
        tried.energies[index] = energy + settings.end_weight * ends
        if index >= last:
            if not differs:
                return np.inf, 0, 0
            if tried.energies[index] - current.energies[index] > allowed + settings.patience:
                return np.inf, 0, 0
    return tried.energies[-1], overrun, cost + timing.makespan_weight * makespan


@inline
def _accept(walk: Walk) -> None:
    tried, current = walk.tried, walk.current
    for index, task in enumerate(walk.draft.order):
        walk.order[index], walk.chosen[task] = task, walk.draft.chosen[task]
        copy_entry(tried.plan, current.plan, task)
        current.inserted_after[task] = tried.inserted_after[task]
        current.energies[index] = tried.energies[index]
    for owner in range(len(tried.order_end)):
        current.order_end[owner] = tried.order_end[owner]
