"""Set-ups for CP-SAT: a circuit through each station's tasks, so that any table is exact."""

from itertools import pairwise

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExpr

from albp_rllib.model.problem import UNABLE
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.exact.calendars import Unrolled
from albp_rllib.solvers.exact.limits import free_from
from albp_rllib.solvers.exact.variables import Variables

DEPOT = -1


def add_setups(variables: Variables, station: int, calendar: Unrolled) -> LinearExpr:
    """Add the station's set-ups, and return their total time."""
    problem, model = variables.problem, variables.model
    options = variables.slot_options[station]
    present = {
        o.task: o.present for o in options if o.duration and problem.running_on[o.task] == UNABLE
    }
    tasks, route = list(present), _Route(variables, present)
    times = problem.setups.between(station, np.array(tasks, dtype=np.int64))
    if not times.any():
        return LinearExpr.constant(0)
    free = max(free_from(variables, station), int(problem.available[station]))
    starts = {task: calendar.at_start(task) for task in tasks}
    pausable = problem.shifts.pausable
    ends: dict[int, LinearExpr | int] = {DEPOT: calendar.open_before(free)}
    for task in tasks:
        duration = int(problem.duration[task, station])
        ends[task] = calendar.at_end(task) if pausable[task] else starts[task] + duration
    node = {task: number for number, task in enumerate(ends)}
    arcs = [(node[task], node[task], ~present[task]) for task in tasks]
    arcs += [(node[task], node[DEPOT], route.arc(task, DEPOT)) for task in ends]
    literals, lengths = [], []
    for before, row in zip(ends, times.tolist(), strict=True):
        impossible = {before, *(problem.predecessors[before] if before != DEPOT else ())}
        for task, time in zip(tasks, row, strict=True):
            if task not in impossible and time < problem.setups.forbidden:
                literal = route.arc(before, task)
                arcs.append((node[before], node[task], literal))
                model.add(starts[task] >= ends[before] + time).only_enforce_if(literal)
                literals.append(literal)
                lengths.append(time)
    # Otherwise tasks could form a circuit of their own, which leaves the depot out.
    for task in tasks:
        model.add_implication(present[task], ~arcs[len(tasks)][2])
    model.add_circuit(arcs)
    return LinearExpr.weighted_sum(literals, lengths)


class _Route:
    """Literals for one task following another on a station."""

    def __init__(self, variables: Variables, present: dict[int, IntVar]) -> None:
        self._variables, self._present = variables, present
        self._plan: Plan | None = None
        self._following: dict[int, int] = {}

    def arc(self, before: int, task: int) -> IntVar:
        return self._variables.boolean(lambda plan: self._next_in(plan).get(before) == task)

    def _next_in(self, plan: Plan) -> dict[int, int]:
        if plan is not self._plan:
            here = [
                task
                for task, present in self._present.items()
                if self._variables.value(present, plan)
            ]
            route = [DEPOT, *sorted(here, key=plan.start.__getitem__), DEPOT]
            self._plan, self._following = plan, dict(pairwise(route))
        return self._following
