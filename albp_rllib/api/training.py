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


def training_config(
    overrides: Overrides = (), *, command: Literal["train", "sweep"] = "sweep"
) -> str:
    """This checks a run as its start would, shows every key with its value, and runs nothing.

    Args:
        overrides: They are those of `train` or `sweep`. A key that is swept keeps its default.
        command: They are checked as this function would check them.

    Returns:
        The text is the YAML that `--show-config` prints. Its last comment counts the trials.

    Raises:
        InputError: A key or a value is wrong in any trial, or a file that they name has faults.
    """
    with override_texts(overrides) as texts:
        return runs.preview(command, texts)
