"""What lies ahead of each task, worked out once for a problem."""

from dataclasses import replace

import numpy as np

from albp_rllib.engine.dispatching import dispatch
from albp_rllib.engine.instance import Instance
from albp_rllib.model.arrays.delays import Delays
from albp_rllib.model.arrays.goal import Goal
from albp_rllib.model.arrays.setups import Setups
from albp_rllib.model.arrays.shifts import Shifts
from albp_rllib.model.problem import NEVER, UNABLE, Problem
from albp_rllib.model.timing.records import record
from albp_rllib.model.timing.windows import windows

OUTLOOK = record(
    "backward_station",
    "expected_tail depth work_after pressure pressure_next pressure_after backward_tail",
)


def build_outlook(problem: Problem, instance: Instance) -> np.ndarray:
    """[tasks] OUTLOOK."""
    outlook = np.zeros(len(instance.tasks), OUTLOOK)
    duration = instance.tasks["expected_duration"]
    outlook["expected_tail"] = _longest_chain(problem, duration)
    outlook["depth"] = _longest_chain(problem, (duration > 0) * 1.0)
    outlook["work_after"] = downstream(problem, duration)
    outlook["pressure"] = pressure = _pressure(problem, instance)
    outlook["pressure_next"] = downstream(problem, pressure * duration, fade=0.4)
    outlook["pressure_after"] = downstream(problem, pressure * duration)
    # A rule's schedule of the reversed line shows how long the rest takes with its queues.
    backward = dispatch(mirrored(problem), -windows(problem).earliest_end).episodes.tasks[0]
    outlook["backward_tail"], outlook["backward_station"] = backward["start"], backward["station"]
    return outlook


def mirrored(problem: Problem) -> Problem:
    """The remaining work with every precedence reversed, and nothing that depends on the time."""
    tasks, stations = problem.duration.shape
    stock = problem.stock.copy()
    for delivery in problem.deliveries:
        stock[delivery.resource] += delivery.amount
    return replace(
        problem,
        now=0,
        predecessors=problem.successors,
        release=np.zeros_like(problem.release),
        deadline=np.full_like(problem.deadline, NEVER),
        running_on=np.full_like(problem.running_on, UNABLE),
        available=np.zeros_like(problem.available),
        stock=stock,
        deliveries=[],
        shifts=Shifts.always(tasks, stations, len(stock)),
        delays=Delays.none(tasks, stations),
        setups=Setups.none(tasks),
        goal=Goal.makespan(tasks),
        original=problem,
    )


def downstream(problem: Problem, weight: np.ndarray, fade: float = 1.0) -> np.ndarray:
    """The weight of each task's descendants, split evenly where several tasks lead to one."""
    own, after = weight.tolist(), [0.0] * len(weight)
    for task in reversed(problem.order):
        for before in problem.predecessors[task]:
            after[before] += (own[task] + fade * after[task]) / len(problem.predecessors[task])
    return np.array(after)


def _longest_chain(problem: Problem, weight: np.ndarray) -> list[float]:
    own, after = weight.tolist(), [0.0] * len(weight)
    for task in reversed(problem.order):
        for before in problem.predecessors[task]:
            after[before] = max(after[before], own[task] + after[task])
    return after


def _pressure(problem: Problem, instance: Instance) -> np.ndarray:
    """How much of the busiest stations and resources a task takes while it runs."""
    tasks, options = instance.tasks, instance.options
    load = np.bincount(
        options["station"], options["share"] * options["duration"], len(instance.able)
    )
    load = load / instance.stations["capacity"]
    share = problem.need[:, problem.reusable] / np.maximum(problem.stock[problem.reusable], 1)
    resource_load = tasks["expected_duration"] @ share
    peak = max(load.max(), resource_load.max(initial=0), 1e-9)
    crowding = (load / peak) ** 2 / instance.stations["capacity"]
    owner = np.repeat(np.arange(len(tasks)), tasks["end_option"] - tasks["first_option"])
    on_stations = np.bincount(owner, options["share"] * crowding[options["station"]], len(tasks))
    return on_stations + share @ (resource_load / peak) ** 2
