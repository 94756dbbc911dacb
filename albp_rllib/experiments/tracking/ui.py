"""MLflow's UI: serving it, and saved views in which runs compare at a glance.

By default, its table shows no metric or parameter and folds a sweep's trials away.
"""

import json
import os
import socket
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from albp_rllib.model.errors import InputError
from albp_rllib.tracker.lookup import our_experiments
from albp_rllib.tracker.tags import (
    ALL_RUNS_VIEW,
    OUTCOME_TAG,
    PARENT_TAG,
    UNSEEN_BOOKS_TAG,
    VALIDATION_BOOKS_TAG,
    VIEW_TAG,
)

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run

_SERVER_VARIABLES = {
    f"MLFLOW_{name}"
    for name in (
        *("ARTIFACTS_ONLY", "GUNICORN_OPTS", "READ_REPLICA_BACKEND_STORE_URI", "STATIC_PREFIX"),
        *("REGISTRY_STORE_URI", "SERVER_ALLOWED_HOSTS", "SERVER_DISABLE_SECURITY_MIDDLEWARE"),
    )
}
"""Variables that may be set for another server. They would change what ours serves, or to whom."""
_METRICS = (
    "unseen/cost",
    "unseen/to_shipped",
    "unseen/to_rule",
    "validation/to_rule",
    "cost",
    "tardiness",
    "makespan",
    "gap_to_bound",
    "gap_to_exact",
    "episodes",
    "decisions_per_second",
)


def save_views(
    client: "MlflowClient", run: "Run", swept: Iterable[str] | None, metric: str
) -> None:
    """Save a view of all runs and, for a sweep, one of its trials in ascending `metric`."""
    _save_view(client, run, ALL_RUNS_VIEW, "All runs", ("line", "policy.name", "algo.name"), {})
    if swept is not None:
        trials_by_score = {
            "searchFilter": f"tags.`{PARENT_TAG}` = '{run.info.run_id}'",
            "orderByKey": f"metrics.`{metric}`",
            "orderByAsc": True,
        }
        _save_view(client, run, run.info.run_id, run.info.run_name, swept, trials_by_score)


def runs_page(client: "MlflowClient") -> str:
    """The address, within the UI, of the view that was saved last."""
    views = [
        (_created_at(value), key != VIEW_TAG + ALL_RUNS_VIEW, experiment.experiment_id, key)
        for experiment in our_experiments(client)
        for key, value in experiment.tags.items()
        if key.startswith(VIEW_TAG)
    ]
    if not views:
        return ""
    *_, experiment_id, key = max(views)
    view = f"viewStateShareKey={key.removeprefix(VIEW_TAG)}"
    return f"#/experiments/{experiment_id}/runs?workflowType=machine_learning&{view}"


def server_command(uri: str, port: int) -> tuple[list[str], dict[str, str]]:
    """The command and its environment. The URI may hold a password, so it is not an argument."""
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError as error:
        raise InputError(f"port {port} is not free ({error.strerror}); choose --port") from None
    options = ["--host", "127.0.0.1", "--port", str(port), "--workers", "1"]
    environment = {k: v for k, v in os.environ.items() if k not in _SERVER_VARIABLES} | {
        "MLFLOW_BACKEND_STORE_URI": uri,
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
        "MLFLOW_ENABLE_AI_GATEWAY": "false",
        "MLFLOW_MODEL_CATALOG_URI": "",
    }
    quiet = ["--uvicorn-opts", "--log-level critical"]
    return [sys.executable, "-m", "mlflow", "server", *options, *quiet], environment


def _save_view(
    client: "MlflowClient", run: "Run", key: str, name: str, parameters: Iterable[str], search: dict
) -> None:
    columns = [f"metrics.`{metric}`" for metric in _METRICS]
    columns += [f"params.`{parameter}`" for parameter in parameters]
    columns += [f"tags.`{tag}`" for tag in (UNSEEN_BOOKS_TAG, VALIDATION_BOOKS_TAG, OUTCOME_TAG)]
    if (order := search.get("orderByKey")) and order not in columns:
        columns.insert(0, order)
    state = json.dumps({"selectedColumns": columns} | search)
    view = {"name": name, "createdAt": run.info.start_time, "state": state}
    client.set_experiment_tag(run.info.experiment_id, VIEW_TAG + key, json.dumps(view))


def _created_at(view: str) -> int:
    try:
        return int(json.loads(view)["createdAt"])
    except (ValueError, KeyError):  # saved by an older MLflow
        return 0
