"""The encoder's context: what it knows of a problem beforehand, and its scratch arrays."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.general import columns
from albp_rllib.engine.general.book_plan import BookPlan
from albp_rllib.engine.general.rough_cut import mean_setups
from albp_rllib.engine.general.task_stats import build_task_stats
from albp_rllib.engine.instance import TIMER, Instance, latest_starts
from albp_rllib.engine.scores import Floats
from albp_rllib.model.kernels.records import NONE, record, set_ranges
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import Integers, Problem

RIVALS, FAMILIES = 8, 12
CONTENDERS = columns.CANDIDATES + RIVALS

LINE_STATS = record(
    "encoder calendar slots rivals contenders families stamp",
    "unit span chain mean_load peak_load peak_resource_load idle_resources "
    "longest_chain backward_span most_work most_pressure greatest_depth least_deadline_slack "
    "total_weight mean_weight order_work usual_tail open_now first_planned heaviest",
)
"""Statistics of the line, which the features are measured against.

Constant: `unit` is the mean duration, `slots` the total capacity, and `calendar` that of the rough
cut. `total_weight`, `mean_weight` and `order_work` (a mean) cover the orders with a weight.
`usual_tail` is the tasks' mean `after_bottleneck`.

For each observation: `stamp` counts the observations, to tell which cached values are old.
`rivals`, `contenders` and `families` count the used entries of those arrays. `span` estimates the
time that is left, as the maximum of `chain`, `peak_load` and `peak_resource_load`. `chain` is the
remaining critical path. `longest_chain`, `backward_span`, `most_work`, `most_pressure` and
`greatest_depth` are maxima over the candidates and the most urgent ready tasks. `idle_resources` is
the free share of the reusable resources, weighted by load. `open_now` is the clock in open time.
`first_planned` is the candidates' earliest planned start, and `heaviest` their highest order
weight.
"""
CONTENDER = record("task duration arrival latest_start", "share tail chain backward pressure")
"""A candidate or a rival. `duration` and `share` are those on the station whose turn it is. `tail`
is its expected tail. `chain` adds its expected duration to that, and `backward` to its backward
tail."""
GROUP = record(
    "first_member end_member stamp due", "work weight open_due planned_end work_left chain_left"
)
"""The tasks of an order or of a lot, as a slice of `members`.

`open_due` is the due date in open time, and `planned_end` the end in the rough cut. `work_left` and
`chain_left`, the longest remaining path, are cached for the observation `stamp`.
"""
KIND = record("stamp copies")
"""A class of interchangeable tasks. In the observation `stamp` one of them is a candidate, and
`copies` more wait behind it."""
FAMILY = record("task", "ready coming urgent")
"""The work of one set-up family at the station whose turn it is. `task` is any of its tasks.
`coming` is work that is not ready yet, discounted by its wait. `urgent` is all of its waiting work,
discounted by how late it is planned."""


@by_reference
class EncoderContext(NamedTuple):
    task_stats: np.ndarray  # [tasks] TASK_STATS, whose `order` and `lot` are places in `groups`
    line_stats: np.ndarray  # [1] LINE_STATS, of the episode being observed
    rivals: Integers  # [RIVALS]: urgent tasks for this station that cannot start yet
    contenders: np.ndarray  # [CONTENDERS] CONTENDER
    contenders_needs: Integers  # [resources, CONTENDERS]
    groups: np.ndarray  # GROUP
    members: Integers
    kinds: np.ndarray  # KIND
    families: np.ndarray  # [FAMILIES] FAMILY
    mean_setups: np.ndarray  # [stations]
    deliveries: np.ndarray  # TIMER


@by_reference
class ObservationBuffer(NamedTuple):
    """One observation. Its fields are views of the same memory, by column or by name."""

    features: Floats  # [MOVES, WIDEST]
    station: np.ndarray  # [1] STATION_ROW
    rivals: np.ndarray  # [DESCRIBED_RIVALS] RIVAL_ROW
    tasks: np.ndarray  # [CANDIDATES] TASK_ROW

    @classmethod
    def blank(cls) -> "ObservationBuffer":
        features = np.zeros((columns.MOVES, columns.WIDEST), np.float32)
        rivals = features[0, columns.FIRST_RIVAL_COLUMN :]
        rivals = rivals[: columns.DESCRIBED_RIVALS * len(columns.RIVAL_FEATURES)]
        return cls(
            features,
            features[0].view(columns.STATION_ROW),
            rivals.view(columns.RIVAL_ROW),
            features[1:].ravel().view(columns.TASK_ROW),
        )


def build_context(
    problem: Problem, instance: Instance, encoder: int, plan: BookPlan | None
) -> EncoderContext:
    line_stats, task_stats = np.zeros(1, LINE_STATS), build_task_stats(problem, instance)
    stats, durations = line_stats[0], instance.tasks["expected_duration"]
    lasting = durations[instance.tasks["shortest"] > 0]
    stats["encoder"], stats["unit"] = encoder, lasting.mean() if len(lasting) else 1
    stats["slots"] = instance.stations["capacity"].sum()
    stats["usual_tail"] = task_stats["after_bottleneck"].mean()
    task_stats["planned_start"] = plan.start if plan else latest_starts(problem)
    task_stats["order"] = plan.cut.owner if plan else 0
    orders = len(plan.cut.orders) if plan else 1
    task_stats["lot"] += orders
    task_stats["kind"] = _kinds(problem, instance, task_stats)
    belongs = np.concatenate([task_stats["order"], task_stats["lot"]])
    groups = np.zeros(orders + len(task_stats), GROUP)
    set_ranges(groups, "member", np.bincount(belongs, minlength=len(groups)))
    groups["work"] = np.bincount(belongs, np.tile(durations, 2), len(groups))
    if plan:
        order_groups, weights = groups[:orders], plan.cut.orders["weight"]
        order_groups["weight"], order_groups["open_due"] = weights, plan.cut.orders["open_due"]
        order_groups["due"] = plan.cut.orders["due"]
        order_groups["planned_end"], stats["calendar"] = plan.cut.orders["end"], plan.cut.calendar
        task_stats["narrowest_calendar"] = plan.hours["narrowest"]
        task_stats["lost_slack"] = plan.hours["lost_slack"]
        counted = (weights > 0) & (order_groups["work"] > 0)
        stats["total_weight"] = weights[counted].sum()
        stats["mean_weight"] = stats["total_weight"] / max(counted.sum(), 1)
        stats["order_work"] = order_groups["work"][counted].sum() / max(counted.sum(), 1)
    deliveries = [(time, NONE, resource, amount) for time, resource, amount in problem.deliveries]
    return EncoderContext(
        task_stats,
        line_stats,
        np.zeros(RIVALS, np.int64),
        np.zeros(CONTENDERS, CONTENDER),
        np.zeros((len(instance.resources), CONTENDERS), np.int64),
        groups,
        np.argsort(belongs, kind="stable") % len(task_stats),
        np.zeros(len(task_stats), KIND),
        np.zeros(FAMILIES, FAMILY),
        mean_setups(problem),
        np.array(deliveries, TIMER),
    )


def _kinds(problem: Problem, instance: Instance, task_stats: np.ndarray) -> Integers:
    """Each task's kind: the first task that equals it in its data and in the work that follows."""
    ahead = (
        task_stats[name] for name in ("order", "expected_tail", "work_after", "pressure_after")
    )
    constraints = (instance.tasks[name] for name in ("latest_end", "tail", "predecessors"))
    traits = [problem.duration, problem.need, problem.setups.family, problem.shifts.pausable]
    table = np.column_stack([*traits, *ahead, *constraints])
    rows = np.ascontiguousarray(table).view(f"V{table[0].nbytes}").ravel().tolist()
    first: dict[bytes, int] = {}
    return np.array([first.setdefault(row, j) for j, row in enumerate(rows)])
