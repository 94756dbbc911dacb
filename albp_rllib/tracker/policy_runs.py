"""Which run's policy an id stands for, and what a user should know about that policy."""

from collections import defaultdict
from typing import TYPE_CHECKING

from albp_rllib.formats.notices import warn
from albp_rllib.model.errors import InputError
from albp_rllib.tracker.client import find_run
from albp_rllib.tracker.lookup import is_deleted, trial_runs
from albp_rllib.tracker.ranking import USUAL_METRIC, Merit, setting_order
from albp_rllib.tracker.tags import BEST_TAG, KEPT_START, OUTCOME_TAG, RANKED_BY_TAG

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run

OUT_OF_TIME = "budget.wall_seconds ran out"


def policy_run(client: "MlflowClient", run_id: str) -> str:
    """The id of the run whose policy is meant: the run itself, or a sweep's best trial.

    If the sweep is under way or its best trial was deleted, the best that has a policy is taken.
    """
    run = find_run(client, run_id)
    best, is_running = run.data.tags.get(BEST_TAG), run.info.status == "RUNNING"
    if best and not is_running and not is_deleted(client, best):
        return str(best)
    if not best and _has_policy(run):
        return run_id
    trials = trial_runs(client, run)
    if with_policy := sum(map(_has_policy, trials)):
        why = "it has not ended" if is_running or not best else "its best trial was deleted"
        warn(
            f"run {run_id}",
            f"{why}, so this is the best of {with_policy} trials that have a policy",
        )
        return _best_trial(trials)
    if best and not is_running:
        warn(f"run {run_id}", "all of its trials were deleted in MLflow; this was the best")
        return str(find_run(client, best).info.run_id)
    if run.info.status == "FAILED":
        outcome = run.data.tags.get(OUTCOME_TAG, "all of its trials failed")
        raise InputError(
            f"run {run_id} is FAILED ({outcome.removeprefix('failed: ')}), so its policy is not "
            "exported; mend the cause and train again, or retry it with resume=RUN_ID"
        )
    raise InputError(
        f"run {run_id} is {run.info.status} and has no policy to export yet; let it end, "
        "or continue it with resume=RUN_ID"
    )


def warn_of_an_unfinished_policy(run: "Run") -> None:
    name, outcome = f"run {run.info.run_id}", run.data.tags.get(OUTCOME_TAG, "")
    if run.info.status == "KILLED" or OUT_OF_TIME in outcome:
        why = "it was killed" if run.info.status == "KILLED" else OUT_OF_TIME
        episodes = run.data.metrics.get("episodes", 0)
        warn(
            name,
            f"{why} after {episodes:,.0f} episodes, so this is its best checkpoint until then; "
            "resume= continues it",
        )
    if outcome.endswith(KEPT_START):
        warn(name, "training found nothing better, so this is the policy that the run began with")


def _has_policy(run: "Run") -> bool:
    return "score" in run.data.metrics and run.info.status in ("FINISHED", "KILLED")


def _best_trial(trials: list["Run"]) -> str:
    """Find the best seed of the best setting, from what MLflow holds. One must have a policy."""
    settings = defaultdict(list)
    # A trial has no parameters until it has been described, and so belongs to no setting.
    for run in (run for run in trials if run.data.params):
        settings[frozenset((run.data.params | {"seed": ""}).items())].append(run)
    seeds = len({run.data.params.get("seed") for runs in settings.values() for run in runs})

    def merit(run: "Run") -> Merit:
        metrics, metric = run.data.metrics, run.data.tags.get(RANKED_BY_TAG, USUAL_METRIC)
        return Merit(metric not in metrics, metrics.get("ranking", metrics["score"]))

    def order(runs: list["Run"]) -> tuple[bool, bool, bool, float]:
        succeeded = [run.info.status == "FINISHED" for run in runs]
        return setting_order([merit(run) for run in runs if _has_policy(run)], succeeded, seeds)

    best = min((runs for runs in settings.values() if any(map(_has_policy, runs))), key=order)
    return str(min(filter(_has_policy, best), key=merit).info.run_id)
