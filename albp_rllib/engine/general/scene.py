"""What the encoder knows of a problem beforehand, and the room in which it works."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.general import columns
from albp_rllib.engine.general.book_plan import BookPlan
from albp_rllib.engine.general.outlook import build_outlook
from albp_rllib.engine.general.rough_cut import mean_setups
from albp_rllib.engine.instance import TIMER, Instance, latest_starts
from albp_rllib.engine.scores import Floats
from albp_rllib.model.problem import NEVER, Integers, Problem
from albp_rllib.model.timing.records import NONE, record, set_ranges

RIVALS, FAMILIES = 8, 12

OVERVIEW = record(
    "encoder calendar slots has_deadlines "
    "rivals families survey",  # `survey` counts the observations, to tell what is out of date
    "unit span chain mean_load peak_load peak_resource_load idle_resources "
    "longest_chain backward_span most_work most_pressure greatest_depth least_deadline_slack "
    "total_weight mean_weight order_work usual_tail open_now first_planned heaviest",
)
"""`unit` is the mean duration, and `span` an estimate of the time that is left."""
GROUP = record(
    "first_member end_member survey", "work weight open_due planned_end work_left chain_left"
)
"""The tasks of an order, or of a lot."""
KIND = record("survey copies")
FAMILY = record("task", "ready coming urgent")
"""The work of one family for the station whose turn it is."""


class Scene(NamedTuple):
    outlook: np.ndarray  # [tasks] OUTLOOK, whose `order` and `lot` are places in `groups`
    overview: np.ndarray  # [1] OVERVIEW, of the episode being observed
    rivals: Integers  # [RIVALS]: urgent tasks for this station that cannot start yet
    groups: np.ndarray  # GROUP
    members: Integers
    kinds: np.ndarray  # KIND
    families: np.ndarray  # [FAMILIES] FAMILY
    mean_setups: np.ndarray  # [stations]
    deliveries: np.ndarray  # TIMER


class Rows(NamedTuple):
    """One observation: the same memory by number and by name."""

    features: Floats  # [MOVES, WIDEST]
    station: np.ndarray  # [1] STATION_ROW
    rivals: np.ndarray  # [DESCRIBED_RIVALS] RIVAL_ROW
    tasks: np.ndarray  # [CANDIDATES] TASK_ROW

    @classmethod
    def blank(cls) -> "Rows":
        features = np.zeros((columns.MOVES, columns.WIDEST), np.float32)
        rivals = features[0, columns.FIRST_RIVAL_COLUMN :]
        rivals = rivals[: columns.DESCRIBED_RIVALS * len(columns.RIVAL_FEATURES)]
        return cls(
            features,
            features[0].view(columns.STATION_ROW),
            rivals.view(columns.RIVAL_ROW),
            features[1:].ravel().view(columns.TASK_ROW),
        )


def build_scene(problem: Problem, instance: Instance, encoder: int, plan: BookPlan | None) -> Scene:
    overview, outlook = np.zeros(1, OVERVIEW), build_outlook(problem, instance)
    view, durations = overview[0], instance.tasks["expected_duration"]
    lasting = durations[instance.tasks["shortest"] > 0]
    view["encoder"], view["unit"] = encoder, lasting.mean() if len(lasting) else 1
    view["slots"] = instance.stations["capacity"].sum()
    view["has_deadlines"] = (problem.deadline[~problem.done] < NEVER).any()
    view["usual_tail"] = outlook["after_bottleneck"].mean()
    outlook["planned_start"] = plan.start if plan else latest_starts(problem)
    outlook["order"] = plan.cut.owner if plan else 0
    orders = len(plan.cut.orders) if plan else 1
    outlook["lot"] += orders
    outlook["kind"] = _kinds(problem, instance, outlook)
    belongs = np.concatenate([outlook["order"], outlook["lot"]])
    groups = np.zeros(orders + len(outlook), GROUP)
    set_ranges(groups, "member", np.bincount(belongs, minlength=len(groups)))
    groups["work"] = np.bincount(belongs, np.tile(durations, 2), len(groups))
    if plan:
        own, weights = groups[:orders], plan.cut.orders["weight"]
        own["weight"], own["open_due"] = weights, plan.cut.orders["open_due"]
        own["planned_end"], view["calendar"] = plan.cut.orders["end"], plan.cut.calendar
        outlook["narrowest_calendar"] = plan.hours["narrowest"]
        outlook["lost_slack"] = plan.hours["lost_slack"]
        counted = (weights > 0) & (own["work"] > 0)
        view["total_weight"] = weights[counted].sum()
        view["mean_weight"] = view["total_weight"] / max(counted.sum(), 1)
        view["order_work"] = own["work"][counted].sum() / max(counted.sum(), 1)
    deliveries = [(time, NONE, resource, amount) for time, resource, amount in problem.deliveries]
    return Scene(
        outlook,
        overview,
        np.zeros(RIVALS, np.int64),
        groups,
        np.argsort(belongs, kind="stable") % len(outlook),
        np.zeros(len(outlook), KIND),
        np.zeros(FAMILIES, FAMILY),
        mean_setups(problem),
        np.array(deliveries, TIMER),
    )


def _kinds(problem: Problem, instance: Instance, outlook: np.ndarray) -> Integers:
    """Tasks are of a kind where all that is known of them and of what follows them is equal."""
    ahead = (outlook[name] for name in ("order", "expected_tail", "work_after", "pressure_after"))
    own = (instance.tasks[name] for name in ("latest_end", "tail", "predecessors"))
    traits = [problem.duration, problem.need, problem.setups.family, problem.shifts.pausable]
    table = np.column_stack([*traits, *ahead, *own])
    first: dict[bytes, int] = {}
    return np.array([first.setdefault(row.tobytes(), j) for j, row in enumerate(table)])
