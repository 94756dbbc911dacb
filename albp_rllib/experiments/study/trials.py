"""Running the study's sweeps, and reading their trials."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from time import process_time
from typing import Any

from albp_rllib.experiments.export import export_run
from albp_rllib.experiments.running.records import TrialRecord
from albp_rllib.experiments.runs import sweep
from albp_rllib.experiments.store import open_store
from albp_rllib.model.lines.line import Line
from albp_rllib.plots.studies.learning_curves import Curve
from albp_rllib.policies.bundle import Policy, load_policy
from albp_rllib.solvers.solve import solve
from albp_rllib.tracker.uris import sqlite_uri

QUICK = ["budget.episodes=64", "algo.episodes=32", "budget.evaluations=2", "policy.hidden=[8]"]
QUICK += ["cluster.concurrency=1"]  # a second worker would start more slowly than the trials end
TIMED_SOLVES = 9


@dataclass
class Study:
    """One run of the study, with all output under `out`. `quick` makes it a smoke test."""

    out: Path
    quick: bool = False
    report: Callable[[str], None] = lambda line: None

    @property
    def tracking_uri(self) -> str:
        return sqlite_uri(self.out.resolve() / "mlflow.db")

    def sweep(self, overrides: str, episodes: int, seeds: int) -> list[TrialRecord]:
        self.out.mkdir(parents=True, exist_ok=True)
        shared = ["policy=paper", "budget.evaluations=25", "budget.unseen=0"]
        shared += ["tracking.model=false"]
        budget = [f"budget.episodes={episodes}", f"seed=range({1 if self.quick else seeds})"]
        settings = [*shared, f"tracking.uri={self.tracking_uri}", *overrides.split(), *budget]
        outcome = sweep(settings + QUICK * self.quick, self.report)
        if outcome.interrupted:
            raise KeyboardInterrupt
        if outcome.failed:
            raise RuntimeError(f"a trial of {overrides} failed: {outcome.failed[0].cause}")
        return outcome.trials

    def policy_of(self, trial: TrialRecord) -> Policy:
        folder = self.out / "bundles" / str(trial.run_id)
        export_run(open_store(self.tracking_uri), str(trial.run_id), folder)
        return load_policy(folder)


def having(trials: Sequence[TrialRecord], **varied: Any) -> list[TrialRecord]:
    return [trial for trial in trials if varied.items() <= trial.varied.items()]


def curves(trials: Sequence[TrialRecord], metric: str) -> list[Curve]:
    return [
        [(r.metrics["episodes"], r.metrics[metric]) for r in trial.rows if metric in r.metrics]
        for trial in trials
    ]


def convergence_episode(trial: TrialRecord, optimum: float) -> int | None:
    """The episode from which the greedy policy was optimal in every later evaluation."""
    episode = None
    for row in reversed(trial.evaluations):
        if row.metrics.get("eval/makespan") != optimum:
            break
        episode = int(row.metrics["episodes"])
    return episode


def solving_milliseconds(line: Line, **options: Any) -> float:
    """The median CPU time of `solve`, its check included."""
    times = []
    for _ in range(TIMED_SOLVES):
        began = process_time()
        solve(line, **options)
        times.append(process_time() - began)
    return round(1000 * median(times), 1)
