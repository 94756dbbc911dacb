"""From an MLflow run to a serving bundle, an MLflow model and the registry."""

import json
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from albp_rllib.experiments.leaderboard import setting_order
from albp_rllib.experiments.running.checkpoints import CHECKPOINT, LINE
from albp_rllib.experiments.tracking.client import brief, find_run
from albp_rllib.experiments.tracking.lookup import (
    is_deleted,
    require_undeleted,
    trial_runs,
    unless_missing,
)
from albp_rllib.experiments.tracking.publishing import PROVENANCE
from albp_rllib.experiments.tracking.tags import BEST_TAG, MODEL_TAG
from albp_rllib.formats.lines import read_line
from albp_rllib.formats.notices import warn
from albp_rllib.model.errors import InputError

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run


def policy_run(client: "MlflowClient", run_id: str) -> str:
    """The run itself, or a sweep's best trial. One that is under way or deleted gives way."""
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
    raise InputError(
        f"run {run_id} is {run.info.status} and has no policy to export yet; let it end, "
        "or continue it with resume=RUN_ID"
    )


def _has_policy(run: "Run") -> bool:
    return "score" in run.data.metrics and run.info.status not in ("RUNNING", "SCHEDULED")


def _best_trial(trials: list["Run"]) -> str:
    """Find the best seed of the best setting, from what MLflow holds. One must have a policy."""
    settings = defaultdict(list)
    # A trial has no parameters until it has been described, and so belongs to no setting.
    for run in (run for run in trials if run.data.params):
        settings[frozenset((run.data.params | {"seed": ""}).items())].append(run)
    seeds = len({run.data.params.get("seed") for runs in settings.values() for run in runs})

    def order(runs: list["Run"]) -> tuple[bool, bool, float]:
        succeeded = [run.info.status == "FINISHED" for run in runs]
        return setting_order([_ranking(run) for run in _scored(runs)], succeeded, seeds)

    best = min((runs for runs in settings.values() if any(map(_has_policy, runs))), key=order)
    return str(min(_scored(best) or filter(_has_policy, best), key=_ranking).info.run_id)


def _scored(runs: list["Run"]) -> list["Run"]:
    return [run for run in runs if _has_policy(run) and run.info.status != "FAILED"]


def _ranking(run: "Run") -> float:
    return float(run.data.metrics.get("ranking", run.data.metrics["score"]))


def export_run(client: "MlflowClient", run_id: str, out: Path) -> str:
    """Write the bundle of a run's best checkpoint, and return the id of the run that trained it."""
    run_id = policy_run(client, run_id)
    with _artifacts(client, run_id) as files:
        _write_bundle(files, run_id, out)
    return run_id


def log_model(client: "MlflowClient", run_id: str) -> str:
    """The URI of a trial's MLflow model, which is logged now unless it has been."""
    from albp_rllib.serving.mlflow_model import log_policy_model

    run = client.get_run(run_id)
    logged = run.data.tags.get(MODEL_TAG)
    if logged and unless_missing(client.get_logged_model, logged.removeprefix("models:/")):
        return str(logged)
    require_undeleted(client, run)
    with _artifacts(client, run_id) as files:
        _write_bundle(files, run_id, files / "bundle")
        uri = log_policy_model(
            files / "bundle", run_id, client.tracking_uri, read_line(files / LINE)
        )
    client.set_tag(run_id, MODEL_TAG, uri, synchronous=True)
    return uri


def register_run(client: "MlflowClient", run_id: str, name: str) -> str:
    """Put a run's best policy in the registry, and return `models:/NAME/VERSION`."""
    from albp_rllib.serving.mlflow_model import register_policy_model

    model = log_model(client, policy_run(client, run_id))
    return register_policy_model(model, name, client.tracking_uri)


@contextmanager
def _artifacts(client: "MlflowClient", run_id: str) -> Iterator[Path]:
    from mlflow.exceptions import MlflowException

    with TemporaryDirectory() as scratch:
        try:
            for name in (CHECKPOINT, LINE, PROVENANCE):
                client.download_artifacts(run_id, name, scratch)
        except (MlflowException, OSError) as error:
            raise InputError(
                f"the checkpoint of run {run_id} cannot be fetched ({brief(error)}); "
                "export where its artifacts can be read"
            ) from None
        yield Path(scratch)


def _write_bundle(files: Path, run_id: str, out: Path) -> None:
    from albp_rllib.rl.export import export_bundle

    provenance = json.loads((files / PROVENANCE).read_text()) | {"run_id": run_id}
    export_bundle(files / CHECKPOINT, out, provenance)
