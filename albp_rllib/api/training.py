"""Trains, sweeps and exports. Ray, torch and MLflow load only once the settings have passed."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from albp_rllib.api.overrides import Overrides, override_texts
from albp_rllib.experiments import runs
from albp_rllib.experiments.config.compose import build_config
from albp_rllib.experiments.config.overrides import parse_overrides
from albp_rllib.experiments.export import export_run, policy_run, register_run
from albp_rllib.experiments.redaction import redact
from albp_rllib.experiments.running.job import config_yaml
from albp_rllib.experiments.running.result import RunResult
from albp_rllib.experiments.store import open_store, store_uri
from albp_rllib.experiments.tracking.client import tracker_faults
from albp_rllib.model.errors import InputError
from albp_rllib.model.line import Line
from albp_rllib.policies.bundle import require_bundle_folder
from albp_rllib.policies.manifest import Manifest
from albp_rllib.serving.model_names import require_model_name


class Export(NamedTuple):
    """This says where `export` put a policy."""

    folder: Path | None
    """The bundle lies in this folder, if `out` was given. `solve` takes it as its `policy`."""
    model_uri: str | None
    """The registry has the policy as this `models:/NAME/VERSION`, if `register` was given."""


def train(
    overrides: Overrides = (),
    report: Callable[[str], None] | None = None,
    *,
    line: Line | str | Path | None = None,
) -> RunResult:
    """This trains one policy, and logs the run to MLflow.

    It uses Ray as it already runs in the process, or else starts one on loopback. The training
    itself runs in this process, unless `cluster.address` is set.

    Args:
        overrides: They set the [keys of training](../training.md#overrides), as a dict such as
            `{"budget.seconds": 30}`, or in the command's words as a list or as one text.
        report: This function, such as `print`, is given a text at each evaluation.
        line: The policy is trained on this line, file, name or family, as with the key `line`.

    Returns:
        The result names the run, which `export` takes. A trial that failed or was interrupted
            raises nothing, and shows in its `status`.

    Raises:
        InputError: A key or a value is wrong, the line has faults, or the store cannot be used.
    """
    with override_texts(overrides, line) as texts:
        return runs.train(texts, report or (lambda _: None))


def sweep(
    overrides: Overrides = (),
    report: Callable[[str], None] | None = None,
    *,
    line: Line | str | Path | None = None,
) -> RunResult:
    """This trains a policy for each of many settings on Ray Tune, under one MLflow run.

    Args:
        overrides: They are those of `train`, and may [sweep](../training.md#sweeps). In a dict, a
            list holds the values to try, as in `{"algo.lr": [1e-3, 3e-3]}`, and a text is read in
            Hydra's syntax. `policy.hidden` is itself a list, so a list of lists sweeps it.
        report: This function, such as `print`, is given a text as each trial ends.
        line: Every trial is trained on this line, file, name or family, as with the key `line`.

    Returns:
        The result ranks the trials. `export` takes its best.

    Raises:
        InputError: Some combination of the settings is wrong, the line has faults, or the store
            cannot be used. No trial has started then.
    """
    with override_texts(overrides, line) as texts:
        return runs.sweep(texts, report or (lambda _: None))


def training_config(overrides: Overrides = ()) -> str:
    """This shows every key of training with its value, and runs nothing.

    Args:
        overrides: They are those of `train` or `sweep`. A key that is swept keeps its default.

    Returns:
        The text is the YAML that `--show-config` prints.

    Raises:
        InputError: A key or a value is wrong.
    """
    with override_texts(overrides) as texts:
        return config_yaml(build_config(parse_overrides(texts).fixed))


def export(
    run: RunResult | str,
    out: str | Path | None = None,
    *,
    register: str | None = None,
    tracking_uri: str | None = None,
    report: Callable[[str], None] | None = None,
) -> Export:
    """This writes a run's best policy as an ONNX bundle, or registers it as an MLflow model.

    Args:
        run: It is what `train` or `sweep` returned, or a run's id. A sweep gives its best trial.
        out: The bundle goes to this folder, which is new, empty or holds an older bundle.
        register: The policy goes to MLflow's model registry under this name.
        tracking_uri: This store holds the run. By default it is the result's own, or else
            `MLFLOW_TRACKING_URI` or `./albp-runs`. A result hides any password, so repeat such a
            URI here.
        report: This function is given a text for each thing that was written.

    Returns:
        The export names the folder and the registered model.

    Raises:
        InputError: Neither `out` nor `register` is given, the run is unknown or has no policy yet,
            or the folder holds other files.
    """
    if out is None and register is None:
        raise InputError("nothing to write; give --out FOLDER, --register NAME or both")
    folder, model_uri = None if out is None else Path(os.path.expanduser(out)), None
    replaced = None if folder is None else require_bundle_folder(folder)
    if register is not None:
        require_model_name(register)
    uri, say = store_uri(tracking_uri), report or (lambda _: None)
    if isinstance(run, RunResult) and not tracking_uri and run.tracking_uri != redact(uri):
        uri = run.tracking_uri
    run_id, client = run.run_id if isinstance(run, RunResult) else run, open_store(uri)
    with tracker_faults(client.tracking_uri, "the export"):
        run_id = policy_run(client, run_id)
        # The registry may still refuse, and then the folder must be as it was.
        if register is not None:
            model_uri = register_run(client, run_id, register)
            say(f"Registered {model_uri}")
        if folder is not None:
            export_run(client, run_id, folder)
            say(f"Wrote the policy of run {run_id} to {folder}{_in_place_of(replaced)}")
    return Export(folder, model_uri)


def _in_place_of(replaced: Manifest | None) -> str:
    if replaced is None:
        return ""
    run_id = replaced.provenance.get("run_id")
    return f", and replaced the {replaced.kind} policy" + f" of run {run_id}" * bool(run_id)
