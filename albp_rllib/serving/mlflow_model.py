"""A bundle as an MLflow model. The model holds the bundle's files and no code or pickle."""

import json
import os
import shutil
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import mlflow
import pandas as pd
from mlflow.entities import LoggedModelOutput
from mlflow.exceptions import MlflowException
from mlflow.models import Model, ModelSignature
from mlflow.types import ColSpec, ParamSchema, ParamSpec, Schema

from albp_rllib.formats.json_text import parse_json
from albp_rllib.formats.lines import read_line
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.line import Line
from albp_rllib.model.states.state import State
from albp_rllib.policies.bundle import load_policy
from albp_rllib.serving.documents import with_warnings
from albp_rllib.solvers.solve import solve
from albp_rllib.tracker.artifacts import BUNDLE_PATH

MODEL_NAME = "policy"
SIGNATURE = ModelSignature(
    inputs=Schema([ColSpec("string", "line"), ColSpec("string", "state", required=False)]),
    outputs=Schema([ColSpec("string", "schedule")]),
    params=ParamSchema([ParamSpec("samples", "long", 1), ParamSpec("seed", "long", 0)]),
)


class PolicyModel:
    """The pyfunc model. A row's `line`, `state` and `schedule` are JSON text, or else dicts."""

    def __init__(self, bundle_folder: str | Path) -> None:
        self.policy = load_policy(bundle_folder)

    def predict(
        self, model_input: pd.DataFrame, params: dict[str, Any] | None = None
    ) -> pd.DataFrame:
        options = {name: int(value) for name, value in (params or {}).items()}
        try:
            schedules = [self._schedule(row, options) for row in model_input.to_dict("records")]
        except InputError as error:
            raise MlflowException.invalid_parameter_value(str(error)) from None
        return pd.DataFrame({"schedule": schedules})

    def _schedule(self, row: dict[str, Any], options: dict[str, Any]) -> str:
        line, state_document = (
            Line.from_dict(_document(row.get("line")), "line"),
            _document(row.get("state")),
        )
        state = None if state_document is None else State.from_dict(state_document, "state", line)
        schedule = solve(line, method="policy", policy=self.policy, state=state, **options)
        return json.dumps(with_warnings(schedule, line).to_dict())


def _document(cell: Any) -> Any:
    """Parse a cell's JSON, or return None if it is empty. Other values are left to validation."""
    if isinstance(cell, str | bytes):
        text = cell.decode(errors="replace") if isinstance(cell, bytes) else cell
        return parse_json(text) if text else None
    if isinstance(cell, Line | State):
        return cell.to_dict()
    return None if pd.api.types.is_scalar(cell) and pd.isna(cell) else cell


def _load_pyfunc(data_path: str) -> PolicyModel:
    """Load the model. Every logged model refers to this function by name, so keep the name."""
    return PolicyModel(data_path)


def log_policy_model(
    bundle_folder: str | Path,
    run_id: str | None,
    tracking_uri: str,
    line: Line | None = None,
    experiment_id: str = "0",
) -> str:
    """Log the bundle as a model of the run, or else of the experiment, and return its URI.

    `line` becomes its input example.
    """
    example = load_policy(bundle_folder).manifest.line or line or read_line("paper")
    client = mlflow.MlflowClient(tracking_uri)
    if run_id:
        experiment_id = client.get_run(run_id).info.experiment_id
    # MLflow would add the lock file and pyproject.toml of a uv project in the working folder.
    only_ours = patch.dict(os.environ, MLFLOW_UV_AUTO_DETECT="false")
    model_id = (run_id and _unfinished_model(client, experiment_id, run_id)) or (
        client.create_logged_model(experiment_id, MODEL_NAME, run_id).model_id
    )
    with TemporaryDirectory() as scratch, only_ours:
        folder = Path(scratch, "model")
        mlflow.pyfunc.save_model(
            str(folder),
            loader_module=__name__,
            data_path=shutil.copytree(bundle_folder, f"{scratch}/{BUNDLE_PATH.name}"),
            mlflow_model=Model(run_id=run_id, model_id=model_id),
            signature=SIGNATURE,
            input_example=pd.DataFrame({"line": [json.dumps(example.to_dict())]}),
            pip_requirements=[f"{name}=={version(name)}" for name in ("mlflow", "albp-rllib")],
        )
        client.log_model_artifacts(model_id, str(folder))
    client.finalize_logged_model(model_id, "READY")
    if run_id:
        client.log_outputs(run_id, [LoggedModelOutput(model_id, step=0)])
    return f"models:/{model_id}"


def _unfinished_model(client: mlflow.MlflowClient, experiment_id: str, run_id: str) -> str | None:
    """The id of a model that an outage left pending. Retries reuse it, and leave no empty ones."""
    models = client.search_logged_models([experiment_id], f"source_run_id = '{run_id}'")
    return next((model.model_id for model in models if model.status == "PENDING"), None)
