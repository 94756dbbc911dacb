"""Random reachable states of a line, for training and for tests of replanning."""

from functools import reduce

import numpy as np

from albp_rllib.engine.dispatching import dispatch
from albp_rllib.engine.instance import latest_starts
from albp_rllib.engine.scores import Mask
from albp_rllib.engine.support import suits_event_engine
from albp_rllib.model.lines.hours import OpenHours
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import UNABLE, Problem
from albp_rllib.model.states.state import DoneTask, DownStation, RunningTask, State
from albp_rllib.model.timing.builder import build, in_order_of
from albp_rllib.model.timing.plans import Plan, crew_in
from albp_rllib.model.timing.queries import open_between


def random_start(line: Line, rng: np.random.Generator, share: float) -> State | None:
    """Draw an episode's initial state: mid-schedule with probability `share`, and else None."""
    return random_state(line, rng, down=int(rng.integers(2))) if rng.random() < share else None


def random_state(line: Line, rng: np.random.Generator, down: int = 0) -> State:
    """Return a state of a randomised rule's schedule in which some task has yet to start.

    `down` stations break at that moment, for a while, and lose the tasks that they were running.
    """
    problem = Problem.of(line)
    urgency = latest_starts(problem).astype(float)
    priority = urgency + rng.normal(0, 1 + urgency.std(), len(urgency))
    plan = _plan_by(problem, priority)
    started = plan.station >= 0
    now = int(rng.integers(0, plan.start[started].max(initial=0) + 1))
    broken = rng.choice(len(line.stations), min(down, len(line.stations)), replace=False)
    repair_times = rng.integers(1, 2 + 3 * int(problem.shortest.mean()), len(broken))
    begun = started & (plan.start < now)
    ended = begun & (plan.end <= now)
    outages = [
        DownStation(station=line.stations[i].id, until=problem.to_time(now + repair))
        for i, repair in zip(broken, repair_times, strict=True)
    ]
    going_on = begun & ~ended & ~np.isin(plan.station, broken)
    for task in problem.order:
        # A task that overlaps a lost one is lost with it.
        going_on[task] &= all(ended[j] or going_on[j] for j in problem.predecessors[task])
    state = state_in_plan(problem, plan, now, ended, going_on)
    return state.model_copy(update={"down": outages})


def _plan_by(problem: Problem, priority: np.ndarray) -> Plan:
    """A plan from these priorities. At a dead end it may leave tasks unplaced."""
    if suits_event_engine(problem.expanded):
        return dispatch(problem, priority).plan(0)
    for task in problem.order:
        priority[task] = priority[[task, *problem.predecessors[task]]].max()
    plan = build(problem, in_order_of(problem, priority)) or Plan.blank(len(priority))
    plan.station[plan.end > problem.longest_useful] = UNABLE
    return plan


def state_in_plan(
    problem: Problem, plan: Plan, now: int, ended: Mask, going_on: Mask, listed: Mask | bool = True
) -> State:
    """The plan's state at `now`. Of the ended tasks, only the `listed` ones are named as done."""
    line, hours = problem.expanded, problem.shifts.hours

    def place(task: int) -> dict[str, str]:
        return {"id": line.tasks[task].id, "station": line.stations[plan.station[task]].id}

    def remaining(task: int) -> int:
        calendar = problem.shifts.calendar(task, plan.station[task])
        resumed = max(now, problem.available[plan.station[task]])
        if demand := problem.crews.of_task(task):
            members = problem.shifts.of_resource[list(demand.members(plan.crew[task]))]
            shared = reduce(OpenHours.shared_with, (hours[each] for each in (calendar, *members)))
            return shared.open_between(int(resumed), int(plan.end[task]))
        return open_between(problem, calendar, resumed, plan.end[task])

    last = {i: [j for j in plan.sequence(i) if ended[j]] for i in problem.setups.tables}
    return State(
        now=problem.to_time(now),
        done=[
            DoneTask(**place(j), end=problem.to_time(plan.end[j]))
            if line.has_cost
            else line.tasks[j].id
            for j in np.flatnonzero(ended & listed).tolist()
        ],
        running=[
            RunningTask(
                **place(j),
                remaining=problem.to_time(max(1, remaining(j))),
                crew=crew_in(problem, plan, j),
            )
            for j in np.flatnonzero(going_on).tolist()
        ],
        families={
            line.stations[i].id: line.tasks[sequence[-1]].family
            for i, sequence in last.items()
            if sequence
        },
    )
