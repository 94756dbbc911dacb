"""Batch stations for CP-SAT. A load's longest task leads it, and alone takes the station's slot."""

from collections import defaultdict
from functools import cached_property

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExpr

from albp_rllib.model.problem import UNABLE
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.exact.variables import Option, Variables


def add_loads(variables: Variables, station: int) -> list[Option]:
    """Let each task on the station lead a load or follow one, and return the options to lead."""
    problem, model = variables.problem, variables.model
    options = [option for option in variables.options[station] if option.duration]
    running = [option for option in options if problem.running_on[option.task] != UNABLE]
    by_family = defaultdict(list)
    for option in (option for option in options if option not in running):
        by_family[problem.setups.family[option.task]].append(option)
    leaders = _Leaders(variables, station)
    leading = running[:1]
    for family in by_family.values():
        leading += _add_family(variables, station, family, leaders)
    # Redundant: the units in the station at any moment.
    sizes = [int(problem.batches.size[option.task]) for option in options]
    room = int(problem.batches.room[station])
    model.add_cumulative([option.interval for option in options], sizes, room)
    return leading


def _add_family(
    variables: Variables, station: int, options: list[Option], leaders: "_Leaders"
) -> list[Option]:
    problem, model, start, end = variables.problem, variables.model, variables.start, variables.end
    size, room = problem.batches.size.tolist(), int(problem.batches.room[station])
    choices: dict[int, list[IntVar]] = defaultdict(list)
    leading = []
    for option in options:
        task, leads = option.task, leaders.literal(option.task, option.task)
        choices[task].append(leads)
        model.add(end[task] == variables.work_end[task]).only_enforce_if(leads)
        units: list[LinearExpr] = []
        for other in (
            follower.task for follower in options if _may_follow(variables, follower, option, room)
        ):
            choices[other].append(follows := leaders.literal(other, task))
            model.add(start[other] == start[task]).only_enforce_if(follows)
            model.add(end[other] == end[task]).only_enforce_if(follows)
            model.add_implication(follows, leads)
            units.append(size[other] * follows)
        model.add(LinearExpr.sum(units) <= (room - size[task]) * leads)
        length = variables.length[task] if problem.shifts.pausable[task] else option.duration
        interval = model.new_optional_interval_var(start[task], length, end[task], leads, "")
        leading.append(option._replace(present=leads, interval=interval))
    for option in options:
        model.add(LinearExpr.sum(choices[option.task]) == option.present)
    return leading


def _may_follow(variables: Variables, option: Option, leader: Option, room: int) -> bool:
    """Whether the task may be in the leader's load.

    Of equally long tasks the first leads, unless pauses may make another longer.
    """
    problem, task, other = variables.problem, option.task, leader.task
    if task == other or problem.batches.size[[task, other]].sum() > room:
        return False
    (earliest, latest), (other_earliest, other_latest) = (
        variables.window[j] for j in (task, other)
    )
    if earliest + option.duration > other_latest or other_earliest + leader.duration > latest:
        return False
    return bool(problem.shifts.pausable[other]) or (option.duration, other) < (
        leader.duration,
        task,
    )


class _Leaders:
    """Literals for a task being in the load of a leader, with their values in any plan."""

    def __init__(self, variables: Variables, station: int) -> None:
        self._variables, self._station = variables, station
        self._plan: Plan | None = None
        self._leader_of: dict[int, int] = {}

    def literal(self, task: int, leader: int) -> IntVar:
        return self._variables.boolean(lambda plan: self._in(plan).get(task) == leader)

    @cached_property
    def _tasks(self) -> list[int]:
        return np.flatnonzero(self._variables.problem.duration[:, self._station] > 0).tolist()

    def _in(self, plan: Plan) -> dict[int, int]:
        if plan is not self._plan:
            variables, station = self._variables, self._station
            here = [task for task in self._tasks if plan.station[task] == station]

            def length(task: int) -> tuple[int, int, int]:
                work = variables.problem.duration[task, station]
                return variables.work_end_in(plan, task), work, -task

            longest = {plan.start[task]: task for task in sorted(here, key=length)}
            self._plan, self._leader_of = plan, {task: longest[plan.start[task]] for task in here}
        return self._leader_of
