"""Every method on a problem with pinned starts, frozen tasks or a price on changes."""

from collections.abc import Callable
from time import perf_counter

from albp_rllib.model.problem import Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.timing.plans import Plan, plan_cost
from albp_rllib.solvers.first_plans import first_plan, is_on_time, plan_of
from albp_rllib.solvers.replanning.disturbance import disturbed_tasks, planned_cost
from albp_rllib.solvers.replanning.earlier import kept_plan, plans_like
from albp_rllib.solvers.replanning.lock_faults import missed_locks_note
from albp_rllib.solvers.replanning.unfrozen import UnfrozenWork
from albp_rllib.solvers.result import INTERRUPTED, checked_schedule, no_schedule
from albp_rllib.solvers.search.progress import Hooks
from albp_rllib.solvers.standing import best_of

NEARLY_FREE = 0.05
"""Where changing every task costs under this share of the plan, the usual search goes first."""
FIRST_REPAIR_SHARE, FREE_SHARE = 0.4, 0.85
"""The shares of the time by which a first repair and the usual search have ended."""
LEAST_WORK, WORK_PER_DISTURBED_TASK = 200_000, 20_000

Method = Callable[[Problem, float | None, Hooks], Schedule]
"""A function that solves a problem within a time limit."""


def by_one_pass(problem: Problem, solver: Callable[[Problem], Schedule], method: str) -> Schedule:
    """Plan what is not frozen by a rule or a policy, and fit the result around the locks.

    It cannot weigh changes. Where they have a price, the earlier sequences stay if that is cheaper.
    """
    began, kept = perf_counter(), kept_plan(problem)
    free = UnfrozenWork(problem, kept)
    proposal = solver(free.problem) if free.problem else None
    fitted = free.whole_plan(proposal) if proposal else None
    is_priced = problem.stability is not None and problem.stability.price > 0
    others = [kept] if is_priced else []
    if not (fitted and is_on_time(problem, fitted)):
        others = [kept, first_plan(problem)]
    plan, notes = best_of(problem, [fitted, *others]), proposal.notes if proposal else []
    if not (plan and is_on_time(problem, plan)):
        note = missed_locks_note(problem, plan) or "no plan holds the deadlines; try the search"
        return no_schedule(problem, method, perf_counter() - began, "not_found", note)
    if proposal and plan is not fitted:
        origin = (
            "keeps the earlier sequences" if plan is kept else "takes the most urgent task first"
        )
        notes = [
            f"this plan {origin}, as the {method}'s own was dearer or missed a pin or deadline"
        ]
    schedule = checked_schedule(problem, plan, method, perf_counter() - began)
    return schedule.model_copy(update={"notes": notes})


def by_search(problem: Problem, search: Method, limit: float | None, hooks: Hooks) -> Schedule:
    """Repair the earlier plan by search. The usual search also runs if its plan may be cheaper.

    It goes first where changes cost next to nothing. Where the damage is greater than the price of
    changing every task, it runs if a first repair leaves it so.
    """
    began, kept, stability = perf_counter(), kept_plan(problem), problem.stability
    assert stability is not None

    def seconds_until(share: float) -> float | None:
        return limit and max(share * limit - (perf_counter() - began), 1e-9)

    earlier = problem.baseline.schedule if problem.baseline else None
    all_changes = stability.price * len(stability.compared)
    start = best_of(problem, plans_like(problem, earlier)) if earlier and all_changes else None
    may_be_freed, most_work, is_stopped = True, 2 * LEAST_WORK, False
    if kept and earlier and start and all_changes > NEARLY_FREE * plan_cost(problem, start):
        disturbed = int(disturbed_tasks(problem, kept, earlier).sum())
        hooks = hooks._replace(most_work=LEAST_WORK + WORK_PER_DISTURBED_TASK * disturbed)
        worth_freeing = planned_cost(problem, earlier) + all_changes
        if plan_cost(problem, start) > worth_freeing:
            first = search(problem, seconds_until(FIRST_REPAIR_SHARE), hooks)
            start = plan_of(problem, first) if first.found else start
            is_stopped = INTERRUPTED in first.notes
        else:
            most_work = int(hooks.most_work)
        may_be_freed = plan_cost(problem, start) > worth_freeing
    if may_be_freed and not is_stopped and (free := UnfrozenWork(problem, kept)).problem:
        watching = hooks.on_progress and _as_whole_plans(problem, free, start, hooks.on_progress)
        proposal = search(free.problem, seconds_until(FREE_SHARE), Hooks(earlier, watching))
        start = best_of(problem, [start, free.whole_plan(proposal)])
        is_stopped = INTERRUPTED in proposal.notes
    hooks = hooks._replace(start=start, most_work=most_work)
    schedule = search(problem, 1e-9 if is_stopped else seconds_until(1), hooks)
    if is_stopped and INTERRUPTED not in schedule.notes:
        schedule = schedule.with_note(INTERRUPTED)
    return schedule.model_copy(update={"seconds": round(perf_counter() - began, 6)})


def _as_whole_plans(
    problem: Problem, free: UnfrozenWork, best: Plan | None, listener: Callable[[Schedule], object]
) -> Callable[[Schedule], None]:
    """A callback that completes each proposal, and passes on those that beat the best so far."""

    def report(proposal: Schedule) -> None:
        nonlocal best
        plan = free.whole_plan(proposal)
        if plan and is_on_time(problem, plan) and best_of(problem, [best, plan]) is plan:
            best = plan
            listener(checked_schedule(problem, plan, proposal.method, proposal.seconds))

    return report
