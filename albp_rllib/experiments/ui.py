"""MLflow's UI on a database store."""

import socket
import sys
from typing import TYPE_CHECKING
from urllib.parse import urlencode

from albp_rllib.model.errors import InputError

if TYPE_CHECKING:
    from mlflow import MlflowClient

_METRICS = ("makespan", "gap_to_bound", "gap_to_exact", "episodes", "decisions_per_second")


def runs_page(client: "MlflowClient") -> str:
    """The table of the latest experiment. MLflow shows no metric there unless the link asks."""
    experiments = client.search_experiments(order_by=["creation_time DESC"], max_results=1)
    if not experiments:
        return ""
    columns = ",".join(f"metrics.`{name}`" for name in _METRICS)
    return f"#/experiments/{experiments[0].experiment_id}/runs?" + urlencode(
        {"selectedColumns": columns}
    )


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
        "MLFLOW_MODEL_CATALOG_URI": "",
    }
    quiet = ["--uvicorn-opts", "--log-level warning"]
    return [sys.executable, "-m", "mlflow", "server", *options, *quiet], environment
