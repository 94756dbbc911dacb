"""One entry to every method."""

from math import isfinite
from pathlib import Path

from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedule import Schedule
from albp_rllib.model.state import State
from albp_rllib.policies.bundle import Policy, load_policy
from albp_rllib.solvers.infeasible import evident_infeasibility
from albp_rllib.solvers.rollout import solve_by_policy
from albp_rllib.solvers.rules import RULES, solve_by_rule
from albp_rllib.solvers.warm_up import load_kernels

METHODS = ("policy", "exact", "hybrid", "rule")
MAX_SAMPLES = 1_000_000
MAX_SEED = 2**31 - 1
FALLBACK_SECONDS = 10.0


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
    if chosen in ("policy", "hybrid") and not isinstance(policy, Policy):
        policy = load_policy(policy)
    if chosen != "exact":
        load_kernels(with_policy=chosen != "rule")

    def solver(problem: Problem, limit: float | None) -> Schedule:
        if refusal := evident_infeasibility(problem, chosen):
            return refusal
        if chosen == "rule":
            return solve_by_rule(problem, rule)
        if chosen == "exact":
            return _exact(problem, limit, seed)
        assert isinstance(policy, Policy)
        if chosen == "hybrid":
            from albp_rllib.solvers.hybrid import solve_hybrid

            return solve_hybrid(problem, policy, samples, limit, seed)
        schedule = solve_by_policy(problem, policy, samples, limit, seed)
        return schedule if schedule.found or method else _fall_back(problem, schedule, seed)

    if allow_late:
        from albp_rllib.solvers.late import solve_late

        return solve_late(Problem.of(line, state), solver, time_limit=time_limit, seed=seed)
    return solver(Problem.of(line, state), time_limit)


def _exact(problem: Problem, time_limit: float | None, seed: int) -> Schedule:
    # OR-Tools takes half a second to import, and the serving image goes without it.
    from albp_rllib.solvers.exact import solve_exact

    return solve_exact(problem, time_limit=time_limit, seed=seed)


def _fall_back(problem: Problem, failed: Schedule, seed: int) -> Schedule:
    schedule = _exact(problem, FALLBACK_SECONDS, seed)
    return schedule.with_note(
        "the policy met only dead ends, so the exact solver took over"
    ).model_copy(update={"seconds": round(failed.seconds + schedule.seconds, 6)})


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
