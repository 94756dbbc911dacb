"""The one way out of a solver: every schedule is built here, and checked."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import cache
from itertools import count
from typing import Any

import numpy as np

from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.checker import faults_in
from albp_rllib.model.checking.figures import order_ends
from albp_rllib.model.checking.stability import changes_from
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import MILLI, from_milli, quotient, to_milli
from albp_rllib.model.limits import MAX_INSTANT
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.schedules.baseline import Baseline
from albp_rllib.model.schedules.needed_purchases import purchases_of
from albp_rllib.model.schedules.result import Origin, remember
from albp_rllib.model.schedules.schedule import Schedule, ScheduledOrder, ScheduledTask, Status
from albp_rllib.model.timing.plans import Plan, costs_of, crew_in, plan_cost, tasks_by_load

INTERRUPTED = "the search was interrupted, and this is its best schedule so far"

_SUSPECT_SETUP_FACTOR, _MIN_SUSPECT_SETUP = 2, 998
_BLANK = ScheduledTask(id="-", station="-", start=0, end=0)

Dating = Callable[[float | None], datetime | None]


def checked_schedule(
    problem: Problem, plan: Plan, method: str, seconds: float, proven_bound: int = 0
) -> Schedule:
    line, costs = problem.expanded, costs_of(problem, plan.end[None], plan.setup[None])
    if (makespan := problem.to_time(costs.makespan[0])) > MAX_INSTANT:
        fault = f"its plan ends at {makespan:,}, after {MAX_INSTANT:,}; use a larger unit"
        raise InputError(fault, f"line {line.name!r}")
    date = _dating(problem)
    bound, figures = max(proven_bound, lower_bound(problem)), {}
    total = plan_cost(problem, plan) if problem.stability else costs.total[0]
    if line.has_cost:
        figures = _figures(problem, costs.order_end[0].tolist(), date)
        figures["cost"] = problem.to_cost(total)
        figures["setup_time"] = problem.to_time(plan.setup.sum())
    entries = _entries(problem, plan, date)
    if line.is_version_3:
        figures["purchases"] = list(purchases_of(line, problem.situation, entries))
    if problem.baseline:
        figures |= _against_baseline(problem, problem.baseline, entries, figures)
    schedule = Schedule(
        line=line.name,
        method=method,
        status="optimal" if total == bound else "feasible",
        makespan=makespan,
        lower_bound=problem.to_cost(bound),
        seconds=round(seconds, 6),
        tasks=entries,
        **figures,
    )
    if faults := faults_in(line, schedule, problem.state, problem.baseline):
        raise RuntimeError(f"the {method} method made a faulty schedule: {'; '.join(faults)}")
    return remember(schedule, Origin(problem.line, problem.given_state))


def setup_notes(problem: Problem, schedule: Schedule) -> Iterator[str]:
    """A warning if the schedule has a set-up so long, such as 99999, that it likely means never."""
    entry = max(schedule.tasks, key=lambda entry: entry.setup or 0, default=None)
    work = problem.to_time(problem.shortest.sum())
    if entry and (entry.setup or 0) > max(_SUSPECT_SETUP_FACTOR * work, _MIN_SUSPECT_SETUP):
        fix = "every plan needs one like it"
        if schedule.status != "optimal":
            fix = "if that means never, write never, or try the hybrid with a time limit"
        yield (
            f"the set-up of {entry.setup} for task {entry.id!r} on {entry.station!r} is far longer "
            f"than all the work; {fix}"
        )


def uninterrupted(schedule: Schedule) -> Schedule:
    """The schedule, or KeyboardInterrupt if Ctrl-C cut its run short, so a comparison stops."""
    if INTERRUPTED in schedule.notes:
        raise KeyboardInterrupt
    return schedule


def _dating(problem: Problem) -> Dating:
    clock = problem.expanded.clock
    return (
        cache(lambda time: None if time is None else clock.date(time)) if clock else lambda _: None
    )


def _entries(problem: Problem, plan: Plan, date: Dating) -> list[ScheduledTask]:
    line, time, entries = problem.expanded, problem.to_time, []
    order = np.lexsort((plan.station, plan.start))
    order, has_quantities = order[~problem.done[order]], line.is_version_3
    loads = enumerate(tasks_by_load(problem, plan), 1)
    load_of = {task: number for number, tasks in loads for task in tasks}
    for task, station, start, end, setup in np.stack(
        [order, *(part[order] for part in plan[:4])], 1
    ).tolist():
        # Copying is several times quicker than any of pydantic's constructors.
        entries.append(entry := _BLANK.__copy__())
        ids = {"id": line.tasks[task].id, "station": line.stations[station].id}
        entry.__dict__.update(
            ids, start=time(start), end=time(end), setup=time(setup) if setup else None
        )
        if has_quantities:
            entry.__dict__["quantity"] = line.tasks[task].quantity
            entry.__dict__["crew"] = crew_in(problem, plan, task)
            entry.__dict__["load"] = load_of.get(task)
        if line.clock:
            entry.__dict__.update(start_at=date(entry.start), end_at=date(entry.end))
    return entries


def _figures(problem: Problem, ends: list[int], date: Dating) -> dict[str, Any]:
    figures: dict[str, Any] = {"orders": [], "due_tasks": []}
    tardiness = late_orders = 0
    for order, ticks in zip(problem.expanded.orders, ends, strict=True):
        end = None if ticks == -NEVER else problem.to_time(ticks)
        late = (
            0 if end is None or order.due is None else max(0, to_milli(end) - to_milli(order.due))
        )
        tardiness += late * to_milli(order.weight)
        late_orders += to_milli(order.weight) if late else 0
        clock = problem.expanded.clock
        has_date = clock is not None and (order.due or 0) <= clock.last_time
        entry = ScheduledOrder(
            id=order.id,
            end=end,
            due=order.due,
            tardiness=from_milli(late),
            end_at=date(end),
            due_at=date(order.due) if has_date else None,
        )
        figures["due_tasks" if order.product is None else "orders"].append(entry)
    if problem.expanded.is_version_3:
        figures["late_orders"] = from_milli(late_orders)
    return figures | {"tardiness": quotient(tardiness, MILLI**2)}


def _against_baseline(
    problem: Problem, baseline: Baseline, entries: list[ScheduledTask], figures: dict[str, Any]
) -> dict[str, Any]:
    """The schedule's fields that compare it with the earlier plan.

    A replan with no change, no frozen zone and no price gets none, and keeps its older format.
    """
    line = problem.expanded
    owners = ((task.id, line.orders[task.order]) for task in line.tasks if task.order is not None)
    orders = {name: order.id for name, order in owners if order.product}
    changes = changes_from(baseline.open_entries(line, problem.situation), entries, orders)
    is_stable = baseline.frozen is not None or problem.change_cost is not None
    if not (changes or is_stable or line.is_version_3):
        return {}
    fields = {"format": "albp-schedule/3", "changes": changes, "change_cost": problem.change_cost}
    ends = order_ends(line, ((entry.id, entry.end) for entry in baseline.schedule.tasks))
    places = count()
    for key in (key for key in ("orders", "due_tasks") if key in figures):
        updates = ((order, {"earlier_end": ends.get(next(places))}) for order in figures[key])
        fields[key] = [order.model_copy(update=update) for order, update in updates]
    return fields


def no_schedule(
    problem: Problem,
    method: str,
    seconds: float,
    status: Status,
    note: str,
    conflict: Sequence[int] = (),
    proven_bound: int = 0,
) -> Schedule:
    line, bound = problem.expanded, max(proven_bound, lower_bound(problem))
    schedule = Schedule(
        format="albp-schedule/2" if line.has_cost else "albp-schedule/1",
        line=line.name,
        method=method,
        status=status,
        lower_bound=None if status == "infeasible" or bound == NEVER else problem.to_cost(bound),
        seconds=round(seconds, 6),
        conflict=[line.tasks[task].id for task in conflict],
        notes=[note],
    )
    return remember(schedule, Origin(problem.line, problem.given_state))
