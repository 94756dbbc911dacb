"""Trains and sweeps. Ray, torch and MLflow load only once the settings have passed."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal

from albp_rllib.api.overrides import Overrides, override_texts
from albp_rllib.experiments import runs
from albp_rllib.experiments.running.result import RunResult
from albp_rllib.model.lines.line import Line


def train(
    overrides: Overrides = (),
    report: Callable[[str], None] | None = None,
    *,
    line: Line | str | Path | None = None,
) -> RunResult:
    """Train one policy, and log the run to MLflow.

    It uses Ray as it already runs in the process, or else starts one on loopback. The training
    itself runs in this process, unless `cluster.address` is set.

    Args:
        overrides: The [keys of training](../training.md#overrides) to set: a dict such as
            `{"budget.seconds": 30}`, or the command's arguments as a list or as one text.
        report: A function, such as `print`, that gets a message at each evaluation.
        line: The line, file, name or family to train on, as with the key `line`.

    Returns:
        The result, which `export` takes. A trial that failed or was interrupted raises nothing, and
            shows in its `status`.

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
    """Train a policy for each of many settings on Ray Tune, under one MLflow run.

    Args:
        overrides: As for `train`, but they may [sweep](../training.md#sweeps). In a dict, a list
            holds the values to try, as in `{"algo.lr": [1e-3, 3e-3]}`, and a text is read in
            Hydra's syntax. `policy.hidden` is itself a list, so a list of lists sweeps it.
        report: A function, such as `print`, that gets a message as each trial ends.
        line: The line, file, name or family that every trial trains on, as with the key `line`.

    Returns:
        The result, which ranks the trials. `export` takes the best.

    Raises:
        InputError: Some combination of the settings is wrong, the line has faults, or the store
            cannot be used. No trial has started then.
    """
    with override_texts(overrides, line) as texts:
        return runs.sweep(texts, report or (lambda _: None))


def training_config(
    overrides: Overrides = (), *, command: Literal["train", "sweep"] = "sweep"
) -> str:
    """Check a run's settings as starting it would, and show them all without running anything.

    Args:
        overrides: As for `train` or `sweep`. A key that is swept keeps its default.
        command: The function whose checks apply.

    Returns:
        The YAML that `--show-config` prints. Its last comment counts the trials.

    Raises:
        InputError: A key or a value is wrong in any trial, or a file that they name has faults.
    """
    with override_texts(overrides) as texts:
        return runs.preview(command, texts)
