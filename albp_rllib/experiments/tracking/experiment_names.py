"""The MLflow experiment that a new run goes to."""

from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from albp_rllib.experiments.cluster.storage import Folder
from albp_rllib.experiments.config.compose import build_config
from albp_rllib.experiments.config.schema import Config
from albp_rllib.formats.notices import warn
from albp_rllib.model.errors import InputError
from albp_rllib.tracker.client import brief
from albp_rllib.tracker.relocation import artifact_uri, local_path, move_experiment
from albp_rllib.tracker.tags import S3_ENDPOINT_TAG
from albp_rllib.tracker.uris import is_database, sqlite_file

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Experiment

_LOCAL_FOLDER = "albp-runs"
_TAGS = {"mlflow.experimentKind": "custom_model_development"}
_LONGEST_LOCATION = 200 - len("/" + "0" * 32 + "/artifacts")
"""MLflow's column for a run's artifact URI holds 200 characters. Only SQLite allows more."""


def experiment_id(client: "MlflowClient", name: str, storage: Folder, is_chosen: bool) -> str:
    """The id of the named experiment, which is created if it is new.

    A deleted experiment keeps its name, so the default name then gets a number.
    """
    artifacts = _artifact_location(client.tracking_uri, storage)
    numbered = (f"{name}-{number}" for number in count(2))
    experiment = _found_or_created(client, name, artifacts)
    if is_chosen and experiment.lifecycle_stage != "active":
        raise InputError(f"tracking.experiment: {name!r} was deleted; restore it or choose another")
    while experiment.lifecycle_stage != "active":
        experiment = _found_or_created(client, next(numbered), artifacts)
    if experiment.name != name:
        warn(f"experiment {name!r}", f"it was deleted, so the run goes to {experiment.name!r}")
    file, place = sqlite_file(client.tracking_uri), local_path(experiment.artifact_location)
    # The store was moved, or copied from another machine, so its artifact folder is gone.
    if file and artifacts and place and place.name == "artifacts" and not place.parent.exists():
        move_experiment(file, experiment.experiment_id, artifacts)
    if storage.s3_endpoint and experiment.artifact_location == artifacts:
        client.set_experiment_tag(experiment.experiment_id, S3_ENDPOINT_TAG, storage.s3_endpoint)
    return str(experiment.experiment_id)


def default_experiment_id(client: "MlflowClient", name: str) -> str:
    """The experiment's id for a command without `cluster.storage`, using the default storage."""
    config = build_config({})
    config.tracking.uri = client.tracking_uri
    return experiment_id(client, name, storage_of(config), is_chosen=False)


def storage_of(config: Config) -> Folder:
    store = sqlite_file(config.tracking.uri)
    return Folder.at(config.cluster.storage or str(store.parent if store else Path(_LOCAL_FOLDER)))


def _artifact_location(uri: str, storage: Folder) -> str | None:
    """Where a database store puts artifacts, in place of the working folder. None for a server."""
    if not is_database(uri):
        return None
    location = (storage / "artifacts").uri
    location = location.partition("?")[0] if "://" in location else artifact_uri(Path(location))
    if not sqlite_file(uri) and len(location) > _LONGEST_LOCATION:
        raise InputError(
            f"cluster.storage: {location} has {len(location)} characters, and MLflow's tables "
            f"hold {_LONGEST_LOCATION}; choose a shorter path"
        )
    return location


def _found_or_created(client: "MlflowClient", name: str, artifacts: str | None) -> "Experiment":
    from mlflow.exceptions import MlflowException

    try:
        if client.get_experiment_by_name(name) is None:
            client.create_experiment(name, artifacts, _TAGS)
    except MlflowException as error:
        if error.error_code != "RESOURCE_ALREADY_EXISTS":
            raise InputError(f"tracking.experiment: {name!r}: {brief(error.message)}") from None
    return client.get_experiment_by_name(name)
