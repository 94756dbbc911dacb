"""The verdict on a trial in the running plant."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import partial
from math import inf, isfinite
from time import time

from pydantic import BaseModel

from albp_rllib.engine.floor.runs.running_plant import RunningPlant, StreamFigures
from albp_rllib.evaluation.streams.playing import Player, Streams, by_policy
from albp_rllib.evaluation.streams.rules import Rule, best_rule
from albp_rllib.evaluation.streams.searching import ShiftSearch
from albp_rllib.evaluation.streams.summary import StreamSummary, cost_ratio
from albp_rllib.experiments.running.deadline import has_passed, seconds_until
from albp_rllib.experiments.running.job import TrialJob
from albp_rllib.experiments.verdict.document import (
    MethodFigures,
    Ratio,
    RunningVerdict,
    ShiftSearchComparison,
    Verdict,
)
from albp_rllib.model.generators.patterns import stream_notes
from albp_rllib.model.lines.digests import digest
from albp_rllib.model.uncertainty import uncertainty_in_words
from albp_rllib.policies.bundle import Policy, load_policy
from albp_rllib.rl.plant.streams import StreamSource

SEARCHED_TASKS, FEWEST_SEARCHED_ORDERS = 1000, 10
"""The size of the search's streams, in tasks and least orders. Replanning every shift is slow."""
MOST_REPLANS = 400
"""The search is abandoned after the time of this many replans per stream."""
NO_SEARCH = "the search did not end two streams in time; albp stream runs it without a limit"


class _TunedRule(BaseModel):
    rule: Rule


def judge_running(job: TrialJob, policy: Policy, start: Policy | None, tasks: int) -> Verdict:
    """Judge a policy on unseen streams. Work after the deadline raises TimeoutError.

    `tasks` is the number of tasks that the training simulated.
    """
    source, shipped = StreamSource(job.judged_as), load_policy("shipped-plant")
    streams, seeds = source.unseen, source.unseen_seeds(job.config.budget.unseen)

    def runs_of(played: Policy) -> list[StreamFigures]:
        assert played.plant is not None
        return streams.play(_with_deadline(job, by_policy(played.plant, streams.source)), seeds)

    trained, by_shipped, rejected = runs_of(policy), runs_of(shipped), None
    by_start = (
        by_shipped if start and start.checksum == shipped.checksum else start and runs_of(start)
    )
    if start and by_start and _total(trained) > _total(by_start):
        policy, trained, rejected = start, by_start, trained
    rule = _tuned_rule(job, source, tasks)
    runs = {
        "trained": trained,
        "shipped": by_shipped,
        "rule": streams.play(_with_deadline(job, rule.play), seeds),
    }
    orders = streams.settings.orders

    def figures(stream_runs: Sequence[StreamFigures], compared: bool = True) -> MethodFigures:
        return MethodFigures(
            cost=round(_total(stream_runs) / len(stream_runs), 3),
            dead_ends=sum(run.was_cut_short for run in stream_runs),
            late_orders=round(
                sum(1 - run.on_time for run in stream_runs) * orders / len(stream_runs), 3
            ),
            ratio=_ratio(trained, stream_runs) if compared else None,
        )

    running = RunningVerdict(
        stream=streams.settings,
        unit=source.plant.unit,
        uncertainty=uncertainty_in_words(source.plant, job.spec.policy.disturbances),
        rule=rule.name,
        rule_settings={name: round(value, 3) for name, value in rule.settings.items()},
        methods={name: StreamSummary.of(stream_runs, orders) for name, stream_runs in runs.items()},
        notes=stream_notes(source.plant),
    )
    if job.config.budget.replanned and job.config.budget.replan_seconds:
        running.search = _compare_with_search(job, streams, seeds, policy, shipped)
        running.notes += [] if running.search else [NO_SEARCH]
    return Verdict(
        on="unseen",
        lines=len(seeds),
        measure="cost",
        mean="arithmetic",
        trained=figures(trained, compared=False),
        shipped=figures(by_shipped),
        rule=figures(runs["rule"]),
        start=figures(by_start) if by_start else None,
        rejected=figures(rejected) if rejected else None,
        running=running,
    )


def _tuned_rule(job: TrialJob, source: StreamSource, trained_tasks: int) -> Rule:
    """The best rule, tuned on the training's budget. Trials with equal budgets share it."""
    budget, spec = job.config.budget, job.judged_as
    seconds = budget.tuning * budget.seconds if budget.seconds else inf
    tasks = budget.tuning * trained_tasks if budget.episodes else inf
    plant = (
        job.books.digests(),
        spec.vary,
        asdict(spec.policy.disturbances),
        asdict(source.settings),
    )
    name = f"rule-{digest([plant, budget.tuning, budget.seconds, budget.episodes])}.json"
    if cached := job.folder.load(name, _TunedRule):
        return cached.rule
    rule = best_rule(source.tuning, min(seconds, seconds_until(job.deadline.judging) / 2), tasks)
    job.folder.save(name, _TunedRule(rule=rule))
    return rule


def _compare_with_search(
    job: TrialJob, unseen: Streams, seeds: list[int], policy: Policy, shipped: Policy
) -> ShiftSearchComparison | None:
    """Compare the policy with a search every shift, on the streams that the search ends in time."""
    budget, full, source = job.config.budget, unseen.settings, unseen.source
    orders = max(FEWEST_SEARCHED_ORDERS, round(SEARCHED_TASKS / source.tasks_an_order))
    orders = min(full.orders, orders)
    settings = replace(full, orders=orders, warm_up=full.warm_up_orders * orders // full.orders)
    streams, seeds = Streams(source, settings, unseen.cores), seeds[: max(2, budget.replanned)]
    search = ShiftSearch(source, shipped, budget.replan_seconds)
    allowed = MOST_REPLANS * max(budget.replan_seconds, 0.05) * len(seeds) / streams.cores
    until = min(job.deadline.judging, time() + allowed)
    runs = streams.play(partial(search.run_until, until), seeds)
    seeds = [seed for seed, run in zip(seeds, runs, strict=True) if run]
    if len(searched := [run for run in runs if run]) < 2:
        return None
    assert policy.plant is not None
    trained = streams.play(by_policy(policy.plant, source), seeds)
    return ShiftSearchComparison(
        seconds=budget.replan_seconds,
        streams=len(seeds),
        orders=orders,
        search=StreamSummary.of(searched, orders),
        trained=StreamSummary.of(trained, orders),
        ratio=_ratio(trained, searched),
    )


def _with_deadline(job: TrialJob, player: Player) -> Callable[[RunningPlant, int], StreamFigures]:
    def play(plant: RunningPlant, seed: int) -> StreamFigures:
        if has_passed(job.deadline.judging):
            raise TimeoutError
        return player(plant, seed)

    return play


def _total(runs: Sequence[StreamFigures]) -> float:
    return sum(run.cost for run in runs)


def _ratio(runs: Sequence[StreamFigures], other: Sequence[StreamFigures]) -> Ratio | None:
    if (ratio := cost_ratio(runs, other)) is None:
        return None
    value, low, high = (round(number, 4) for number in ratio)
    return Ratio(value=value, low=low, high=high) if isfinite(high) else Ratio(value=value)
