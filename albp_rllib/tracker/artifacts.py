"""The names of a run's artifacts, and fetching those and a model's bundle."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING
from unittest.mock import patch

from albp_rllib.model.errors import InputError
from albp_rllib.tracker.client import brief

if TYPE_CHECKING:
    from mlflow import MlflowClient

CHECKPOINT = "checkpoint"
CONFIG = "config.yaml"
LINE = "line.json"
PLAN = "plan.json"
PROVENANCE = "provenance.json"
SCHEDULE = "schedule.json"
BUNDLE_PATH = Path("data", "bundle")
"""Where an MLflow model holds its bundle."""


@contextmanager
def run_artifacts(client: "MlflowClient", run_id: str, *names: str) -> Iterator[Path]:
    """A temporary folder with these artifacts of the run."""
    from mlflow.exceptions import MlflowException

    with TemporaryDirectory() as scratch:
        for name in names:
            try:
                client.download_artifacts(run_id, name, scratch)
            except (MlflowException, OSError) as error:
                raise InputError(
                    f"the {name} of run {run_id} cannot be fetched ({brief(error)}); "
                    "try where its artifacts can be read"
                ) from None
        yield Path(scratch)


def download_bundle(model_uri: str, tracking_uri: str, folder: Path) -> Path:
    """Fetch a model into `folder` and return its bundle. Nothing in the model is executed."""
    from mlflow.artifacts import download_artifacts
    from mlflow.exceptions import MlflowException

    try:
        with as_global_store(tracking_uri):
            model = Path(download_artifacts(model_uri, dst_path=str(folder)))
    except (MlflowException, OSError) as error:
        fix = "check the name, the version and --tracking-uri"
        raise InputError(f"cannot be fetched ({brief(error)}); {fix}", model_uri) from None
    if not (model / BUNDLE_PATH).is_dir():
        raise InputError("holds no policy bundle; give a model that albp logged", model_uri)
    return model / BUNDLE_PATH


@contextmanager
def as_global_store(tracking_uri: str) -> Iterator[None]:
    """Set MLflow's global URIs meanwhile. It finds models through those, not the client's."""
    from mlflow.tracking._model_registry import utils as registry
    from mlflow.tracking._tracking_service import utils as tracking

    with (
        patch.object(tracking, "_tracking_uri", tracking_uri),
        patch.object(registry, "_registry_uri", tracking_uri),
    ):
        yield
