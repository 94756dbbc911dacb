"""What lies ahead of each task, worked out once for a problem."""

import numpy as np

from albp_rllib.engine.dispatching import dispatch
from albp_rllib.engine.instance import Instance, options_of, successors_of
from albp_rllib.engine.justification import mirrored
from albp_rllib.model.problem import Integers, Problem
from albp_rllib.model.timing.jit import entry, inline, kernel
from albp_rllib.model.timing.records import record
from albp_rllib.model.timing.tables import links_of
from albp_rllib.model.timing.windows import windows

OUTLOOK = record(
    "backward_station narrowest_calendar lot order "
    "kind",  # the same for tasks that differ in nothing but their lot
    "expected_tail depth work_after pressure pressure_next pressure_after backward_tail "
    "planned_start to_bottleneck bottleneck_work after_bottleneck lost_slack",
)
FADING = 0.4
"""What a step further away leaves of a task's `pressure_next`."""


def build_outlook(problem: Problem, instance: Instance) -> np.ndarray:
    """[tasks] OUTLOOK, without what comes from the orders."""
    outlook, options = np.zeros(len(instance.tasks), OUTLOOK), instance.options
    work = options["share"] * options["duration"]
    load = np.bincount(options["station"], work, len(instance.able)) / instance.stations["capacity"]
    outlook["pressure"], outlook["lot"] = _pressure(problem, instance, load), range(len(outlook))
    _look_ahead(instance, np.array(problem.order, dtype=np.int64), int(load.argmax()), outlook)
    # A rule's schedule of the reversed line shows how long the rest takes with its queues.
    backward = dispatch(mirrored(problem), -windows(problem).earliest_end).episodes.tasks[0]
    outlook["backward_tail"], outlook["backward_station"] = backward["start"], backward["station"]
    return outlook


def downstream(problem: Problem, weight: np.ndarray) -> np.ndarray:
    """The weight of each task's descendants, split evenly where several tasks lead to one."""
    own, after = weight.tolist(), [0.0] * len(weight)
    for task in reversed(problem.order):
        for before in problem.predecessors[task]:
            after[before] += (own[task] + after[task]) / len(problem.predecessors[task])
    return np.array(after)


@entry
def _look_ahead(instance: Instance, order: Integers, busiest: int, outlook: np.ndarray) -> None:
    for task in order[::-1]:
        own, duration = outlook[task], instance.tasks[task].expected_duration
        for option in options_of(instance, task):
            if option.station == busiest and option.share > 0.3:
                own.to_bottleneck, own.after_bottleneck = -duration, own.expected_tail
                own.bottleneck_work = option.share * option.duration
        links, pressure = instance.tasks[task].predecessors, own.pressure * duration
        for link in links_of(instance.timing, task):
            before = outlook[link.task]
            if duration + own.expected_tail > before.expected_tail:
                before.expected_tail = duration + own.expected_tail
                before.to_bottleneck = duration + own.to_bottleneck
                before.bottleneck_work = own.bottleneck_work
                before.after_bottleneck = own.after_bottleneck
            before.depth = max(before.depth, (duration > 0) + own.depth)
            before.work_after += (duration + own.work_after) / links
            before.pressure_next += (pressure + FADING * own.pressure_next) / links
            before.pressure_after += (pressure + own.pressure_after) / links
    _join_lots(instance, order, outlook)


@kernel
def _join_lots(instance: Instance, order: Integers, outlook: np.ndarray) -> None:
    """A lot is what precedences connect, so a job or a copy typed out by hand is one too."""
    for task in order:
        for later in successors_of(instance, task):
            outlook[_root(outlook, later)].lot = _root(outlook, task)
    for task in order:
        outlook[task].lot = _root(outlook, task)


@inline
def _root(outlook: np.ndarray, task: int) -> int:
    while outlook[task].lot != task:
        outlook[task].lot = outlook[outlook[task].lot].lot
        task = outlook[task].lot
    return task


def _pressure(problem: Problem, instance: Instance, load: np.ndarray) -> np.ndarray:
    """How much of the busiest stations and resources a task takes while it runs."""
    tasks, options = instance.tasks, instance.options
    share = problem.need[:, problem.reusable] / np.maximum(problem.stock[problem.reusable], 1)
    resource_load = tasks["expected_duration"] @ share
    peak = max(load.max(), resource_load.max(initial=0), 1e-9)
    crowding = (load / peak) ** 2 / instance.stations["capacity"]
    owner = np.repeat(np.arange(len(tasks)), tasks["end_option"] - tasks["first_option"])
    on_stations = np.bincount(owner, options["share"] * crowding[options["station"]], len(tasks))
    return on_stations + share @ (resource_load / peak) ** 2
