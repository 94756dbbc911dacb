"""When a new order can be delivered, what holds it back, and who would have to give way."""

from collections.abc import Sequence
from datetime import datetime
from itertools import count
from math import ceil
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from albp_rllib.model.dates import date_text, time_given
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.fields import to_milli
from albp_rllib.model.lines.details import details_of, with_details
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedules.baseline import on_the_clock_of
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.states.state import State
from albp_rllib.model.timeline import Timeline
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.uncertainty import has_breakdowns, has_variation
from albp_rllib.planning.risk.running import (
    NOTHING_UNCERTAIN,
    end_quantile,
    require_runs,
    runs_of,
)
from albp_rllib.planning.wait_words import Wait, waits_by_cause
from albp_rllib.planning.waits import delays_along
from albp_rllib.solvers.first_plans import holds_locks
from albp_rllib.solvers.infeasible import evident_infeasibility, stranded_tasks
from albp_rllib.solvers.late import with_late_listed
from albp_rllib.solvers.options import check_options
from albp_rllib.solvers.replanning.earlier import mismatch_notes
from albp_rllib.solvers.replanning.lock_faults import missed_locks_note
from albp_rllib.solvers.replanning.promising import Quote
from albp_rllib.solvers.replanning.request import replanning_problem
from albp_rllib.solvers.warm_up import load_replanning

NO_OTHER_PLACE = (
    "no other place was found that makes nobody late, so give a --time-limit, or see who gives way "
    "with albp what-if"
)


class GivingWay(NamedTuple):
    """An order that would end after both its due date and its planned end."""

    id: str
    """The order's id."""
    limit: float
    """The later of its due date and its planned end."""
    end: float
    """When it would end."""


class Promise(NamedTuple):
    """The earliest end that was found for a new order which makes no other order late."""

    order: str
    """The id of the new order in `line`."""
    end: float
    """When it ends, in the line's unit. With a `confidence`, it ends by then in that share of runs.
    """
    end_at: datetime | None
    """On a line with dates, the date of `end`."""
    waits: list[Wait]
    """How the time until then is spent, by cause, the longest first."""
    line: Line
    """The line with the new order, as one lot without a due date."""
    schedule: Schedule
    """The plan of that line which keeps the promise, with its `changes`."""
    by: float | None = None
    """The time by which the order was wanted, if one was given."""
    rushed: Schedule | None = None
    """If `end` is after `by`, a plan that ends the order by then, or as near as it can."""
    give_way: list[GivingWay] = []
    """The orders that `rushed` makes late, or later."""
    rushed_end: float | None = None
    """What `end` would be with `rushed`."""
    confidence: float | None = None
    """The share of simulated runs in which `end` holds, if one was asked for."""

    @property
    def planned_end(self) -> float:
        """When the order ends in `schedule`, if nothing goes wrong."""
        return next(order.end or 0 for order in self.schedule.orders if order.id == self.order)

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `albp promise --json` prints."""
        clock, order = self.line.clock, self.line.orders[-1]

        def dated(**times: float | None) -> dict[str, Any]:
            dates = {f"{k}_at": time for k, time in times.items() if clock and time is not None}
            return times | {k: clock and date_text(clock.date(time)) for k, time in dates.items()}

        heading = {"format": "albp-promise/1", "order": order.id, "product": order.product}
        document = heading | {"quantity": order.quantity, "end_at": None} | dated(end=self.end)
        if self.confidence is not None:
            document |= {"confidence": self.confidence} | dated(planned_end=self.planned_end)
        if self.by is not None:
            document |= dated(by=self.by, rushed_end=self.rushed_end)
            document["in_time"] = self.end <= self.by
            document["give_way"] = [
                {"id": other.id} | dated(limit=other.limit, end=other.end)
                for other in self.give_way
            ]
        waits = [wait._asdict() for wait in self.waits]
        return document | {
            "waits": waits,
            "notes": self.schedule.notes,
            "schedule": self.schedule.to_dict(),
        }


def promise(
    line: Line,
    product: str,
    quantity: int,
    start_from: Schedule,
    *,
    state: State | None = None,
    by: float | datetime | str | None = None,
    order: str | None = None,
    freeze_until: float | datetime | str | None = None,
    unlock: Sequence[str] = (),
    time_limit: float | None = None,
    seed: int = 0,
    confidence: float | None = None,
    runs: int = 400,
) -> Promise:
    """Find the earliest end for one new lot that makes no other order late.

    No order ends after the later of its due date and its planned end. Where the state has made an
    order later than both already, the new order does not add to that.

    Args:
        line: The plant.
        product: The id of the product that is asked for.
        quantity: The units, which are made as one lot.
        start_from: The plan that is being followed.
        state: Where the plant stands. By default nothing has begun.
        by: The time or date by which the order is wanted. A day means its `due_time`. If the
            promise is later, the result says who would have to give way.
        order: An id for the new order. The default is "new".
        freeze_until: The end of the frozen zone. Tasks that the plan starts before then keep their
            station and their place in its sequence.
        unlock: Tasks, orders and stations that are exempt from the pins and the frozen zone.
        time_limit: The seconds for each search. Without it they are short, and repeat exactly.
        seed: The seed of the searches and the simulated runs.
        confidence: The probability, such as 0.9, with which the date must hold under the line's
            breakdowns and variation. Without it, the date is that of the plan.
        runs: The number of simulated runs for a `confidence`.

    Returns:
        The date, with the plan that keeps it. It is never later than putting the order last.

    Raises:
        InputError: The order does not fit the line, or can never be made.
    """
    check_options(time_limit=time_limit, seed=seed)
    _check_confidence(confidence, runs)
    load_replanning(with_repair=True)
    began, wanted = perf_counter(), _wanted_by(line, by)
    line = _with_order(line, product, quantity, order)
    start_from = on_the_clock_of(line.clock, start_from)
    problem = replanning_problem(line, state, start_from, freeze_until, None, unlock)
    place = len(line.orders) - 1
    if stranded_tasks(problem) and (refusal := evident_infeasibility(problem, "promise")):
        raise InputError(refusal.notes, "no date can be promised")
    quote = Quote(problem, place, time_limit, seed)
    if quote.last is None or not holds_locks(problem, quote.last):
        cause = missed_locks_note(problem, quote.last) or "its stations close for good too soon"
        raise InputError(
            f"the plan cannot go on as it is: {cause}; replan first", "no date can be promised"
        )
    _require_allowed_changes(problem, quote.last, problem.goal.order != place, "replan first")
    plan = quote.earliest()
    # The search can end with an invalid plan only if putting the order last is forbidden.
    doubtful = quote.last if (quote.order_ends(plan) > quote.limits).any() else plan
    _require_allowed_changes(problem, doubtful, ~problem.done, NO_OTHER_PLACE)
    schedule = _schedule(problem, plan, start_from, began)
    planned_end = problem.to_time(quote.order_ends(plan)[place])

    def quoted(candidate: Schedule) -> float:
        if confidence is None:
            return candidate.orders[place].end or 0
        return _end_that_holds(problem, candidate, place, confidence, runs, seed)

    if confidence is not None and not (has_breakdowns(line) or has_variation(line)):
        schedule = schedule.with_note(NOTHING_UNCERTAIN)
    end = quoted(schedule)
    timeline = Timeline(line, schedule, problem.given_state)
    waits = waits_by_cause(timeline, place, delays_along(timeline, place))
    result = Promise(
        line.orders[-1].id, end, line.clock and line.clock.date(end), waits, line, schedule, wanted
    )._replace(confidence=confidence)
    if wanted is None or end <= wanted:
        return result
    margin = max(0, to_milli(end) - to_milli(planned_end))
    rushed = quote.rushed((to_milli(wanted) - margin) // problem.tick, plan)
    orders = zip(problem.expanded.orders, quote.limits, quote.order_ends(rushed), strict=True)
    give_way = [
        GivingWay(other.id, problem.to_time(limit), problem.to_time(end))
        for other, limit, end in orders
        if end > limit
    ]
    sooner = _schedule(problem, rushed, start_from, began)
    return result._replace(rushed=sooner, give_way=give_way, rushed_end=quoted(sooner))


def _check_confidence(confidence: float | None, runs: int) -> None:
    if confidence is None:
        return
    require_runs(runs)
    if not 0 < confidence < 1:
        raise InputError(
            f"the confidence is {confidence}; use a share above 0 and below 1, such as 0.9"
        )
    if runs < (fewest := ceil(confidence / (1 - confidence) - 1e-9)):
        raise InputError(
            f"{runs} runs cannot show a confidence of {confidence}; use {fewest} or more"
        )


def _end_that_holds(
    problem: Problem, schedule: Schedule, place: int, confidence: float, runs: int, seed: int
) -> float:
    ends = runs_of(problem, schedule, runs, seed).order_ends[:, place]
    end, clock = end_quantile(confidence, ends), problem.line.clock
    if end is None or (clock and end >= clock.last_time):
        fault = f"the order does not end in {confidence:.1%} of the runs"
        raise InputError(f"{fault}; see albp risk for the cause", "no date can be promised")
    return problem.to_time(-(-to_milli(end) // problem.tick))


def _require_allowed_changes(problem: Problem, plan: Plan, among: np.ndarray, fix: str) -> None:
    for task in np.flatnonzero(among & (plan.setup >= problem.setups.forbidden))[:1].tolist():
        line = problem.expanded
        name, station = line.tasks[task].id, line.stations[plan.station[task]].id
        fault = f"task {name!r} would need a forbidden changeover on {station!r}"
        raise InputError(f"{fault}; {fix}", "no date can be promised")


def _wanted_by(line: Line, by: float | datetime | str | None) -> float | None:
    return None if by is None else time_given(by, line.clock, "--by", line.due_time)


def _with_order(line: Line, product: str, quantity: int, name: str | None) -> Line:
    if product not in (products := [item.id for item in line.products]):
        fix = suggestion(product, products) if products else "the line has no products to promise"
        raise InputError(f"unknown product {product!r}; {fix}")
    taken = {item.id for item in line.orders} | {item.id for item in line.tasks}
    names = ("new" if number == 1 else f"new-{number}" for number in count(1))
    name = name or next(candidate for candidate in names if candidate not in taken)
    document = line.to_dict()
    order = {"id": name, "product": product, "quantity": quantity, "lot": quantity}
    document["orders"] = [*document.get("orders", ()), order]
    return with_details(Line.from_dict(document, "with the new order"), details_of(line))


def _schedule(problem: Problem, plan: Plan, earlier: Schedule, began: float) -> Schedule:
    schedule = with_late_listed(problem, plan, "promise", perf_counter() - began)
    new_order = len(problem.line.orders) - 1
    notes = [*mismatch_notes(problem, earlier, new_order), *problem.state_notes]
    if schedule.late:
        notes.append(f"{len(schedule.late)} tasks end after their deadline or the horizon")
    return schedule.model_copy(update={"notes": notes})
