"""The exact baseline: CP-SAT with a time limit, a proven bound and an honest status."""

from time import perf_counter

from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.timing.plans import Plan, plan_cost
from albp_rllib.solvers.exact.conflict import explain
from albp_rllib.solvers.exact.model import ExactModel
from albp_rllib.solvers.exact.search import CpSat, CpSatResult, option_count
from albp_rllib.solvers.first_plans import cheapest_on_time, first_plan
from albp_rllib.solvers.infeasible import evident_infeasibility
from albp_rllib.solvers.options import DEFAULT_TIME_LIMITS
from albp_rllib.solvers.result import checked_schedule, no_schedule
from albp_rllib.solvers.rules import best_by_rule

METHOD = "exact"
SMALL_LINE_OPTIONS = 400
SMALL_LINE_EFFORT = 0.1
UNDECIDED = (
    "no schedule was found in the time, nor a proof that there is none; raise the time limit, or "
    "allow late tasks"
)
REFUSED = (
    "CP-SAT refused the model, as it does where numbers overflow, and more time will not help; use "
    "a larger unit, fewer decimals or smaller weights, or the search"
)


def solve_exact(
    problem: Problem,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    hint: Plan | None = None,
) -> Schedule:
    """The best schedule found in the time limit; never worse than `hint`, a feasible plan."""
    began = perf_counter()
    if refusal := evident_infeasibility(problem, METHOD):
        return refusal
    search = CpSat(
        began + (DEFAULT_TIME_LIMITS["exact"] if time_limit is None else time_limit), seed, workers
    )
    start = hint or _first_plan_on_time(problem, search)
    too_large = not (hint or search.can_model(problem))
    plan, bound, proven, was_refused = _minimise(problem, search, start)
    if plan is not None:
        schedule = checked_schedule(problem, plan, METHOD, perf_counter() - began, bound)
        note = "the line is too large for CP-SAT in this time, so this is only its first plan"
        if was_refused:
            return schedule.with_note(REFUSED)
        return schedule.with_note(note) if too_large and not proven else schedule
    if proven:
        tasks, note = explain(problem, search, perf_counter() - began)
        return no_schedule(problem, METHOD, perf_counter() - began, "infeasible", note, tasks)
    note = REFUSED if was_refused else UNDECIDED
    return no_schedule(problem, METHOD, perf_counter() - began, "not_found", note)


def _first_plan_on_time(problem: Problem, search: CpSat) -> Plan | None:
    plans = [first_plan(problem)]
    # The first plan weighs neither due dates nor set-ups, and CP-SAT is slow to mend that.
    if (problem.goal.has_due_dates or problem.setups.tables) and search.seconds_left:
        plans.append(best_by_rule(problem, stop=search.within(search.seconds_left / 2).stop)[1])
    return cheapest_on_time(problem, plans)


def _minimise(problem: Problem, search: CpSat, plan: Plan | None) -> CpSatResult:
    """The best plan that the search finds from `plan`, which holds every deadline."""
    best = CpSatResult(plan, lower_bound(problem), proven=False)
    if option_count(problem) <= SMALL_LINE_OPTIONS and search.workers != 1:
        # One worker settles most small lines at once and, unlike several, always the same way.
        alone = search.within(search.seconds_left / 3)._replace(workers=1)
        best = improve(problem, alone, best, SMALL_LINE_EFFORT)
    return best if best.proven else improve(problem, search, best)


def improve(
    problem: Problem, search: CpSat, best: CpSatResult, effort: float | None = None
) -> CpSatResult:
    """One run of CP-SAT from the best plan and bound so far."""
    upper_bound = plan_cost(problem, best.plan) if best.plan else None
    if upper_bound == best.bound:
        return best._replace(proven=True)

    def model(unrolled: int, stop: float) -> ExactModel:
        exact = ExactModel(problem, upper_bound, unrolled=unrolled, stop=stop)
        exact.model.add(exact.cost >= best.bound)
        if best.plan:
            exact.hint(best.plan)
        return exact

    result = search.settle(problem, model, best.plan, effort)
    plan = cheapest_on_time(problem, (result.plan, best.plan))
    return CpSatResult(plan, max(result.bound, best.bound), result.proven, result.was_refused)
