"""Bundles in an MLflow store, named `models:/...` or `runs:/...`. MLflow loads on first use."""

import json
import os
import re
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, NamedTuple
from uuid import uuid4

from albp_rllib.model.errors import InputError
from albp_rllib.tracker.artifacts import CHECKPOINT, PROVENANCE, download_bundle, run_artifacts
from albp_rllib.tracker.client import find_run, reach_store, tracker_faults
from albp_rllib.tracker.lookup import unless_missing
from albp_rllib.tracker.policy_runs import policy_run, warn_of_an_unfinished_policy
from albp_rllib.tracker.registry import find_version, version_uri
from albp_rllib.tracker.s3_endpoint import use_the_stores_s3_endpoint
from albp_rllib.tracker.tags import CHECKSUM_TAG, MODEL_TAG
from albp_rllib.tracker.uris import store_uri

if TYPE_CHECKING:
    from mlflow import MlflowClient

_RUN_POLICY = re.compile(r"runs:/([^/]+)(?:/|/policy/?)?")
_LOGGED_MODEL = re.compile(r"models:/m-[0-9a-f]{32}")


class StoredPolicy(NamedTuple):
    uri: str
    """The URI of a version or a trial, where the user may have named an alias or a sweep."""
    checksum: str | None = None
    """The checksum recorded when the version was registered."""


def is_stored(name: object) -> bool:
    return isinstance(name, str | Path) and str(name).startswith(("models:/", "runs:/"))


def can_move(name: str) -> bool:
    """Whether this name in a store may come to stand for another policy, as an alias does."""
    is_fixed = _LOGGED_MODEL.fullmatch(name) or re.fullmatch(r"models:/[^/]*/\d+", name)
    return name.startswith("models:/") and not is_fixed


def run_policy_uri(run_id: str) -> str:
    return f"runs:/{run_id}/policy"


def run_id_in(uri: str) -> str | None:
    return match[1] if (match := _RUN_POLICY.fullmatch(uri)) else None


def store_client(tracking_uri: str | None) -> "MlflowClient":
    client = reach_store(store_uri(tracking_uri))
    use_the_stores_s3_endpoint(client)
    return client


def locate(client: "MlflowClient", name: str) -> StoredPolicy:
    """Find what the name stands for now, and download nothing."""
    with tracker_faults(client.tracking_uri, f"looking up {name}"):
        if named_run := run_id_in(name):
            run_id = policy_run(client, named_run)
            warn_of_an_unfinished_policy(find_run(client, run_id))
            return StoredPolicy(run_policy_uri(run_id))
        if name.startswith("runs:/") or _LOGGED_MODEL.fullmatch(name):
            return StoredPolicy(name)
        version = find_version(client, name)
    uri = version_uri(version.name, version.version)
    return StoredPolicy(uri, version.tags.get(CHECKSUM_TAG))


def download(client: "MlflowClient", uri: str) -> Path:
    """Fetch the bundle that `locate` has found, into a folder that lasts as long as the process."""
    os.makedirs(downloads := _downloads().name, 0o700, exist_ok=True)  # a system may clear it out
    with TemporaryDirectory(dir=downloads) as scratch:
        return _fetched(client, uri, Path(scratch)).rename(Path(downloads, uuid4().hex))


def _fetched(client: "MlflowClient", uri: str, folder: Path) -> Path:
    if (run_id := run_id_in(uri)) is None:
        return download_bundle(uri, client.tracking_uri, folder)
    with tracker_faults(client.tracking_uri, f"fetching {uri}"):
        model = logged_model_of(client, run_id)
    if model:
        with suppress(InputError):  # the checkpoint holds the same policy
            return download_bundle(model, client.tracking_uri, folder)
    _export_checkpoint(client, run_id, folder / "exported")
    return folder / "exported"


def logged_model_of(client: "MlflowClient", run_id: str) -> str | None:
    uri = client.get_run(run_id).data.tags.get(MODEL_TAG)
    exists = uri and unless_missing(client.get_logged_model, uri.removeprefix("models:/"))
    return str(uri) if exists else None


@cache
def _downloads() -> "TemporaryDirectory[str]":
    return TemporaryDirectory(prefix="albp-models-", ignore_cleanup_errors=True)


def _export_checkpoint(client: "MlflowClient", run_id: str, out: Path) -> None:
    if not find_spec("torch"):
        fix = "register it with albp export --register, and name that version"
        raise InputError(f"run {run_id} has no logged model, and torch is not installed; {fix}")
    from albp_rllib.rl.export import export_bundle

    with run_artifacts(client, run_id, CHECKPOINT, PROVENANCE) as files:
        provenance = json.loads((files / PROVENANCE).read_text()) | {"run_id": run_id}
        export_bundle(files / CHECKPOINT, out, provenance)
