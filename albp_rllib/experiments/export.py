"""From an MLflow run to a serving bundle, an MLflow model and the registry."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from albp_rllib.experiments.running.checkpoints import CHECKPOINT, LINE
from albp_rllib.experiments.tracking.publishing import MODEL_TAG, PROVENANCE
from albp_rllib.experiments.tracking.store import brief, find_run
from albp_rllib.experiments.tracking.summary import BEST_TAG
from albp_rllib.formats.lines import read_line
from albp_rllib.model.errors import InputError

if TYPE_CHECKING:
    from mlflow import MlflowClient


def policy_run(client: "MlflowClient", run_id: str) -> str:
    """The run itself, or a sweep's best trial."""
    run = find_run(client, run_id)
    chosen = str(run.data.tags.get(BEST_TAG, run_id))
    if "score" not in run.data.metrics or run.info.status == "RUNNING":
        raise InputError(
            f"run {run_id} is {run.info.status} and has no policy to export yet; let it end, "
            "or continue it with resume=RUN_ID"
        )
    return chosen


def export_run(client: "MlflowClient", run_id: str, out: Path) -> str:
    """Write the bundle of a run's best checkpoint, and return the id of the run that trained it."""
    run_id = policy_run(client, run_id)
    with _artifacts(client, run_id) as files:
        _write_bundle(files, run_id, out)
    return run_id


def log_model(client: "MlflowClient", run_id: str) -> str:
    """The URI of a trial's MLflow model, which is logged now unless it has been."""
    from albp_rllib.serving.mlflow_model import log_policy_model

    if logged := client.get_run(run_id).data.tags.get(MODEL_TAG):
        return str(logged)
    with _artifacts(client, run_id) as files:
        _write_bundle(files, run_id, files / "bundle")
        uri = log_policy_model(
            files / "bundle", run_id, client.tracking_uri, read_line(files / LINE)
        )
    client.set_tag(run_id, MODEL_TAG, uri)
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
