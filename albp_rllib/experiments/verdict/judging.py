"""Judging the policy of a trial that has ended."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import numpy as np

from albp_rllib.evaluation.intervals import ratio_of_means
from albp_rllib.experiments.running.checkpoints import unpacked
from albp_rllib.experiments.running.deadline import has_passed
from albp_rllib.experiments.running.job import TrialJob
from albp_rllib.experiments.running.records import TrialRecord
from albp_rllib.experiments.verdict.baselines import Baselines, MethodResults
from albp_rllib.experiments.verdict.document import (
    Lines,
    MethodFigures,
    Ratio,
    SearchComparison,
    SearchTime,
    Verdict,
)
from albp_rllib.experiments.verdict.running import judge_running
from albp_rllib.policies.bundle import Policy, load_policy, shipped_like
from albp_rllib.rl.general.lines import LineSource
from albp_rllib.tracker.artifacts import CHECKPOINT

SEARCHED_LINES, SEARCH_STEPS = 6, 6
"""The search runs on this many lines, with a time limit that doubles up to the budget."""
LEAST_COST = 0.5
"""In a geometric mean, a plan that costs nothing counts as this much."""


def judge(job: TrialJob, record: TrialRecord) -> Verdict | None:
    """Compute a trial's verdict. If time runs out, omit the searches, or return None."""
    if not has_passed(job.deadline.judging):
        with suppress(TimeoutError):
            return _judge(job, record)
    return None


def _judge(job: TrialJob, record: TrialRecord) -> Verdict:
    if job.spec.stream:
        return judge_running(job, *_policy_and_start(job, record), record.decisions)
    source, budget = LineSource(job.judged_as), job.config.budget
    on: Lines = "unseen"
    if source.has_unseen:
        lines = source.unseen(budget.unseen)
    elif job.spec.validation:
        on, lines = "validation", source.validation()[bool(source.line) :]
    else:
        on, lines = "training", source.validation()
    baselines = Baselines(lines, job.folder, job.deadline.judging)
    policy, first = _policy_and_start(job, record, on == "unseen")
    # The lines of a family differ in size by orders of magnitude, and none may outweigh the rest.
    geometric = job.spec.family is not None
    shipped = shipped_like(policy)
    trained, start = baselines.policy(policy), baselines.policy(first) if first else None
    verdict = verdict_on(baselines, on, trained, start, geometric, budget.search_seconds, shipped)
    is_steered = policy.plant or any(problem.goal.has_due_dates for problem in baselines.problems)
    if is_steered and budget.search_seconds and budget.searched:
        kept = first if first and verdict.rejected else policy
        with suppress(TimeoutError):
            verdict.searches = compare_searches(
                baselines, kept, shipped, budget.search_seconds, budget.searched, geometric
            )
    return verdict


def compare_searches(
    baselines: Baselines,
    trained: Policy,
    shipped: Policy,
    seconds: float,
    most_lines: int,
    geometric: bool = False,
) -> SearchComparison:
    lines = min(most_lines, len(baselines.lines))
    with_trained, with_shipped = (baselines.search(seconds, lines, p) for p in (trained, shipped))
    return SearchComparison(
        seconds=seconds,
        lines=lines,
        trained=round(_mean(with_trained.costs, geometric), 3),
        shipped=round(_mean(with_shipped.costs, geometric), 3),
        ratio=_ratio(with_trained, with_shipped, geometric),
    )


def verdict_on(
    baselines: Baselines,
    on: Lines,
    trained: MethodResults,
    start: MethodResults | None = None,
    geometric: bool = False,
    search_seconds: float = 0,
    shipped: Policy | None = None,
) -> Verdict:
    """Compare `trained` with the baselines. If it is worse than `start`, judge the start."""
    mean = partial(_mean, geometric=geometric)

    def standing(results: MethodResults) -> tuple[bool, float]:
        return results.dead_ends == len(results.costs), mean(results.costs)

    rejected = None
    if start and standing(trained) > standing(start):
        trained, rejected = start, trained
    has_due_dates = any(problem.goal.has_due_dates for problem in baselines.problems)

    def figures(results: MethodResults, compared: bool = True) -> MethodFigures:
        late = fmean(results.late_orders) if has_due_dates and results.late_orders else None
        return MethodFigures(
            cost=round(mean(results.costs), 3),
            dead_ends=results.dead_ends,
            late_orders=late and round(late, 3),
            ratio=_ratio(trained, results, geometric) if compared else None,
        )

    def search_time() -> SearchTime:
        lines = min(SEARCHED_LINES, len(trained.costs))
        if standing(baselines.rule()) <= standing(trained):
            return SearchTime(seconds=0, reached=True, lines=len(trained.costs))
        # Annealing cools over the whole limit, so a long search says little about a short one.
        for seconds in (search_seconds / 2**step for step in reversed(range(SEARCH_STEPS))):
            if mean(baselines.search(seconds, lines).costs) <= mean(trained.costs[:lines]):
                return SearchTime(seconds=seconds, reached=True, lines=lines)
        return SearchTime(seconds=search_seconds, reached=False, lines=lines)

    verdict = Verdict(
        on=on,
        lines=len(baselines.lines),
        measure="cost" if any(p.expanded.has_cost for p in baselines.problems) else "makespan",
        mean="geometric" if geometric else "arithmetic",
        trained=figures(trained, compared=False),
        shipped=figures(baselines.policy(shipped or load_policy())),
        rule=figures(baselines.rule()),
        start=figures(start) if start else None,
        rejected=figures(rejected) if rejected else None,
    )
    with suppress(TimeoutError):
        verdict.search = search_time() if search_seconds else None
    return verdict


def _mean(costs: list[float], geometric: bool) -> float:
    if not geometric:
        return float(np.mean(costs))
    return float(np.exp(np.log(np.maximum(costs, LEAST_COST)).mean()))


def _ratio(results: MethodResults, other: MethodResults, geometric: bool) -> Ratio | None:
    if not any(other.costs) or len(results.costs) in (results.dead_ends, other.dead_ends):
        return None
    numerators, denominators = (
        np.maximum(method.costs, LEAST_COST * geometric) for method in (results, other)
    )
    value, low, high = (round(v, 4) for v in ratio_of_means(numerators, denominators, geometric))
    has_interval = len(results.costs) > 1 and np.isfinite(high)
    return Ratio(value=value, low=low, high=high) if has_interval else Ratio(value=value)


def _policy_and_start(
    job: TrialJob, record: TrialRecord, with_start: bool = True
) -> tuple[Policy, Policy | None]:
    assert record.best is not None
    policy = _exported(job, record.best.checkpoint)
    if not (with_start and record.start):
        return policy, None
    is_the_start = record.start.checkpoint == record.best.checkpoint
    return policy, policy if is_the_start else _start(job, record.start.checkpoint)


def _exported(job: TrialJob, checkpoint: str) -> Policy:
    """Export and load a checkpoint, so that the verdict is on the network that a user would get."""
    from albp_rllib.rl.export import export_bundle

    with unpacked(job.folder, checkpoint) as files:
        export_bundle(files / CHECKPOINT, files / "bundle", {})
        return load_policy(files / "bundle")


def _start(job: TrialJob, checkpoint: str) -> Policy:
    """The starting policy. The bundle of `init=` is preferred, so that trials share its costs."""
    if job.spec.initial_bundle is None:
        return _exported(job, checkpoint)
    with TemporaryDirectory() as folder:
        for name, content in job.spec.initial_bundle.items():
            Path(folder, name).write_bytes(content)
        return load_policy(folder)
