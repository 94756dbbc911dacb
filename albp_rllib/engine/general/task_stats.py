"""Statistics of the work that follows each task, computed once for a problem."""

import numpy as np

from albp_rllib.engine.dispatching import dispatch
from albp_rllib.engine.instance import Instance, options_of, successors_of
from albp_rllib.engine.justification import mirrored
from albp_rllib.model.kernels.jit import entry, inline, kernel
from albp_rllib.model.kernels.records import record
from albp_rllib.model.problem import Integers, Problem
from albp_rllib.model.timing.tables import links_of
from albp_rllib.model.timing.windows import windows

TASK_STATS = record(
    "backward_station narrowest_calendar lot order kind",
    "expected_tail depth work_after pressure pressure_next pressure_after backward_tail "
    "planned_start to_bottleneck bottleneck_work after_bottleneck lost_slack",
)
"""A task's groups, and the work that follows it.

`lot` and `order` index the context's groups. `kind` is the same for tasks that differ in nothing
but their lot. `planned_start` is from the book's plan, or else the latest start.
`narrowest_calendar` and `lost_slack` are from `short_hours`.

`expected_tail` is the longest path after it in expected durations, and `depth` in tasks.
`work_after` is its descendants' work, split evenly among each one's predecessors. `pressure` is its
use of the busiest stations and resources. `pressure_after` sums pressure x duration over its
descendants, and `pressure_next` does so with FADING.

`backward_tail` and `backward_station` are its start and station in a rule's schedule of the
reversed line. Its longest path reaches the busiest station after `to_bottleneck`, has
`bottleneck_work` there, and goes on for `after_bottleneck`.
"""
FADING = 0.4
"""Each further step along a chain multiplies a task's `pressure_next` by this."""


def build_task_stats(problem: Problem, instance: Instance) -> np.ndarray:
    """Return [tasks] TASK_STATS. `build_context` adds the fields that come from the orders."""
    task_stats, options = np.zeros(len(instance.tasks), TASK_STATS), instance.options
    work = options["share"] * options["duration"]
    load = np.bincount(options["station"], work, len(instance.able)) / instance.stations["capacity"]
    task_stats["pressure"], task_stats["lot"] = (
        _pressure(problem, instance, load),
        range(len(task_stats)),
    )
    _look_ahead(instance, np.array(problem.order, dtype=np.int64), int(load.argmax()), task_stats)
    # A rule's schedule of the reversed line shows how long the rest takes with its queues.
    backward = dispatch(mirrored(problem), -windows(problem).earliest_end).episodes.tasks[0]
    task_stats["backward_tail"], task_stats["backward_station"] = (
        backward["start"],
        backward["station"],
    )
    return task_stats


def downstream(problem: Problem, weight: np.ndarray) -> np.ndarray:
    """The weight of each task's descendants, split evenly where several tasks lead to one."""
    task_weight, after = weight.tolist(), [0.0] * len(weight)
    for task in reversed(problem.order):
        for before in problem.predecessors[task]:
            after[before] += (task_weight[task] + after[task]) / len(problem.predecessors[task])
    return np.array(after)


@entry
def _look_ahead(instance: Instance, order: Integers, busiest: int, task_stats: np.ndarray) -> None:
    for task in order[::-1]:
        stats, duration = task_stats[task], instance.tasks[task].expected_duration
        for option in options_of(instance, task):
            if option.station == busiest and option.share > 0.3:
                stats.to_bottleneck, stats.after_bottleneck = -duration, stats.expected_tail
                stats.bottleneck_work = option.share * option.duration
        links, pressure = instance.tasks[task].predecessors, stats.pressure * duration
        for link in links_of(instance.timing, task):
            before = task_stats[link.task]
            if duration + stats.expected_tail > before.expected_tail:
                before.expected_tail = duration + stats.expected_tail
                before.to_bottleneck = duration + stats.to_bottleneck
                before.bottleneck_work = stats.bottleneck_work
                before.after_bottleneck = stats.after_bottleneck
            before.depth = max(before.depth, (duration > 0) + stats.depth)
            before.work_after += (duration + stats.work_after) / links
            before.pressure_next += (pressure + FADING * stats.pressure_next) / links
            before.pressure_after += (pressure + stats.pressure_after) / links
    _join_lots(instance, order, task_stats)


@kernel
def _join_lots(instance: Instance, order: Integers, task_stats: np.ndarray) -> None:
    """Find the lots by union-find, as the connected components of the precedence graph.

    So a job, or a copy typed out by hand, is a lot too.
    """
    for task in order:
        for later in successors_of(instance, task):
            task_stats[_root(task_stats, later)].lot = _root(task_stats, task)
    for task in order:
        task_stats[task].lot = _root(task_stats, task)


@inline
def _root(task_stats: np.ndarray, task: int) -> int:
    while task_stats[task].lot != task:
        task_stats[task].lot = task_stats[task_stats[task].lot].lot
        task = task_stats[task].lot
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
