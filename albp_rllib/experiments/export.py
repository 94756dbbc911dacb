"""From an MLflow run to a serving bundle, an MLflow model and the registry."""

from pathlib import Path
from typing import TYPE_CHECKING

from albp_rllib.experiments.promotion.versions import log_model, register
from albp_rllib.policies.bundle import Policy, fetch_policy
from albp_rllib.policies.stored import locate, run_policy_uri
from albp_rllib.tracker.policy_runs import policy_run
from albp_rllib.tracker.registry import version_uri

if TYPE_CHECKING:
    from mlflow import MlflowClient

__all__ = ["export_run", "log_model", "policy_run", "register_run"]


def export_run(client: "MlflowClient", run_id: str, out: Path) -> str:
    """Write the bundle of a run's best checkpoint, and return the id of the run that trained it."""
    policy = _policy_of(client, run_id)
    policy.write(out)
    return str(policy.run_id)


def register_run(client: "MlflowClient", run_id: str, name: str) -> str:
    """Put a run's best policy in the registry, and return `models:/NAME/VERSION`."""
    return version_uri(name, register(client, _policy_of(client, run_id), name).version)


def _policy_of(client: "MlflowClient", run_id: str) -> Policy:
    return fetch_policy(client, locate(client, run_policy_uri(run_id)))
