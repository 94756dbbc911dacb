"""One entry to every method."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from importlib import import_module
from pathlib import Path
from threading import Event
from time import perf_counter
from typing import Literal

from albp_rllib.engine.support import UNSUPPORTED, require_for_general_policy
from albp_rllib.model.errors import InputError
from albp_rllib.model.keys import in_words
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedules.baseline import on_the_clock_of
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.states.state import State
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.queries import load_calendar_queries
from albp_rllib.policies.bundle import SHIPPED_BY_NAME, Policy, load_policy
from albp_rllib.solvers.first_plans import cheapest_on_time
from albp_rllib.solvers.infeasible import evident_infeasibility
from albp_rllib.solvers.just_in_time import just_in_time as start_late
from albp_rllib.solvers.just_in_time import require_margin
from albp_rllib.solvers.options import DEFAULT_TIME_LIMITS, WITH_POLICY, check_options
from albp_rllib.solvers.replanning.earlier import (
    mismatch_notes,
    plans_like,
    solve_by_shifting,
)
from albp_rllib.solvers.replanning.request import (
    left_as_it_is,
    replanning_problem,
    require_change_cost,
    stability_cost_notes,
)
from albp_rllib.solvers.result import setup_notes
from albp_rllib.solvers.rollout import policy_for, solve_by_policy
from albp_rllib.solvers.rules import solve_by_rule
from albp_rllib.solvers.search.progress import NO_HOOKS, Hooks
from albp_rllib.solvers.stopping import stopped_by
from albp_rllib.solvers.warm_up import load_for, load_kernels, load_replanning, load_walkers

FALLBACK_SECONDS = 10.0
OUTPUT_TIME_FACTOR = 4
"""Writing and checking a schedule takes about this many times as long as compiling its problem."""
MAX_OUTPUT_SECONDS_PER_TASK = 7e-5
"""Cap on the time reserved per task for output, in case a garbage collection skews the timing."""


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
    workers: int | None = None,
    start_from: Schedule | None = None,
    on_progress: Callable[[Schedule], object] | None = None,
    stop: Event | None = None,
    freeze_until: float | datetime | str | None = None,
    change_cost: float | Literal["auto"] | None = None,
    unlock: Sequence[str] = (),
    just_in_time: float | None = None,
) -> Schedule:
    """Schedule a line, and verify the result with the independent checker.

    Args:
        line: The line or plant, as `read_line` gives it.
        method: "search", "hybrid", "policy", "exact", "rule" or "shifted". Without one, a `rule`
            is used if it is named, the hybrid if there is a `time_limit`, the policy if there are
            `samples`, and otherwise a short search that repeats exactly. If one of those last two
            finds no schedule, the exact solver takes over.
        policy: A policy, or any name that `load_policy` takes. The default is the shipped general
            one. The search and the hybrid steer a plant policy, and on an order book by default the
            shipped one, which "shipped-plant" names.
        state: Where the line stands. Only the rest of the work is planned.
        samples: The passes of the policy, of which the first is the greedy one.
        time_limit: The seconds to search for.
        seed: The seed of the samples and the searches.
        rule: The name of a dispatching rule. The rule method otherwise takes the best of them.
        allow_late: If the deadlines cannot hold, the schedule lists its late tasks.
        workers: The most cores to use. The default is all of them.
        start_from: An earlier schedule. The search, the hybrid and the exact method start from
            it, and "shifted" keeps its stations and its sequence on each. Tasks that it lacks go
            ahead of the others, unless another place costs less.
        on_progress: A callback. The search and the hybrid call it from another thread with their
            first schedule, and then with better ones, a few times a second at most.
        stop: Once another thread sets it, the search, the hybrid or the exact method returns its
            best schedule so far.
        freeze_until: What `start_from` starts before this time or date keeps its station and its
            turn, ahead of all else there.
        change_cost: The cost gains this much for each task that has another station than in
            `start_from`, or follows another task there. "auto" chooses the amount, and leaves a
            plan as it is if nothing has made it worse.
        unlock: The state's pins and the frozen zone do not hold for these tasks, orders and
            stations.
        just_in_time: A margin in the line's unit. After solving, tasks start as late as their
            sequences allow, and no order ends after the later of its end and its due date less
            this margin. The makespan, and so the cost, may grow.

    Returns:
        The schedule. If there is none, its `status` and `notes` say why.

    Raises:
        InputError: An option is wrong, the state is impossible on the line, or a pin or a
            frozen task evidently cannot hold.
    """
    check_options(method, samples, time_limit, seed, rule, workers)
    require_change_cost(change_cost, start_from)
    require_margin(just_in_time)
    if method == "shifted" and start_from is None:
        raise InputError("the shifted method keeps an earlier schedule; name it with --start-from")
    start_from = start_from and on_the_clock_of(line.clock, start_from)
    chosen = method or (
        "rule" if rule else "hybrid" if time_limit else "policy" if samples else "search"
    )
    request = _Request(chosen, method is None, None, samples, seed, rule, workers)
    request.hooks = Hooks(start_from, on_progress)
    uses_earlier = freeze_until is not None or change_cost is not None
    notes = list(_unused_options(request, policy, time_limit, allow_late, uses_earlier))
    if chosen in WITH_POLICY:
        request.policy = policy if isinstance(policy, Policy) else load_policy(policy)
    load_calendar_queries()
    is_stable = uses_earlier or bool(state and state.pinned)
    if start_from is not None or is_stable:
        load_replanning(with_repair=is_stable, workers=workers)
    if is_stable:
        import_module("albp_rllib.solvers.replanning.stable")
    if chosen in ("exact", "hybrid") or (allow_late and time_limit):
        # OR-Tools takes half a second to import, and the serving image goes without it.
        import_module("albp_rllib.solvers.hybrid")

    began = perf_counter()
    problem = replanning_problem(line, state, start_from, freeze_until, change_cost, unlock)
    request.asked, limit = problem, time_limit or DEFAULT_TIME_LIMITS.get(chosen)
    if start_from is not None:
        notes += mismatch_notes(problem, start_from)
    if request.policy and request.policy.manifest.kind == "paper":
        # A search may be settled before it asks the policy, which must be refused all the same.
        import_module("albp_rllib.solvers.paper_rollout").require_own_line(problem, request.policy)
    if request.policy and policy_for(problem, request.policy) is not request.policy:
        request.policy = policy_for(problem, request.policy)
        lacking = in_words(problem.expanded.keys & UNSUPPORTED)
        note = f"the shipped plant policy made this plan, as the general one cannot take {lacking}"
        notes += [note] * (chosen == "policy")
    elif request.policy and request.policy.manifest.kind == "general":
        require_for_general_policy(problem.expanded)
    if limit is not None:
        spent = perf_counter() - began
        finishing = min(
            OUTPUT_TIME_FACTOR * spent, 0.01 + MAX_OUTPUT_SECONDS_PER_TASK * len(problem.done)
        )
        limit = max(limit - spent - finishing, 1e-9)
    free = replace(problem, stability=None) if problem.stability else problem
    load_for(free, chosen, request.policy, samples, workers)
    if allow_late:  # Looser deadlines may call for any other kernel.
        load_kernels(with_policy=request.policy is not None and request.policy.plant is None)
        if chosen in ("search", "hybrid"):
            load_walkers()
    run = request.run_allowing_late if allow_late else request.run
    with stopped_by(stop):
        untouched = left_as_it_is(problem, chosen) if change_cost == "auto" else None
        schedule = untouched or run(problem, limit)
    if change_cost == "auto":
        notes += stability_cost_notes(problem, schedule)
    if just_in_time is not None:
        schedule = start_late(problem, schedule, just_in_time)
    notes += [*problem.state_notes, *setup_notes(problem, schedule)]
    if request.policy and schedule.found:
        notes += _origin_notes(request.policy)
    return schedule.model_copy(update={"notes": [*schedule.notes, *notes]}) if notes else schedule


@dataclass
class _Request:
    method: str
    may_fall_back: bool
    policy: Policy | None
    samples: int | None
    seed: int
    rule: str | None
    workers: int | None
    hooks: Hooks = NO_HOOKS
    asked: Problem | None = None
    """The caller's problem. Only its plans are reported, as the others have looser deadlines."""

    def run_allowing_late(self, problem: Problem, limit: float | None) -> Schedule:
        from albp_rllib.solvers.late import solve_late

        improve = self.improve if self.method in ("exact", "hybrid") else None
        return solve_late(
            problem,
            self.run,
            time_limit=limit,
            seed=self.seed,
            improve=improve,
            workers=self.workers,
        )

    def run(self, problem: Problem, limit: float | None) -> Schedule:
        began = perf_counter()
        if refusal := evident_infeasibility(problem, self.method):
            return refusal
        schedule = self._within_locks(
            problem, limit and max(limit - (perf_counter() - began), 1e-9)
        )
        if schedule.found or not self.may_fall_back or self.method not in ("policy", "search"):
            return schedule
        note = f"the {self.method} met only dead ends, so the exact solver took over"
        schedule = self._exact(problem, FALLBACK_SECONDS).with_note(note)
        return schedule.model_copy(update={"seconds": round(perf_counter() - began, 6)})

    def improve(self, problem: Problem, limit: float, plan: Plan) -> Schedule:
        return self._exact(problem, limit, plan).model_copy(update={"method": self.method})

    def _within_locks(self, problem: Problem, limit: float | None) -> Schedule:
        hooks = self.hooks if problem is self.asked else self.hooks._replace(on_progress=None)
        if problem.stability is None or self.method in ("exact", "shifted"):
            return self._by_method(problem, limit, hooks)
        from albp_rllib.solvers.replanning.stable import by_one_pass, by_search

        if self.method in ("search", "hybrid"):
            return by_search(problem, self._by_method, limit, hooks)
        return by_one_pass(problem, partial(self._by_method, limit=limit, hooks=hooks), self.method)

    def _by_method(self, problem: Problem, limit: float | None, hooks: Hooks) -> Schedule:
        policy, samples, seed = self.policy, self.samples, self.seed
        if self.method == "rule":
            return solve_by_rule(problem, self.rule, limit)
        if self.method == "shifted" and hooks.start_from:
            return solve_by_shifting(problem, hooks.start_from)
        if policy is None:
            starts = plans_like(problem, hooks.start_from) if hooks.start_from else ()
            return self._exact(problem, limit, cheapest_on_time(problem, starts))
        if self.method == "hybrid":
            from albp_rllib.solvers.hybrid import solve_hybrid

            return solve_hybrid(problem, policy, samples, limit, seed, self.workers, hooks)
        if self.method == "search":
            from albp_rllib.solvers.search.method import solve_by_search

            return solve_by_search(
                problem,
                policy,
                samples=samples,
                time_limit=limit,
                seed=seed,
                workers=self.workers,
                hooks=hooks,
            )
        return solve_by_policy(problem, policy, samples, limit, seed)

    def _exact(self, problem: Problem, limit: float | None, hint: Plan | None = None) -> Schedule:
        from albp_rllib.solvers.exact import solve_exact

        return solve_exact(
            problem, time_limit=limit, seed=self.seed, workers=self.workers, hint=hint
        )


def _origin_notes(policy: Policy) -> list[str]:
    """A note that traces the plan to its policy's run. A folder without lineage gets none."""
    is_traced = policy.uri or "lineage" in policy.manifest.provenance
    if not is_traced or policy.name in SHIPPED_BY_NAME:
        return []
    name = policy.uri if policy.version else "the policy"
    run = f" of run {policy.run_id}" if policy.run_id else ""
    return [f"planned with {name}{run}, checksum {policy.checksum[:12]}"]


def _unused_options(
    request: _Request,
    policy: object,
    time_limit: float | None,
    allow_late: bool,
    uses_earlier: bool,
) -> Iterator[str]:
    """Notes on options that the method ignores. They are no errors, so existing callers work."""
    method, what = request.method, f"the {request.method} method"
    is_one_pass = method == "policy" and (request.samples or (2 if time_limit else 1)) == 1
    is_fixed = method == "search" and time_limit is None
    if is_one_pass or is_fixed:
        what = "one pass of the policy" if is_one_pass else "a search without a time limit"
    unused = {
        "policy": policy is not None and method not in WITH_POLICY,
        "samples": request.samples is not None and method not in WITH_POLICY,
        "seed": request.seed and (is_one_pass or method in ("rule", "shifted")) and not allow_late,
        "workers": (request.workers or 1) > 1
        and (is_fixed or method in ("policy", "rule", "shifted"))
        and not allow_late,
        "start-from": request.hooks.start_from is not None
        and method in ("policy", "rule")
        and not uses_earlier,
    }
    yield from (f"--{name} is not used by {what}; leave it out" for name in unused if unused[name])
