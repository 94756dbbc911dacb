"""One entry to every method."""

from collections.abc import Iterator
from importlib import import_module
from math import isfinite
from pathlib import Path
from time import perf_counter

from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedule import Schedule
from albp_rllib.model.state import State
from albp_rllib.model.state_faults import state_warnings
from albp_rllib.model.timing.plans import Plan
from albp_rllib.policies.bundle import Policy, load_policy
from albp_rllib.solvers.infeasible import evident_infeasibility
from albp_rllib.solvers.rollout import solve_by_policy
from albp_rllib.solvers.rules import RULES, solve_by_rule
from albp_rllib.solvers.warm_up import load_kernels

METHODS = ("policy", "exact", "hybrid", "rule")
MAX_SAMPLES = 1_000_000
MAX_SEED = 2**31 - 1
FALLBACK_SECONDS = 10.0
DEFAULT_TIME_LIMITS = {"exact": 60.0, "hybrid": 10.0}
FINISHING = 4
"""Writing and checking a schedule takes about this many times as long as compiling its problem."""


def solve(
    line: Line,
    *,
    method: str | None = None,
    policy: Policy | str | Path | None = None,
    state: State | None = None,
    samples: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    rule: str | None = None,
    allow_late: bool = False,
) -> Schedule:
    """A checked schedule for the line, or a result whose status says why there is none.

    With no `method`, a `rule` is used if named, the hybrid if there is a `time_limit`, and the
    policy otherwise; if the policy meets only dead ends, the exact solver takes over.
    """
    _check_options(method, samples, time_limit, seed, rule)
    chosen = method or ("rule" if rule else "policy" if time_limit is None else "hybrid")
    unused = list(_unused_options(chosen, policy, samples, time_limit, seed, allow_late))
    if chosen in ("policy", "hybrid") and not isinstance(policy, Policy):
        policy = load_policy(policy)
    load_kernels(with_policy=chosen in ("policy", "hybrid"))
    if chosen in ("exact", "hybrid") or (allow_late and time_limit):
        # OR-Tools takes half a second to import, and the serving image goes without it.
        import_module("albp_rllib.solvers.exact")

    def solver(problem: Problem, limit: float | None) -> Schedule:
        if refusal := evident_infeasibility(problem, chosen):
            return refusal
        if chosen == "rule":
            return solve_by_rule(problem, rule, limit)
        if chosen == "exact":
            return _exact(problem, limit, seed)
        assert isinstance(policy, Policy)
        if chosen == "hybrid":
            from albp_rllib.solvers.hybrid import solve_hybrid

            return solve_hybrid(problem, policy, samples, limit, seed)
        schedule = solve_by_policy(problem, policy, samples, limit, seed)
        return schedule if schedule.found or method else _fall_back(problem, schedule, seed)

    def improve(problem: Problem, limit: float, plan: Plan) -> Schedule:
        return _exact(problem, limit, seed, plan).model_copy(update={"method": chosen})

    began = perf_counter()
    problem, limit = Problem.of(line, state), time_limit or DEFAULT_TIME_LIMITS.get(chosen)
    if limit is not None:
        limit = max(limit - (1 + FINISHING) * (perf_counter() - began), 1e-9)
    if allow_late:
        from albp_rllib.solvers.late import solve_late

        more = improve if chosen in ("exact", "hybrid") else None
        schedule = solve_late(problem, solver, time_limit=limit, seed=seed, improve=more)
    else:
        schedule = solver(problem, limit)
    notes = [*unused, *state_warnings(problem.expanded, problem.situation)]
    return schedule.model_copy(update={"notes": [*schedule.notes, *notes]}) if notes else schedule


def _exact(
    problem: Problem, time_limit: float | None, seed: int, hint: Plan | None = None
) -> Schedule:
    from albp_rllib.solvers.exact import solve_exact

    return solve_exact(problem, time_limit=time_limit, seed=seed, hint=hint)


def _fall_back(problem: Problem, failed: Schedule, seed: int) -> Schedule:
    schedule = _exact(problem, FALLBACK_SECONDS, seed)
    return schedule.with_note(
        "the policy met only dead ends, so the exact solver took over"
    ).model_copy(update={"seconds": round(failed.seconds + schedule.seconds, 6)})


def _unused_options(
    method: str,
    policy: object,
    samples: int | None,
    time_limit: float | None,
    seed: int,
    allow_late: bool,
) -> Iterator[str]:
    """Notes rather than faults, since programs that pass them have always worked."""
    has_policy = method in ("policy", "hybrid")
    is_one_pass = method == "rule" or (
        method == "policy" and (samples or (time_limit and 2) or 1) == 1
    )
    unused = {
        "policy": policy is not None and not has_policy,
        "samples": samples is not None and not has_policy,
        "seed": seed and is_one_pass and not allow_late,
    }
    what = "one pass of the policy" if method == "policy" else f"the {method} method"
    yield from (f"--{name} is not used by {what}; leave it out" for name in unused if unused[name])


def _check_options(
    method: str | None,
    samples: int | None,
    time_limit: float | None,
    seed: int,
    rule: str | None,
) -> None:
    faults = []
    if method is not None and method not in METHODS:
        faults.append(f"unknown method {method!r}; {suggestion(method, METHODS)}")
    if rule is not None and rule not in RULES:
        faults.append(f"unknown rule {rule!r}; {suggestion(rule, RULES)}")
    if rule is not None and method not in (None, "rule"):
        faults.append(f"rule {rule!r} does not go with method {method!r}; leave one out")
    if samples is not None and not 1 <= samples <= MAX_SAMPLES:
        faults.append(f"samples is {samples}; use 1 to {MAX_SAMPLES:,}")
    if time_limit is not None and not (isfinite(time_limit) and time_limit > 0):
        faults.append(f"the time limit is {time_limit}; use a number of seconds above 0")
    if not 0 <= seed <= MAX_SEED:
        faults.append(f"seed is {seed}; use 0 to {MAX_SEED}")
    if faults:
        raise InputError(faults)
