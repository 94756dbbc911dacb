"""Pinned starts, frozen turns and changes for CP-SAT. Their stations are fixed in the problem."""

from functools import cache
from itertools import groupby, pairwise

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExpr

from albp_rllib.model.arrays.stability import Stability
from albp_rllib.model.arrays.ticks import NONE, UNABLE
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.exact.variables import Variables


def add_stability(variables: Variables) -> LinearExpr:
    """Add the pins and the frozen zone, and return what the changes cost."""
    if (stability := variables.problem.stability) is None:
        return LinearExpr.constant(0)
    for task in stability.pinned.tolist():
        variables.model.add(variables.start[task] == int(stability.pinned_start[task]))
    for station in np.unique(stability.earlier_station[stability.frozen]).tolist():
        _add_frozen_turns(variables, stability, station)
    changes = _Changes(variables, stability)
    priced = stability.compared.tolist() if stability.price else []
    return stability.price * LinearExpr.sum([changes.literal(task) for task in priced])


def _add_frozen_turns(variables: Variables, stability: Stability, station: int) -> None:
    problem, start = variables.problem, variables.start
    frozen = [task for task in stability.frozen.tolist() if problem.duration[task, station] > 0]
    turns = [list(tasks) for _, tasks in groupby(frozen, key=stability.frozen_turn.__getitem__)]
    others = [
        option.task
        for option in variables.options[station]
        if option.duration
        and option.task not in frozen
        and problem.running_on[option.task] == UNABLE
    ]
    for turn, later in pairwise([*turns, others]):
        for ahead in turn:
            for task in later:
                is_here = variables.presence[task][station]
                variables.model.add(start[ahead] <= start[task]).only_enforce_if(is_here)


class _Changes:
    """Literals for the tasks that a replan changes.

    A task is unchanged if it and the one that it followed are on their station, in that order, with
    no compared task between them.
    """

    def __init__(self, variables: Variables, stability: Stability) -> None:
        self._variables, self._stability, self._rank = variables, stability, stability.rank
        self._goes_first = cache(self._new_goes_first)
        self._plan: Plan | None = None
        self._changed: set[int] = set()

    def literal(self, task: int) -> IntVar:
        variables, model, presence = (
            self._variables,
            self._variables.model,
            self._variables.presence,
        )
        is_changed = variables.boolean(lambda plan: task in self._changed_in(plan))
        station = int(self._stability.earlier_station[task])
        previous = int(self._stability.earlier_previous[task])
        pair = [task] if previous == NONE else [previous, task]
        if any(station not in presence[member] for member in pair):
            model.add(is_changed == 1)
            return is_changed
        kept = [presence[member][station] for member in pair]
        kept += [self._is_ahead(previous, task)] if previous != NONE else []
        model.add_bool_and(kept).only_enforce_if(~is_changed)
        for other, _, present, _ in variables.options[station]:
            if other not in pair and self._stability.earlier_station[other] != NONE:
                outside = [self._is_ahead(task, other)]
                outside += [self._is_ahead(other, previous)] if previous != NONE else []
                model.add_bool_or([is_changed, ~present, *outside])
        return is_changed

    def _is_ahead(self, task: int, other: int) -> IntVar:
        if self._rank[task] < self._rank[other]:
            return self._goes_first(task, other)
        return ~self._goes_first(other, task)  # type: ignore[return-value]

    def _new_goes_first(self, earlier: int, later: int) -> IntVar:
        """A literal for `earlier` going first, which it also does if both start together."""
        variables, start = self._variables, self._variables.start
        literal = variables.boolean(lambda plan: plan.start[earlier] <= plan.start[later])
        variables.model.add(start[earlier] <= start[later]).only_enforce_if(literal)
        variables.model.add(start[earlier] > start[later]).only_enforce_if(~literal)
        return literal

    def _changed_in(self, plan: Plan) -> set[int]:
        if plan is not self._plan:
            changed = self._stability.changed(np.array(plan.station), np.array(plan.start))
            self._plan, self._changed = plan, set(changed.tolist())
        return self._changed
