"""Problems that stay close to an earlier plan, through a frozen zone or a cost per change."""

from dataclasses import replace
from math import gcd

import numpy as np

from albp_rllib.model.arrays.stability import GONE, Stability
from albp_rllib.model.arrays.ticks import NONE, UNABLE
from albp_rllib.model.fields import MILLI, to_milli
from albp_rllib.model.problem import Problem, per_problem, refuse_overflow
from albp_rllib.model.schedules.baseline import Baseline

CHANGE_COST = "change_cost"
"""A pseudo-key of a line, which gives every schedule a cost and switches the shortcuts off."""


def with_baseline(problem: Problem, baseline: Baseline) -> Problem:
    """The problem as a replan of `baseline`, whose frozen tasks keep their stations and turns.

    Its schedules list their changes.
    """
    problem = replace(problem, baseline=baseline)
    if not baseline.frozen:
        return problem
    stability, duration = compared_with_baseline(problem), problem.duration.copy()
    frozen = stability.frozen
    elsewhere = np.arange(len(problem.capacity)) != stability.earlier_station[frozen, None]
    duration[frozen] = np.where(elsewhere, UNABLE, duration[frozen])
    return replace(problem, duration=duration, stability=stability) if len(frozen) else problem


def with_change_cost(problem: Problem, change_cost: float) -> Problem:
    """The problem with a cost for each change from its baseline, which it must have."""
    goal, millionths = problem.goal, MILLI * to_milli(change_cost)
    unit = gcd(goal.unit, millionths)
    scale = goal.unit // unit
    goal = goal._replace(
        makespan_weight=scale * goal.makespan_weight,
        setup_weight=scale * goal.setup_weight,
        weight=[scale * weight for weight in goal.weight],
        penalty=[scale * penalty for penalty in goal.penalty],
        unit=unit,
    )
    price = millionths // unit * (MILLI // problem.tick)
    stability = (
        compared_with_baseline(problem)._replace(price=price) if price else problem.stability
    )
    line = problem.expanded._replace(keys=problem.expanded.keys | {CHANGE_COST})
    priced = replace(
        problem, expanded=line, goal=goal, stability=stability, change_cost=change_cost
    )
    refuse_overflow(priced)
    return priced


@per_problem
def compared_with_baseline(problem: Problem) -> Stability:
    """The problem's pins, with each open task's place in its baseline."""
    line, baseline = problem.expanded, problem.baseline
    assert baseline is not None
    if problem.stability and len(problem.stability.compared):
        return problem.stability
    tasks = {task.id: j for j, task in enumerate(line.tasks)}
    stations = {station.id: i for i, station in enumerate(line.stations)}
    stability = Stability.of_pins(
        problem.stability.pinned_start if problem.stability else np.full(len(tasks), NONE)
    )
    entries = baseline.open_entries(line, problem.situation)
    last, turns = dict[str, int](), dict[float, int]()
    for entry in entries:
        task = tasks[entry.id]
        stability.earlier_station[task] = stations.get(entry.station, GONE)
        stability.earlier_previous[task], last[entry.station] = last.get(entry.station, NONE), task
        if baseline.frozen and entry.id in baseline.frozen:
            stability.frozen_turn[task] = turns.setdefault(entry.start, len(turns))
    return stability._replace(compared=np.array([tasks[entry.id] for entry in entries], np.int64))
