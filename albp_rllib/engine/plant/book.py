"""What the dispatcher knows of a problem before it places anything.

Its float times are in mean task durations, on the open time of one calendar. They guide choices
and nothing else: every start and end comes from the timing core.
"""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.plant.loads import Loads, loads_of
from albp_rllib.model.kernels.jit import entry, view
from albp_rllib.model.kernels.records import NONE, record, set_ranges
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import NEVER, UNABLE, Integers, Problem, per_problem
from albp_rllib.model.timing.calendars import Calendars, open_before
from albp_rllib.model.timing.tables import Timing, timing_of

TASK = record(
    "order step like_lots predecessors scarce_later skill "
    "first_mode end_mode first_successor end_successor",
    "work priced_work tail due_end has_deadline skill_load skill_scarcity overlap",
)
"""A task without modes is placed with no decision: it runs already, or is a milestone.

`step` indexes `steps_of`. `like_lots` is the first task of the same step and order. `predecessors`
is a count. `scarce_later` is the next task of the lot that needs a delivery. `work` is the expected
duration, and `priced_work` its use of the bottlenecks. `due_end` is when the task should end for
its due date or deadline; `has_deadline` includes those of its successors.

`skill` is the index in `loads` of its scarcest skill, or NONE. It adds `skill_load` to that load,
and takes the share `skill_scarcity` of those people. `overlap` is the share of its work that
follows its first transfer lot.
"""
MODE = record("task station", "length extra_length load")
"""One station that can do a task. `length` is the duration there, and `extra_length` the excess
over the shortest. `load` is what the task is expected to add to that station's load."""
ORDER = record("", "log_weight work priced_work due lateness lateness_ahead penalty_share")
"""An order. Tasks that have none form one order for each linked group.

`log_weight` is the logarithm of its weight over the mean. `work` and `priced_work` are sums over
its tasks. `lateness` is from a fluid plan in earliest-due-date order, and `lateness_ahead` is the
maximum over it and all later orders. `penalty_share` is the share of the fixed penalty in the cost
of being PENALTY_SCALE late.
"""

PENALTY_SCALE = 10
"""The tardiness, in mean durations, whose cost a fixed penalty for lateness is compared with."""
_FACTORY_KEYS = {"station.batch", "resource.skills", "task.transfer", "objective.late_orders"}


@by_reference
class Book(NamedTuple):
    calendar: int
    per_tick: float
    """The length of one tick, in mean durations."""
    makespan_share: float
    """The makespan's weight, divided by the sum of that weight and the mean weight of an order."""
    is_factory: bool
    """Whether any feature of a factory can be other than 0."""
    tasks: np.ndarray  # [tasks] TASK
    modes: np.ndarray  # MODE: each task's stations
    successors: Integers
    orders: np.ndarray  # ORDER
    crew_load: np.ndarray  # [needs of the timing core]
    loads: np.ndarray  # [holders]
    roots: Integers  # the tasks with no predecessor: those that run, then by release


Step = tuple[str, str]
"""A product, and the id of a task in its routing."""
ONE_OFF: Step = ("", "")


@view
def modes_of(book: Book, task: int) -> np.ndarray:
    return book.modes[book.tasks[task].first_mode : book.tasks[task].end_mode]


@per_problem
def steps_of(problem: Problem) -> tuple[list[Step], Integers]:
    """The steps that the problem has, and each task's place among them."""
    places, steps = {ONE_OFF: 0}, []
    for task in problem.expanded.tasks:
        step = (task.product, task.step) if task.product and task.step else ONE_OFF
        steps.append(places.setdefault(step, len(places)))
    return [*places], np.array(steps, np.int64)


@per_problem
def book_of(problem: Problem) -> Book:
    timing, is_open = timing_of(problem), ~problem.done
    needs_a_bid = (problem.shortest > 0) & (problem.running_on == UNABLE)
    task, station = np.nonzero((problem.duration > 0) & needs_a_bid[:, None])
    loads = loads_of(problem, task, station)
    per_tick = max(1, needs_a_bid.sum()) / max(loads.work.sum(), 1.0)

    modes = np.zeros(len(task), MODE)
    modes["task"], modes["station"], modes["load"] = task, station, loads.mode_load * per_tick
    modes["length"] = problem.duration[task, station] * per_tick
    modes["extra_length"] = modes["length"] - problem.shortest[task] * per_tick

    tasks, (before, after) = np.zeros(len(is_open), TASK), problem.links
    set_ranges(tasks, "mode", np.bincount(task, minlength=len(tasks)))
    set_ranges(tasks, "successor", np.bincount(before, minlength=len(tasks)))
    tasks["predecessors"] = np.bincount(after, minlength=len(tasks))
    tasks["work"], tasks["priced_work"] = loads.work * per_tick, loads.priced_work * per_tick
    tasks["order"], tasks["step"] = _orders_of_tasks(problem), steps_of(problem)[1]
    tasks["like_lots"] = _like_lots(problem, tasks)
    _add_skills_and_overlaps(problem, tasks, loads, per_tick)
    orders = _orders(problem, tasks, modes, loads, per_tick)
    _add_due_ends(problem, tasks, orders, loads, per_tick)

    roots = np.flatnonzero(is_open & (tasks["predecessors"] == 0))
    by_release = np.lexsort((timing.tasks["release"][roots], problem.running_on[roots] == UNABLE))
    weights = [weight for weight in problem.urgency if weight] or [0]
    makespan = problem.goal.makespan_weight
    return Book(
        calendar=loads.calendar,
        per_tick=float(per_tick),
        makespan_share=makespan / (makespan + sum(weights) / len(weights) or 1),
        is_factory=bool(problem.expanded.keys & _FACTORY_KEYS),
        tasks=tasks,
        modes=modes,
        successors=after[np.argsort(before, kind="stable")],
        orders=orders,
        crew_load=loads.crew_load[np.nonzero(problem.need)] * per_tick,
        loads=loads.total * per_tick,
        roots=roots[by_release],
    )


def open_times(problem: Problem, calendar: int, ticks: Integers) -> np.ndarray:
    """The open ticks before each of these moments; infinity for NEVER."""
    converted = np.zeros(len(ticks))
    _open_times(timing_of(problem).calendars, calendar, np.ascontiguousarray(ticks), converted)
    return converted


def _orders_of_tasks(problem: Problem) -> Integers:
    order = problem.goal.order.copy()
    if (alone := (order == NONE) & ~problem.done).any():
        groups = np.unique(problem.linked_group[alone], return_inverse=True)[1]
        order[alone] = len(problem.goal.due) + groups
    return order.clip(min=0)


def _like_lots(problem: Problem, tasks: np.ndarray) -> Integers:
    """For each task, the first task of the same order and step.

    The lots for a batch station are all offered, so that a load can wait for a later one.
    """
    key = tasks["order"] * (tasks["step"].max() + 1) + tasks["step"]
    _, first, group = np.unique(key, return_index=True, return_inverse=True)
    return np.where(
        (tasks["step"] == 0) | problem.can_be_loaded, np.arange(len(tasks)), first[group]
    )


def _add_skills_and_overlaps(
    problem: Problem, tasks: np.ndarray, loads: Loads, per_tick: float
) -> None:
    needy = np.flatnonzero(loads.skill != NONE)
    tasks["skill"] = np.where(loads.skill == NONE, NONE, len(problem.capacity) + loads.skill)
    of_skill = loads.crew_load[needy, loads.skill[needy]]
    tasks["skill_load"][needy] = of_skill * per_tick
    tasks["skill_scarcity"][needy] = (of_skill / loads.work[needy].clip(min=1e-9)).clip(max=1)
    for task, row in problem.transfers.first_work.items():
        first = problem.transfers.times[row].max() / max(1, problem.duration[task].max())
        tasks["overlap"][task] = np.clip(1 - first, 0, 1)


def _orders(
    problem: Problem, tasks: np.ndarray, modes: np.ndarray, loads: Loads, per_tick: float
) -> np.ndarray:
    goal, dated = problem.goal, len(problem.goal.due)
    orders = np.zeros(max(dated, tasks["order"].max() + 1), ORDER)
    for name in ("work", "priced_work"):
        orders[name] = np.bincount(tasks["order"], tasks[name], len(orders))
    weight = np.zeros(len(orders))
    weight[:dated] = problem.urgency
    due = np.full(len(orders), NEVER)
    due[:dated] = np.where(weight[:dated] > 0, goal.due, NEVER)
    usual = weight[weight > 0].mean() if weight.any() else 1
    orders["log_weight"] = np.log(np.where(weight > 0, weight / usual, 0.1 if weight.any() else 1))
    if any(goal.penalty):
        penalty = np.array(goal.penalty, float)
        late_by_a_while = np.array(goal.weight, float) * PENALTY_SCALE / per_tick
        orders["penalty_share"][:dated] = penalty / (penalty + late_by_a_while).clip(min=1e-9)
    now, *dues = open_times(problem, loads.calendar, np.append(problem.now, due)) * per_tick
    # What has no due date should end when the bottleneck runs dry.
    orders["due"] = np.where(np.isinf(dues), now + loads.total.max() * per_tick, dues)

    stations, busiest = len(problem.capacity), int(loads.total.argmax())
    if busiest < stations:
        there = modes[modes["station"] == busiest]
        work = np.bincount(tasks["order"][there["task"]], there["load"], len(orders))
    else:
        load = loads.crew_load[:, busiest - stations] * per_tick
        work = np.bincount(tasks["order"], load, len(orders))
    by_due = np.argsort(orders["due"], kind="stable")
    lateness = now + work[by_due].cumsum() - orders["due"][by_due]
    orders["lateness"][by_due] = lateness
    orders["lateness_ahead"][by_due] = np.maximum.accumulate(lateness[::-1])[::-1]
    return orders


def _add_due_ends(
    problem: Problem, tasks: np.ndarray, orders: np.ndarray, loads: Loads, per_tick: float
) -> None:
    deadline = open_times(problem, loads.calendar, problem.stated_deadline) * per_tick
    tasks["due_end"] = np.minimum(orders["due"][tasks["order"]], deadline)
    tasks["has_deadline"] = np.isfinite(deadline)
    awaited = np.zeros(len(problem.reusable), bool)
    awaited[[delivery.resource for delivery in problem.deliveries]] = True
    is_scarce = np.asarray(problem.need[:, awaited].any(axis=1))
    order, tasks["scarce_later"] = np.array(problem.order, np.int64), NONE
    _pass_back(timing_of(problem), order, loads.elapsed * per_tick, per_tick, is_scarce, tasks)


@entry
def _open_times(
    calendars: Calendars, calendar: int, ticks: Integers, converted: np.ndarray
) -> None:
    for index, time in enumerate(ticks):
        if time >= NEVER:
            converted[index] = np.inf
        else:
            converted[index] = open_before(calendars, calendar, max(time, 0)) + min(time, 0)


@entry
def _pass_back(
    timing: Timing,
    order: Integers,
    elapsed: np.ndarray,
    per_tick: float,
    is_scarce: np.ndarray,
    tasks: np.ndarray,
) -> None:
    """Propagate tails, due ends, deadlines and scarce parts from each task to its predecessors."""
    for task in order[::-1]:
        later = tasks[task]
        for index in range(timing.tasks[task].first_link, timing.tasks[task].end_link):
            link = timing.links[index]
            before, lead = tasks[link.task], link.least * per_tick + elapsed[task]
            if link.last_work != NONE:
                lead -= min(elapsed[task], elapsed[link.task]) * before.overlap
            before.tail = max(before.tail, lead + later.tail)
            before.due_end = min(before.due_end, later.due_end - lead)
            before.has_deadline = max(before.has_deadline, later.has_deadline)
            before.scarce_later = task if is_scarce[task] else later.scarce_later
