"""The exact baseline: CP-SAT with a time limit, a proven bound and an honest status."""

from time import perf_counter

from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedule import Schedule
from albp_rllib.model.timing.plans import Plan
from albp_rllib.solvers.exact_conflict import explain
from albp_rllib.solvers.exact_model import ExactModel
from albp_rllib.solvers.exact_search import Outcome, Search, option_count
from albp_rllib.solvers.exact_start import first_plan, makespan_of
from albp_rllib.solvers.infeasible import evident_infeasibility
from albp_rllib.solvers.result import checked_schedule, no_schedule

METHOD = "exact"
DEFAULT_TIME_LIMIT = 60.0
SMALL_LINE_OPTIONS = 400
SMALL_LINE_EFFORT = 0.1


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
    limit = DEFAULT_TIME_LIMIT if time_limit is None else time_limit
    search = Search(began + limit, seed, workers)
    plan, bound, proven = _minimise(problem, search, hint or _first_plan_on_time(problem))
    if plan is not None:
        return checked_schedule(problem, plan, METHOD, perf_counter() - began, bound)
    if proven:
        tasks, note = explain(problem, search, perf_counter() - began)
        return no_schedule(problem, METHOD, perf_counter() - began, "infeasible", note, tasks)
    note = (
        f"no schedule was found in {limit:g} s, nor a proof that there is none; raise the time "
        "limit, or allow late tasks"
    )
    return no_schedule(problem, METHOD, perf_counter() - began, "not_found", note)


def _first_plan_on_time(problem: Problem) -> Plan | None:
    plan = first_plan(problem)
    return plan if plan and (plan.end <= problem.deadline).all() else None


def _minimise(problem: Problem, search: Search, plan: Plan | None) -> Outcome:
    best = Outcome(plan, lower_bound(problem), proven=False)
    if option_count(problem) <= SMALL_LINE_OPTIONS and search.workers != 1:
        # One worker settles most small lines at once and, unlike several, always the same way.
        alone = search.within(search.seconds_left / 3)._replace(workers=1)
        best = _improve(problem, alone, best, SMALL_LINE_EFFORT)
    return best if best.proven else _improve(problem, search, best)


def _improve(
    problem: Problem, search: Search, best: Outcome, effort: float | None = None
) -> Outcome:
    upper_bound = makespan_of(problem, best.plan) if best.plan else None
    if upper_bound == best.bound or not search.can_model(problem):
        return best._replace(proven=upper_bound == best.bound)
    exact = ExactModel(problem, upper_bound)
    exact.model.add(exact.makespan >= best.bound)
    if best.plan:
        exact.hint(best.plan)
    found = search.run(exact, effort)
    return Outcome(found.plan or best.plan, max(found.bound, best.bound), found.proven)
