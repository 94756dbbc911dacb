"""Plans: every task's station, start, end, set-up and crew, and what they cost."""

from typing import NamedTuple

import numpy as np

from albp_rllib.model.kernels.jit import entry
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.lines.skills import Crew
from albp_rllib.model.problem import UNABLE, Integers, Problem
from albp_rllib.model.timing.core import changes_over, cost_of, setup_time
from albp_rllib.model.timing.crews import Skills, end_with, skills_of
from albp_rllib.model.timing.tables import Timing, timing_of


@by_reference
class Plan(NamedTuple):
    """A schedule in ticks. A task that is done, or left out, has the station UNABLE and zeros."""

    station: Integers
    start: Integers
    end: Integers
    setup: Integers
    crew: Integers  # as `Problem.crews` numbers them; 0 for a task that needs none

    @classmethod
    def blank(cls, tasks: int) -> "Plan":
        parts = np.zeros((5, tasks), dtype=np.int64)
        parts[0] = UNABLE
        return cls(*parts)

    def sequence(self, station: int) -> Integers:
        """The tasks that take time on the station, in the order of their starts."""
        here = np.flatnonzero((self.station == station) & (self.end > self.start))
        return here[np.argsort(self.start[here], kind="stable")]


class Costs(NamedTuple):
    """The costs of several plans, with a row for each."""

    total: Integers
    makespan: Integers
    order_end: Integers  # [plans, orders]; -NEVER for one whose tasks all ended long ago


def timed(problem: Problem, station: Integers, start: Integers, crew: Integers) -> Plan:
    """The plan with these stations, starts and crews."""
    plan = Plan(station, start, np.zeros_like(start), np.zeros_like(start), crew)
    previous = np.full(len(problem.capacity), NONE)
    _time(timing_of(problem), skills_of(problem), np.argsort(start, kind="stable"), previous, plan)
    for tasks in tasks_by_load(problem, plan):
        plan.end[tasks], plan.setup[tasks[1:]] = plan.end[tasks].max(), 0
    return plan


def tasks_by_load(problem: Problem, plan: Plan) -> list[list[int]]:
    """The tasks of each load on the batch stations, in the order of the loads' starts."""
    if not problem.batches.exist:
        return []
    loaded = np.flatnonzero((problem.batches.room[plan.station] > 0) & (plan.end > plan.start))
    loads: dict[tuple[int, int], list[int]] = {}
    for task in loaded.tolist():
        loads.setdefault((int(plan.start[task]), int(plan.station[task])), []).append(task)
    return [loads[key] for key in sorted(loads)]


def crew_in(problem: Problem, plan: Plan, task: int) -> Crew | None:
    """The task's crew as a document has it. A running task has the one that the state gave it."""
    if run := problem.situation.running.get(problem.expanded.tasks[task].id):
        return run.crew
    return problem.crews.named(task, plan.crew[task])


def makespan_of(problem: Problem, plan: Plan) -> int:
    return max(problem.now, int(plan.end.max()))


def plan_cost(problem: Problem, plan: Plan) -> int:
    """The plan's cost, including that of its changes from the baseline."""
    cost = int(costs_of(problem, plan.end[None], plan.setup[None]).total[0])
    if (stability := problem.stability) and stability.price:
        cost += stability.price * len(stability.changed(plan.station, plan.start))
    return cost


def lock_misses(problem: Problem, plan: Plan) -> Integers:
    """For each task, how far it is from its pinned start or ahead of a frozen task."""
    if problem.stability is None:
        return np.zeros_like(plan.start)
    missed = problem.stability.misses(plan.station, plan.start, plan.end)
    return np.where(problem.running_on == UNABLE, missed, 0)


def costs_of(problem: Problem, ends: Integers, setups: Integers) -> Costs:
    """Return the costs of several plans, each with its ends and its set-ups as a row."""
    total, makespan = np.zeros((2, len(ends)), np.int64)
    costs = Costs(total, makespan, np.zeros((len(ends), len(problem.goal.due)), np.int64))
    _cost(timing_of(problem), np.ascontiguousarray(ends), np.ascontiguousarray(setups), costs)
    return costs


@entry
def _time(
    timing: Timing, skills: Skills, by_start: Integers, previous: Integers, plan: Plan
) -> None:
    for task in by_start:
        station = plan.station[task]
        if station != UNABLE:
            start, crew = plan.start[task], plan.crew[task]
            plan.end[task] = end_with(timing, skills, task, station, start, crew)
            if changes_over(timing, task, station):
                plan.setup[task] = setup_time(timing, station, previous[station], task)
                previous[station] = task


@entry
def _cost(timing: Timing, ends: Integers, setups: Integers, costs: Costs) -> None:
    for row in range(len(ends)):
        total, makespan = cost_of(timing, ends[row], setups[row], costs.order_end[row])
        costs.total[row], costs.makespan[row] = total, makespan
