"""Makes a plan of any method keep the pins and the frozen zone."""

from dataclasses import replace

import numpy as np

from albp_rllib.model.arrays.ticks import NONE, UNABLE
from albp_rllib.model.problem import NEVER, Problem, per_problem
from albp_rllib.model.states.situation import situation_of
from albp_rllib.model.timing.builder import ANY, in_order_of
from albp_rllib.model.timing.plans import Plan, lock_misses
from albp_rllib.solvers.replanning.repair.repairer import Repairer
from albp_rllib.solvers.replanning.turns import by_turn
from albp_rllib.solvers.standing import best_of


@per_problem
def without_stability(problem: Problem) -> Problem:
    """The problem without pinned starts, frozen turns and change costs.

    Pinned and frozen tasks keep their stations, and none is released before its pinned start.
    """
    pins = [pin.model_copy(update={"start": None}) for pin in problem.state.pinned]
    state = problem.state.model_copy(update={"pinned": pins})
    situation = situation_of(state, problem.expanded.clock)
    return replace(
        problem, state=state, situation=situation, stability=None, baseline=None, change_cost=None
    )


def with_locks_held(problem: Problem, plan: Plan | None) -> Plan | None:
    """The plan's stations and sequences, rebuilt around the pinned and frozen tasks.

    A pin may still be missed, if its predecessors cannot be there even when they go first.
    """
    if plan is None or not (problem.stability and problem.stability.has_locks):
        return plan
    repairer, pinned = Repairer(problem, np.random.default_rng(0)), problem.stability.pinned
    plan = Plan(*(part.copy() for part in plan))
    plan.end[pinned] += problem.stability.pinned_start[pinned] - plan.start[pinned]
    plan.start[pinned] = problem.stability.pinned_start[pinned]
    order = _after_predecessors(problem, by_turn(problem, plan))
    plans = [repairer.adopt(plan, order)]
    if plans[0] and (missed := pinned[lock_misses(problem, plans[0])[pinned] > 0]).size:
        # The ancestors of the earliest pin go first of all.
        needed_by = np.full(len(problem.done), NEVER)
        for task in missed[np.argsort(-plan.start[missed])].tolist():
            needed_by[problem.with_ancestors([task])] = plan.start[task]
        needed_by[pinned] = NEVER
        order = order[np.argsort(needed_by[order], kind="stable")]
        plans.append(repairer.adopt(plan, order))
        plan.station[(needed_by < NEVER) & (problem.running_on == UNABLE)] = ANY
        plans.append(repairer.adopt(plan, order))
    return best_of(problem, plans)


def _after_predecessors(problem: Problem, order: np.ndarray) -> np.ndarray:
    """The list reordered so that only a pinned task may come before a predecessor."""
    assert problem.stability is not None
    key = np.zeros(len(problem.done), np.int64)
    key[order] = np.arange(len(order))
    place = key.tolist()
    for task in problem.order:
        if problem.stability.pinned_start[task] == NONE:
            place[task] = max([place[task], *(place[j] for j in problem.predecessors[task])])
    return in_order_of(problem, np.array(place))
