"""A what-if replanned with and without its changes, and the two plans side by side."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

from albp_rllib.model.checker import check
from albp_rllib.model.dates import time_of
from albp_rllib.model.errors import InputError
from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.baseline import on_the_clock_of
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.states.state import State
from albp_rllib.model.wording import Wording
from albp_rllib.planning.what_if import Impact, Scenario, what_if
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.first_plans import is_on_time
from albp_rllib.solvers.late import with_late_listed
from albp_rllib.solvers.replanning.earlier import in_earlier_sequence, kept_plan
from albp_rllib.solvers.replanning.lock_faults import missed_locks_note
from albp_rllib.solvers.replanning.request import replanning_problem, require_change_cost
from albp_rllib.solvers.result import checked_schedule
from albp_rllib.solvers.solve import solve

NO_EFFECT = "these changes have no effect: every task runs as it would without them"
BORROWED = "the search without the changes found these sequences"


class WhatIfComparison(NamedTuple):
    """The plans with and without some changes. No cost in it includes the price of changes."""

    scenario: Scenario
    """The changed line and its state. Its `before` is the old plan as it stands."""
    before: Impact
    """The figures without the changes, after the same search effort as `after`."""
    shifted: Schedule
    """The plan with the changes in which every station keeps its sequence, if there is one."""
    after: Schedule
    """The replan with the changes. If there is none, its `status` and `notes` say why."""
    has_effect: bool
    """False if every task runs as it would without the changes. Nothing is searched then."""
    change_cost: float | None
    """The price per changed task in both searches."""

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `albp what-if --json` prints."""
        plans = {"shifted": self.shifted, "after": self.after}
        sides: dict[str, Impact | None] = {"planned": self.scenario.before, "before": self.before}
        sides |= {
            k: self.scenario.impact(plan) if plan.found else None for k, plan in plans.items()
        }
        return {
            "format": "albp-what-if/1",
            "now": self.scenario.state.to_dict().get("now", 0),
            "has_effect": self.has_effect,
            "change_cost": self.change_cost,
            **{key: impact and impact.to_dict() for key, impact in sides.items()},
            "notes": self.after.notes,
            "schedule": self.after.to_dict(),
        }


def compare_what_if(
    line: Line,
    schedule: Schedule,
    now: float | datetime | str | None = None,
    *,
    down: Mapping[str, float | datetime | str | None] | None = None,
    orders: Sequence[Mapping[str, Any]] = (),
    shifts: Sequence[Mapping[str, str | None]] = (),
    breakdowns: Sequence[Mapping[str, Any]] = (),
    overtime: Sequence[Mapping[str, Any]] = (),
    absences: Sequence[Mapping[str, Any]] = (),
    deliveries: Sequence[Mapping[str, Any]] = (),
    changed_orders: Sequence[Mapping[str, Any]] = (),
    state: State | None = None,
    freeze_until: float | datetime | str | None = None,
    change_cost: float | Literal["auto"] = "auto",
    unlock: Sequence[str] = (),
    time_limit: float | None = None,
    seed: int = 0,
    allow_late: bool = False,
    policy: Policy | str | Path | None = None,
    workers: int | None = None,
    on_progress: Callable[[WhatIfComparison], object] | None = None,
) -> WhatIfComparison:
    """Replan with and without the changes of `what_if`, with the same search effort.

    Each side may then take the other's sequences, so that luck in one search is not taken for an
    effect of the changes.

    Args:
        line: The line or plant.
        schedule: The plan that is being followed.
        now: When the changes come, as a time or a date. The default is the state's time.
        down: Stations that break down, as for `what_if`.
        orders: Rush orders, as for `what_if`.
        shifts: Further weekly shifts, as for `what_if`.
        breakdowns: Breakdowns with a start and an end, as for `what_if`.
        overtime: Overtime on some stations, as for `what_if`.
        absences: Absent operators, as for `what_if`.
        deliveries: Further or later deliveries, as for `what_if`.
        changed_orders: Changed or cancelled orders, as for `what_if`.
        state: The state from which `schedule` was planned, or a later one. In a later one the
            plan keeps its sequences.
        freeze_until: The end of the frozen zone. Tasks that the plan starts before then keep their
            station and their place in its sequence.
        change_cost: The price per changed task in both searches, as in `solve`.
        unlock: Tasks, orders and stations that are exempt from the pins and the frozen zone.
        time_limit: The seconds for both searches together. Without it each is short, and repeats
            exactly.
        seed: The seed of both searches.
        allow_late: Whether the plans may list late tasks if the deadlines cannot hold.
        policy: The policy that the searches steer where changes cost next to nothing.
        workers: The most cores to use. The default is all of them.
        on_progress: A function that gets the comparison so far, from any thread.

    Returns:
        The plans and their figures.

    Raises:
        InputError: A change does not fit the line, or the plan does not.
    """
    require_change_cost(change_cost, schedule)
    schedule = brought_up_to_date(line, schedule, state)
    now = (state or State()).now if now is None else now
    unchanged = what_if(line, schedule, now, state=state)
    require_work_left(line, schedule, unchanged.state)
    changes: dict[str, Any] = {"down": down, "orders": orders, "shifts": shifts}
    changes |= {"breakdowns": breakdowns, "overtime": overtime, "absences": absences}
    changes |= {"deliveries": deliveries, "changed_orders": changed_orders}
    changed = what_if(line, schedule, now, state=state, **changes)
    locks: dict[str, Any] = {"freeze_until": freeze_until, "unlock": unlock}
    price = replanning_problem(
        changed.line, changed.state, schedule, change_cost=change_cost, **locks
    ).change_cost

    def replan(side: Scenario, **options: Any) -> Schedule:
        options |= locks | {"state": side.state, "start_from": schedule, "change_cost": price}
        return solve(side.line, **options)

    kept, shifted = (replan(scenario, method="shifted") for scenario in (unchanged, changed))
    has_same_dates = shifted.found and changed.impact(shifted).cost == unchanged.impact(kept).cost
    if has_same_dates and _places(shifted) == _places(kept):
        after = shifted.with_note(NO_EFFECT)
        return WhatIfComparison(changed, unchanged.impact(kept), shifted, after, False, price)

    def so_far(after: Schedule) -> None:
        if on_progress:
            on_progress(WhatIfComparison(changed, unchanged.before, shifted, after, True, price))

    search = partial(replan, time_limit=time_limit and time_limit / 2, seed=seed, workers=workers)
    search = partial(search, method="search", allow_late=allow_late, policy=policy)
    after = search(changed, on_progress=on_progress and so_far)
    before = search(unchanged)
    if after.found and before.found:
        follow = partial(_following, schedule, price, locks)
        before, after = (
            _cheaper(unchanged, before, follow(unchanged, after)),
            _cheaper(changed, after, follow(changed, before)),
        )
    figures = unchanged.impact(before) if before.found else unchanged.before
    return WhatIfComparison(changed, figures, shifted, after, True, price)


def require_work_left(line: Line, schedule: Schedule, state: State) -> None:
    end, words = max((entry.end for entry in schedule.tasks), default=0), Wording.of(line)
    if (now := time_of(state.now, line.clock)) >= end > 0:
        raise InputError(
            f"the plan ends at {words.moment(end)}, so nothing is left of it at "
            f"{words.moment(now)}; choose an earlier time"
        )


def brought_up_to_date(line: Line, schedule: Schedule, state: State | None) -> Schedule:
    """The schedule if it holds from the state. Otherwise its sequences, at the state's times."""
    given, schedule = schedule, on_the_clock_of(line.clock, schedule)
    if (state is None and schedule is given) or not check(line, schedule, state, allow_late=True):
        return schedule
    problem = replanning_problem(line, state, schedule)
    if (plan := kept_plan(problem)) is None or not is_on_time(problem.with_deadlines(NEVER), plan):
        fault = "the plan's sequences cannot go on from this state; replan with albp solve first"
        raise InputError(missed_locks_note(problem, plan) or fault)
    shifted = with_late_listed(problem, plan, "shifted", 0)
    return shifted.model_copy(update={"changes": []})


def _places(schedule: Schedule) -> set[tuple[str, str, float, float]]:
    return {(entry.id, entry.station, entry.start, entry.end) for entry in schedule.tasks}


def _following(
    earlier: Schedule, price: float | None, locks: dict[str, Any], side: Scenario, other: Schedule
) -> Schedule | None:
    """The other side's sequences on this side, as a replan of the earlier plan."""
    problem = replanning_problem(side.line, side.state, earlier, change_cost=price, **locks)
    plan = in_earlier_sequence(problem, other)
    if plan is None or not is_on_time(problem, plan):
        return None
    return checked_schedule(problem, plan, other.method, other.seconds).with_note(BORROWED)


def _cheaper(side: Scenario, searched: Schedule, borrowed: Schedule | None) -> Schedule:
    is_better = borrowed and (
        searched.late or side.impact(borrowed).cost < side.impact(searched).cost
    )
    return borrowed if borrowed and is_better else searched
