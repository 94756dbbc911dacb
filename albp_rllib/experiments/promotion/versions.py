"""Registering a policy as a model version, tagged with its checksum, results and lineage."""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from albp_rllib.experiments.tracking.experiment_names import default_experiment_id
from albp_rllib.formats.lines import read_line
from albp_rllib.model.errors import InputError
from albp_rllib.policies.bundle import Policy, fetch_policy
from albp_rllib.policies.lineage import Lineage, lineage_of
from albp_rllib.policies.stored import StoredPolicy, logged_model_of, run_id_in, run_policy_uri
from albp_rllib.tracker import tags
from albp_rllib.tracker.artifacts import LINE, as_global_store, run_artifacts
from albp_rllib.tracker.lookup import require_undeleted, unless_missing
from albp_rllib.tracker.model_names import require_model_name
from albp_rllib.tracker.registry import version_uri, versions_of

if TYPE_CHECKING:
    from mlflow import MlflowClient

MODELS_EXPERIMENT = "albp-models"
"""The MLflow experiment for bundles that are registered without their run."""


class Registered(NamedTuple):
    version: int
    is_new: bool


def register(client: "MlflowClient", policy: Policy, name: str) -> Registered:
    """Register the policy as a version of `name`, unless its network already is one."""
    require_model_name(name)
    if (known := version_with(client, policy, name)) is not None:
        return Registered(known, is_new=False)
    if run_id := run_id_in(policy.uri or ""):
        model_uri = log_model(client, run_id, policy)
    else:
        from albp_rllib.serving.mlflow_model import log_policy_model

        experiment = default_experiment_id(client, MODELS_EXPERIMENT)
        model_uri = log_policy_model(policy.folder, None, client.tracking_uri, None, experiment)
    run = policy.run_id and unless_missing(client.get_run, policy.run_id)
    facts = _facts(policy)
    if run_id and run and tags.STATUS_TAG not in facts:  # the run is of an earlier release
        facts |= _result_tags(run.data.tags.get(tags.OUTCOME_TAG, ""), run.data.metrics)
    return Registered(_add_version(client, model_uri, name, run and policy.run_id, facts), True)


def version_with(client: "MlflowClient", policy: Policy, name: str) -> int | None:
    """The version that holds this network and can still be fetched, if there is one."""
    if policy.version and policy.uri == version_uri(name, policy.version):
        return policy.version
    for version in versions_of(client, name):
        # A version that an earlier release registered has no checksum.
        is_alike = version.tags.get(tags.CHECKSUM_TAG, policy.checksum) == policy.checksum
        if is_alike and not _has_lost_its_model(client, version.source):
            with suppress(InputError):
                stored = StoredPolicy(version_uri(name, version.version), policy.checksum)
                return fetch_policy(client, stored).version
    return None


def log_model(client: "MlflowClient", run_id: str, policy: Policy | None = None) -> str:
    """The URI of a trial's MLflow model, which is logged first if necessary."""
    from albp_rllib.serving.mlflow_model import log_policy_model

    if logged := logged_model_of(client, run_id):
        return logged
    require_undeleted(client, client.get_run(run_id))
    policy = policy or fetch_policy(client, StoredPolicy(run_policy_uri(run_id)))
    with run_artifacts(client, run_id, LINE) as files:
        uri = log_policy_model(policy.folder, run_id, client.tracking_uri, read_line(files / LINE))
    client.set_tag(run_id, tags.CHECKSUM_TAG, policy.checksum, synchronous=True)
    client.set_tag(run_id, tags.MODEL_TAG, uri, synchronous=True)
    return uri


def _has_lost_its_model(client: "MlflowClient", source: str) -> bool:
    """Whether a version's logged model was deleted. Its files then last only until `mlflow gc`."""
    model_id = source.removeprefix("models:/")
    return model_id.startswith("m-") and not unless_missing(client.get_logged_model, model_id)


def _add_version(
    client: "MlflowClient", model_uri: str, name: str, run_id: str | None, facts: dict[str, str]
) -> int:
    from mlflow.exceptions import MlflowException

    try:
        client.create_registered_model(name)
    except MlflowException as error:
        if error.error_code != "RESOURCE_ALREADY_EXISTS":
            raise InputError(f"model name {name!r} was refused: {error.message}") from None
    model_id = model_uri.removeprefix("models:/")
    with as_global_store(client.tracking_uri):
        entry = client.create_model_version(name, model_uri, run_id, facts, model_id=model_id)
    return int(entry.version)


def _facts(policy: Policy) -> dict[str, str]:
    """The tags of a version. They come from the bundle, which resuming its run does not change."""
    provenance, lineage = policy.manifest.provenance, lineage_of(policy.manifest) or Lineage()
    facts = {tags.CHECKSUM_TAG: policy.checksum, tags.ENCODER_TAG: str(policy.manifest.encoder)}
    if isinstance(metrics := provenance.get("metrics"), dict):
        episodes = {"episodes": provenance.get("episodes")}
        facts |= _result_tags(str(provenance.get("status")), metrics | episodes)
    if lineage.commit:
        facts[tags.COMMIT_TAG] = lineage.commit
    if parent := lineage.parent:
        facts |= {tags.INIT_TAG: parent.name, tags.INIT_CHECKSUM_TAG: parent.checksum}
    return facts


def _result_tags(status: str, metrics: Mapping[str, object]) -> dict[str, str]:
    results = {tags.METRIC_TAG + name: str(value) for name, value in metrics.items()}
    return results | {tags.STATUS_TAG: status}
