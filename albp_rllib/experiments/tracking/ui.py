"""MLflow's UI: serving it, and saved views in which runs compare at a glance.

Left alone, its table shows no metric or parameter and folds a sweep's trials away.
"""

import json
import socket
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from albp_rllib.experiments.tracking.publishing import PARENT_TAG
from albp_rllib.model.errors import InputError

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run

_VIEW_TAG = "mlflow.sharedViewState."
_ALL_RUNS = "albp"
_METRICS = (
    "unseen/cost",
    "unseen/to_shipped",
    "unseen/to_rule",
    "cost",
    "tardiness",
    "makespan",
    "gap_to_bound",
    "gap_to_exact",
    "episodes",
    "decisions_per_second",
)


def save_views(client: "MlflowClient", run: "Run", swept: Iterable[str] | None) -> None:
    """A view of all runs, and for a sweep one of its trials, best first."""
    _save_view(client, run, _ALL_RUNS, "All runs", ("line", "policy.name", "algo.name"), {})
    if swept is not None:
        trials_by_score = {
            "searchFilter": f"tags.`{PARENT_TAG}` = '{run.info.run_id}'",
            "orderByKey": "metrics.`ranking`",
            "orderByAsc": True,
        }
        _save_view(client, run, run.info.run_id, run.info.run_name, swept, trials_by_score)


def runs_page(client: "MlflowClient") -> str:
    """The address, within the UI, of the view that was saved last."""
    views = [
        (_created_at(value), key != _VIEW_TAG + _ALL_RUNS, experiment.experiment_id, key)
        for experiment in client.search_experiments()
        for key, value in experiment.tags.items()
        if key.startswith(_VIEW_TAG)
    ]
    if not views:
        return ""
    *_, experiment_id, key = max(views)
    view = f"viewStateShareKey={key.removeprefix(_VIEW_TAG)}"
    return f"#/experiments/{experiment_id}/runs?workflowType=machine_learning&{view}"


def server_command(uri: str, port: int) -> tuple[list[str], dict[str, str]]:
    """The command and its environment. The URI may hold a password, so it is not an argument."""
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError as error:
        raise InputError(f"port {port} is not free ({error.strerror}); choose --port") from None
    options = ["--host", "127.0.0.1", "--port", str(port), "--workers", "1"]
    environment = {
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
    columns += [*(f"params.`{parameter}`" for parameter in parameters), "tags.`outcome`"]
    state = json.dumps({"selectedColumns": columns} | search)
    view = {"name": name, "createdAt": run.info.start_time, "state": state}
    client.set_experiment_tag(run.info.experiment_id, _VIEW_TAG + key, json.dumps(view))


def _created_at(view: str) -> int:
    try:
        return int(json.loads(view)["createdAt"])
    except (ValueError, KeyError):  # saved by an older MLflow
        return 0
