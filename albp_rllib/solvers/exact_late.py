"""The least late plan by CP-SAT: fewest late tasks, then least total delay, then makespan."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.exact_model import ExactModel
from albp_rllib.solvers.exact_search import Outcome, Search
from albp_rllib.solvers.exact_start import first_plan, makespan_of


class Cost(NamedTuple):
    late_tasks: int
    delay: int
    makespan: int


def cost_of(problem: Problem, plan: Plan) -> Cost:
    delays = (plan.end - problem.deadline).clip(min=0)
    return Cost(int(np.count_nonzero(delays)), sum(delays.tolist()), makespan_of(problem, plan))


def least_late(problem: Problem, search: Search, start: Plan | None) -> Outcome:
    """No worse than `start`. `proven` says that no plan has fewer late tasks."""
    starts = [plan for plan in (start, first_plan(problem)) if plan]
    best = min(starts, key=lambda plan: cost_of(problem, plan), default=None)
    if not search.can_model(problem):
        return Outcome(best, 0, proven=False)
    model = _LateModel(problem)
    outcomes = []
    for rank, goal in enumerate(model.goals):
        if best:
            model.hint(best)
        model.model.minimize(goal)
        share = search.seconds_left if goal is model.makespan else search.seconds_left / 2
        outcomes.append(search.within(share).run(model))
        plans = [plan for plan in (best, outcomes[-1].plan) if plan]
        if not plans:
            break
        best = min(plans, key=lambda plan: cost_of(problem, plan))
        model.model.add(goal <= cost_of(problem, best)[rank])
    return outcomes[0]._replace(plan=best)


class _LateModel(ExactModel):
    def __init__(self, problem: Problem) -> None:
        super().__init__(replace(problem, deadline=np.full_like(problem.deadline, NEVER)))
        self.due = {j: int(problem.deadline[j]) for j in problem.order}
        self.due = {task: due for task, due in self.due.items() if due < self.horizon}
        self.is_late = {task: self.model.new_bool_var("") for task in self.due}
        self.delay = {task: self._variable(0, self.horizon) for task in self.due}
        for task, due in self.due.items():
            self.model.add(self.end[task] <= due + self.delay[task])
            self.model.add(self.delay[task] == 0).only_enforce_if(~self.is_late[task])
        self.goals = [
            LinearExpr.sum(list(self.is_late.values())),
            LinearExpr.sum(list(self.delay.values())),
            self.makespan,
        ]

    def hint(self, plan: Plan) -> None:
        super().hint(plan)
        ends = plan.end.tolist()
        for task, due in self.due.items():
            self.model.add_hint(self.is_late[task], ends[task] > due)
            self.model.add_hint(self.delay[task], max(0, ends[task] - due))
